import contextlib
import random

from sqlalchemy import select

from harness.brokers import Listener
from harness.consumers import ConsumerProcess, count_rows, read_rows
from harness.processes import wait_until
from moongt_cloud.store.database import open_database
from moongt_cloud.store.tables import lease, raw, results
from tests.delivery.messages import messages_of
from tests.store.records import consume, simulated_history, stored_alarms, stored_results

FLEET = {"north": True, "south": False}
"""Whether each station degrades."""


def deliver(station, unanswered):
    """Sends topics and messages, and again what is not acknowledged, as outboxes would."""

    def all_answered():
        for name in FLEET:
            for ack in station.documents(f"moongt/v1/{name}/ack"):
                for sequence in ack["accepted"]:
                    unanswered.pop((name, sequence), None)
        return not unanswered

    for _ in range(10):
        for (name, _sequence), message in list(unanswered.items()):
            station.publish(f"moongt/v1/{name}/raw", message.model_dump_json())
        with contextlib.suppress(TimeoutError):
            return wait_until(all_answered, "", 20, 0.2)
    raise AssertionError(f"{len(unanswered)} messages were never acknowledged")


def by_name(results_):
    return sorted(results_, key=lambda result: (result.station, result.time_utc))


def test_they_share_the_load_outlive_each_other_and_equal_one(
    real_broker, postgres, record, tmp_path
):
    histories = {name: simulated_history(name, degrades=fails) for name, fails in FLEET.items()}
    for history in histories.values():
        consume(record, *history)
    shuffled = [
        ((name, message.sequence), message)
        for name, history in histories.items()
        for message in messages_of(*history)
    ]
    random.Random(2).shuffle(shuffled)
    early = {key: message for key, message in shuffled if key[1] < 200}
    early_count = len(early)

    url = postgres.new_database()
    shared = open_database(url)
    with contextlib.ExitStack() as stack:
        stack.callback(shared.dispose)
        listener = stack.enter_context(Listener(real_broker.port, "moongt/v1/+/ack"))
        dashboard = stack.enter_context(Listener(real_broker.port, "moongt/v1/+/alarm/+"))
        leader = stack.enter_context(ConsumerProcess(tmp_path, real_broker.port, url, "leader"))
        wait_until(lambda: read_rows(shared, select(lease)), "a leader", 200)
        others = [
            stack.enter_context(ConsumerProcess(tmp_path, real_broker.port, url, name))
            for name in ("second", "third")
        ]
        for consumer in others:
            consumer.wait_until_connected()

        deliver(listener, early)
        answers = sum(len(ack["accepted"]) for ack in listener.documents("#"))
        assert answers < 3 * early_count, "each consumer has had every message"
        leader.kill()
        deliver(listener, dict(shuffled))
        done = ~results.c.unpublished
        wait_until(lambda: count_rows(shared, results, done) == 40, "the results", 200, 0.2)
        assert dashboard.wait_for("#")["alarm_id"] == "north.degradation.1"

        assert count_rows(shared, raw) == len(shuffled)
        assert by_name(stored_results(shared)) == by_name(stored_results(record))
        assert stored_alarms(shared) == stored_alarms(record)
    assert all("Traceback" not in consumer.log for consumer in (leader, *others))
