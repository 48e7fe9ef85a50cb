"""Print every station's results. Usage: python subscribe.py HOST PORT"""

import json
import sys

from paho.mqtt import subscribe


def show(_client, _data, message):
    result = json.loads(message.payload or "{}")
    if result.get("valid"):
        print(result["time_utc"], result["station"], f"{result['gt_dbk']:.2f} dB/K", flush=True)


subscribe.callback(show, "moongt/v1/+/result", qos=1, hostname=sys.argv[1], port=int(sys.argv[2]))
