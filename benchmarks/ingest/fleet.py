"""A whole fleet sends at once, through a Mosquitto with its default queue of 1,000 messages."""

import itertools
import shutil
import sys
import time
from datetime import UTC, datetime

import psutil
from sqlalchemy import select, update

from benchmarks.ingest.load import Sender
from harness.brokers import mosquitto
from harness.consumers import ConsumerProcess, count_rows
from harness.processes import wait_until
from moongt_cloud.store.database import open_database
from moongt_cloud.store.raw import Incoming, save_messages
from moongt_cloud.store.results import save_result
from moongt_cloud.store.tables import observations, results, stations
from moongt_edge.delivery.window import SendWindow
from moongt_schemas.result import Result

_LIMIT_S = 900


def hold_fleet(folder, database, load):
    """Every station sends a status and one observation, through the agent's own send window."""
    folder.mkdir()
    engine = open_database(database)
    unsent = {
        station: {one.sequence: one.model_dump_json() for one in load.observation_of(station)}
        for station in load.stations
    }
    messages = sum(map(len, unsent.values()))
    with (
        mosquitto(folder) as broker,
        ConsumerProcess(folder, broker.port, database) as consumer,
        Sender(broker.port) as sender,
    ):
        consumer.wait_until_connected()
        print(f"{len(unsent)} stations send at once", file=sys.stderr)
        started = time.monotonic()
        for station in unsent:
            sender.send(f"moongt/v1/{station}/status", load.status_of(station).model_dump_json())
        published = _send_all(sender, unsent)
        acknowledged_s = time.monotonic() - started
        done = ~results.c.unpublished
        wait_until(
            lambda: count_rows(engine, results, done) == len(unsent), "results", _LIMIT_S, 0.5
        )
        figures = {
            "stations": count_rows(engine, stations, stations.c.status.is_not(None)),
            "messages": messages,
            "resent": published - messages,
            "all_acknowledged_s": acknowledged_s,
            "all_results_published_s": time.monotonic() - started,
            "valid_results": count_rows(engine, results, results.c.valid),
            "rss_mib": psutil.Process(consumer.popen.pid).memory_info().rss / 2**20,
        }
    engine.dispose()
    return figures


def multiply_history(database, longer, load, factor):
    """Makes `longer`, a copy of the record with `factor` times its observations and results."""
    print(f"making {factor} times the history", file=sys.stderr)
    shutil.copyfile(database, longer)
    engine = open_database(longer)
    with engine.begin() as connection:
        for document in connection.scalars(select(results.c.document)).all():
            result = Result.model_validate_json(document)
            for copy in range(1, factor):
                messages = load.observation_of(result.station, stream_id=f"old{copy}")
                batch = [
                    Incoming.of(result.station, message, message.model_dump_json().encode())
                    for message in messages
                ]
                save_messages(connection, batch, datetime.now(UTC))
                renamed = result.model_copy(update={"observation_id": messages[0].observation_id})
                save_result(connection, renamed, publish=False)
        connection.execute(update(observations).values(pending=False))
    engine.dispose()


def _send_all(sender, unsent):
    """Returns how many messages it took."""
    windows = {station: SendWindow() for station in unsent}
    published, deadline = 0, time.monotonic() + _LIMIT_S
    while any(unsent.values()):
        if (now_s := time.monotonic()) > deadline:
            raise TimeoutError("the fleet's messages were not all acknowledged")
        for station, accepted, _ in sender.take_acks():
            windows[station].acknowledge(accepted, now_s)
            for sequence in accepted:
                unsent[station].pop(sequence, None)
        for station, window in windows.items():
            window.expire(now_s)
            for sequence, payload in itertools.islice(unsent[station].items(), window.size):
                if window.claim(sequence, now_s):
                    sender.send(f"moongt/v1/{station}/raw", payload)
                    published += 1
        time.sleep(0.05)
    return published
