"""Nothing is lost and nothing counted twice. `python -m benchmarks chaos` mixes these at random."""

import contextlib
import signal
import sqlite3
from datetime import timedelta

from sqlalchemy import select

from benchmarks.chaos.audit import audit
from harness.brokers import Listener
from harness.consumers import ConsumerProcess, count_rows, read_rows
from harness.postgres import PASSWORD, Postgres
from harness.processes import Process, python_module, wait_until
from harness.relay import Relay
from moongt_cloud.store.database import open_database
from moongt_cloud.store.tables import observations, raw, rejects, results
from moongt_edge.delivery.outbox import Outbox
from moongt_edge.delivery.window import MAX_SIZE
from tests.delivery.consumers import running_consumer
from tests.delivery.messages import START, TOPIC, a_setup, an_observation, record_into
from tests.delivery.uplinks import running_uplink
from tests.store.records import stored_results


def wait_until_done(outbox, engine, observation_count):
    wait_until(lambda: not outbox.backlog(), "an empty outbox", 200)
    wait_until(lambda: count_rows(engine, results) >= observation_count, "the results", 200)


def test_kills_and_cuts_of_every_part(real_broker, record, tmp_path):
    folder = tmp_path / "dish"
    folder.mkdir()
    (folder / "observation.json").write_text(an_observation(readings=100).model_dump_json())

    def more_is_stored():
        before = count_rows(record, raw)
        wait_until(lambda: count_rows(record, raw) > before, "more messages", 200)

    with (
        Relay(real_broker.port) as link,
        ConsumerProcess(tmp_path, real_broker.port, record.url.database) as consumer,
        Process(
            python_module("harness.replaying_station", folder, link.port), folder / "log"
        ) as station,
    ):
        for begin, end in [
            (station.kill, station.start),
            (real_broker.kill, real_broker.start),
            (link.cut, link.mend),
            (consumer.kill, consumer.start),
        ]:
            more_is_stored()
            begin()
            end()
        (folder / "stop").touch()
        wait_until(lambda: not station.running, "the station to drain", 200)
        wait_until(lambda: not count_rows(record, observations, observations.c.pending), "results")
    counts = audit(record, [folder])
    assert (counts["lost"], counts["duplicated"]) == (0, 0)

    # The audit can fail.
    with record.begin() as connection:
        connection.execute(raw.delete().where(raw.c.sequence == counts["sent"]))
    assert audit(record, [folder])["lost"] == 1


def test_what_the_broker_gave_to_a_consumer_that_died_is_sent_again(
    broker, outbox, record, tmp_path
):
    record_into(outbox, an_observation())
    with (
        ConsumerProcess(tmp_path, broker.port, record.url.database) as doomed,
        Listener(broker.port) as listener,
    ):
        doomed.wait_until_connected()
        doomed.popen.send_signal(signal.SIGSTOP)
        with running_uplink(outbox, broker.port):
            listener.wait_for(TOPIC("raw"), lambda message: message["sequence"] == 4)
            doomed.kill()
            assert outbox.backlog() == 4
            with running_consumer(broker.port, record):
                wait_until_done(outbox, record, 1)
    assert (count_rows(record, raw), count_rows(record, results)) == (4, 1)


def test_a_database_outage_acknowledges_nothing_and_loses_nothing(
    real_broker, outbox, need_program, caplog
):
    need_program("initdb", "postgresql")
    with Postgres() as server:
        engine = open_database(server.new_database())
        with running_consumer(real_broker.port, engine), running_uplink(outbox, real_broker.port):
            names = [record_into(outbox, an_observation())]
            wait_until(lambda: not outbox.backlog(), "an empty outbox")
            server.stop()
            with Listener(real_broker.port) as listener:
                names.append(record_into(outbox, an_observation(hour=1)))
                wait_until(lambda: len(listener.documents(TOPIC("raw"))) > 4, "a repeat")
            assert outbox.backlog() == 4
            server.start()
            wait_until_done(outbox, engine, 2)
        assert [result.observation_id for result in stored_results(engine)] == names
        assert count_rows(engine, raw) == 8
        engine.dispose()
    assert "the database failed" in caplog.text
    assert PASSWORD not in caplog.text


def test_thirty_days_drain_oldest_first_and_starve_nobody(real_broker, outbox, record, tmp_path):
    names = [record_into(outbox, an_observation(hour=h, readings=1)) for h in range(0, 720, 6)]
    with (
        contextlib.closing(Outbox(tmp_path / "other.db")) as other,
        running_consumer(real_broker.port, record),
        Listener(real_broker.port) as listener,
        running_uplink(other, real_broker.port, "other"),
    ):
        listener.wait_for("moongt/v1/other/status")
        with running_uplink(outbox, real_broker.port):
            listener.wait_for(TOPIC("ack"))
            record_into(other, an_observation(station="other", hour=720))
            wait_until_done(outbox, record, len(names) + 1)
    unanswered, first_sent = set(), {}
    for document in listener.documents(TOPIC("+")):
        if "sequence" in document and document["sequence"] not in first_sent:
            first_sent[document["sequence"]] = None
            unanswered.add(document["sequence"])
        unanswered -= set(document.get("accepted", ()))
        assert len(unanswered) <= MAX_SIZE
    assert list(first_sent) == list(range(1, 3 * len(names) + 1))
    assert stored_results(record)[-1].station == "dish"
    reduced = stored_results(record, results.c.station == "dish")
    assert [result.observation_id for result in reduced] == names


def test_messages_that_can_never_be_accepted_are_kept_and_block_nothing(
    real_broker, record, tmp_path
):
    path = tmp_path / "damaged.db"
    with contextlib.closing(Outbox(path)) as outbox:
        outbox.begin(a_setup(time_utc=START + timedelta(days=36500)))
        outbox.finish(START, "incomplete")
        record_into(outbox, an_observation(hour=1, readings=80))
    with contextlib.closing(sqlite3.connect(path)) as file, file:
        file.execute("UPDATE messages SET payload = x'00ff' WHERE sequence = 2")
    with (
        contextlib.closing(Outbox(path)) as outbox,
        running_consumer(real_broker.port, record),
        running_uplink(outbox, real_broker.port),
    ):
        wait_until(lambda: not outbox.backlog(), "an empty outbox")
    assert count_rows(record, raw) == 12
    ((reason,),) = read_rows(record, select(rejects.c.reason))
    assert "in the future" in reason
    kept = dict(sqlite3.connect(path).execute("SELECT sequence, reason FROM rejected"))
    assert kept == {1: reason, 2: "damaged on the station's disk"}
