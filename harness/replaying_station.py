"""A station without a dish: `python -m harness.replaying_station FOLDER BROKER_PORT`.

It feeds FOLDER/observation.json to a real outbox and uplink until FOLDER/stop appears. For each
reading that the outbox has taken it adds the observation's id to FOLDER/journal.
"""

import sys
import time
from pathlib import Path

from moongt_edge.delivery.outbox import Outbox
from moongt_edge.delivery.uplink import Uplink
from moongt_schemas.observation import Observation
from moongt_schemas.service.broker import BrokerSettings
from moongt_schemas.service.command_line import log_to_stderr
from moongt_schemas.status import Status

READING_S = 0.002
MAX_BACKLOG = 150
"""Over two send windows. More would only lengthen the run on a slow machine."""
DRAIN_S = 200


def main(folder, port):
    observation = Observation.model_validate_json((folder / "observation.json").read_text())
    setup, closing = observation.setup, observation.closing
    status = Status(time_utc=setup.time_utc, state="observing", station=setup.station)
    outbox = Outbox(folder / "outbox.db")
    broker = BrokerSettings(port=port)
    uplink = Uplink(outbox, broker, setup.station.id, status=lambda: status, handlers={})
    uplink.start()
    with (folder / "journal").open("ab", buffering=0) as journal:
        while not (folder / "stop").exists():
            if outbox.backlog() > MAX_BACKLOG:
                time.sleep(0.1)
                continue
            name = outbox.begin(setup)
            for reading in observation.readings:
                outbox.record(reading)
                journal.write(f"{name}\n".encode())
                time.sleep(READING_S)
            outbox.finish(closing.time_utc, closing.outcome)
    uplink.close(DRAIN_S)
    outbox.close()


if __name__ == "__main__":
    log_to_stderr()
    main(Path(sys.argv[1]), int(sys.argv[2]))
