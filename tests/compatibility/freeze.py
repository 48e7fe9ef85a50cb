"""Freezes this version's files: `python -m tests.compatibility.freeze NAME`.

They hold one synthetic station whose receiver has degraded. The record has an open alarm. The
outbox goes on where the record ends, with a whole observation and one that was cut short.
"""

import gzip
import json
import sys
import tempfile
from datetime import timedelta
from pathlib import Path

from moongt_cloud.alerts.engine import AlertEngine
from moongt_cloud.alerts.settings import AlertSettings
from moongt_cloud.store.alarm_store import MaintenanceWindow, add_maintenance
from moongt_cloud.store.database import open_database
from moongt_cloud.store.stations import save_status
from moongt_edge.delivery.outbox import Outbox
from moongt_schemas.bookings import Bookings
from moongt_schemas.command import Command
from moongt_schemas.raw import RAW_MESSAGE, Ack
from moongt_schemas.status import Event, Status
from tests.delivery.messages import TOPIC, record_into
from tests.store.records import reduce_all, send, simulated_history, stored_alarms, stored_results

FROZEN = Path(__file__).with_name("frozen")
READINGS_BEFORE_THE_CUT = 11


def freeze(target, scratch):
    *reduced, waiting, cut_short = simulated_history(degrades=True)
    engine, outbox = open_database(scratch / "moongt.db"), Outbox(scratch / "outbox.db")
    for observation in reduced:
        record_into(outbox, observation)
    outbox.release(*send(engine, [b"not JSON", *dict(outbox.oldest(10_000)).values()]))
    reduce_all(engine)
    status = _hear_station(engine, waiting.setup)

    record_into(outbox, waiting)
    messages = _one_of_each(engine, outbox, status, waiting.setup.weather)
    outbox.begin(cut_short.setup)
    for reading in cut_short.readings[:READINGS_BEFORE_THE_CUT]:
        outbox.record(reading)
    outbox.close()
    engine.dispose()

    target.mkdir(parents=True)
    for name in ("moongt.db", "outbox.db"):
        (target / f"{name}.gz").write_bytes(gzip.compress((scratch / name).read_bytes(), mtime=0))
    lines = (
        json.dumps({"topic": TOPIC(topic), "payload": message.model_dump(mode="json")}) + "\n"
        for topic, message in messages
    )
    (target / "messages.jsonl").write_text("".join(lines))


def _hear_station(engine, setup):
    status = Status(time_utc=setup.time_utc, state="idle", station=setup.station, moon_window={})
    start_utc = setup.time_utc - timedelta(days=100)
    window = {"start_utc": start_utc, "end_utc": start_utc + timedelta(days=1)}
    with engine.begin() as connection:
        save_status(connection, status, status.time_utc)
        AlertEngine(AlertSettings()).on_status(connection, status, status.time_utc)
        add_maintenance(connection, MaintenanceWindow(station="dish", **window))
    return status


def _one_of_each(engine, outbox, status, weather):
    raw = [RAW_MESSAGE.validate_json(payload) for _, payload in outbox.oldest(10_000)]
    refusal = {"sequence": 3, "reason": "synthetic"}
    now_utc, later_utc = status.time_utc, status.time_utc + timedelta(minutes=10)
    booking = {"start_utc": now_utc, "end_utc": later_utc, "name": "synthetic pass"}
    return [
        *(("raw", message) for message in raw),
        ("ack", Ack(stream_id=outbox.stream_id, accepted=[1, 2], rejected=[refusal])),
        ("status", status),
        ("result", stored_results(engine)[-1]),
        ("alarm/degradation", *stored_alarms(engine)),
        ("event", Event(time_utc=now_utc, kind="paused", command_id="c1")),
        ("cmd/pause/c1", Command(expires_utc=later_utc)),
        ("bookings", Bookings(time_utc=now_utc, bookings=[booking])),
        ("weather", weather),
    ]


if __name__ == "__main__":
    if len(sys.argv) != 2 or (FROZEN / sys.argv[1]).exists():
        sys.exit("Give a new name, such as the version. What is frozen never changes.")
    with tempfile.TemporaryDirectory() as folder:
        freeze(FROZEN / sys.argv[1], Path(folder))
