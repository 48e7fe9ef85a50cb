"""Print every station's valid results. Usage: python subscribe.py [HOST PORT]"""

import json
import sys

from paho.mqtt import subscribe


def show(_client, _data, message):
    result = json.loads(message.payload or "{}")
    if result.get("valid"):
        print(result["time_utc"], result["station"], f"{result['gt_dbk']:.2f} dB/K", flush=True)


host, port = sys.argv[1:] or ("127.0.0.1", 1883)
subscribe.callback(show, "moongt/v1/+/result", qos=1, hostname=host, port=int(port))
