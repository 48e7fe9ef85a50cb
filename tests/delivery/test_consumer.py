"""From a station's outbox, over a broker, to the record and back out to a dashboard."""

import pytest

from harness.brokers import Listener
from harness.consumers import count_rows
from harness.observations import SimulatedStation
from harness.processes import wait_until
from moongt_cloud.store.tables import rejects
from tests.delivery.consumers import running_consumer
from tests.delivery.messages import TOPIC, a_status, messages_of, record_into
from tests.delivery.uplinks import running_uplink
from tests.store.records import consume, simulated_history, stored_observation


def test_an_observation_is_stored_acknowledged_reduced_and_published(broker, outbox, record):
    observation, truth = SimulatedStation("dish").observe(simulated_history()[0].setup.time_utc)
    name = record_into(outbox, observation)
    with running_consumer(broker.port, record), Listener(broker.port) as dashboard:
        dashboard.publish(TOPIC("raw"), '{"malformed": ')
        with running_uplink(outbox, broker.port):
            result = dashboard.wait_for(TOPIC("result"))
            wait_until(lambda: not outbox.backlog(), "the acknowledgements")
    assert result["gt_dbk"] == pytest.approx(truth.gt_dbk, abs=0.4)
    assert stored_observation(record, name).readings == observation.readings
    assert count_rows(record, rejects) == 1


def test_a_late_backlog_is_published_but_the_newest_result_stays_retained(broker, record):
    old, new = simulated_history()[:2]
    consume(record, new)
    with running_consumer(broker.port, record), Listener(broker.port) as dashboard:
        dashboard.wait_for(TOPIC("result"))
        for message in messages_of(old, stream_id="earlier"):
            dashboard.publish(TOPIC("raw"), message.model_dump_json())
        dashboard.wait_for(TOPIC("result"), lambda result: result["observation_id"] == old.id)
    with Listener(broker.port) as latecomer:
        assert latecomer.wait_for(TOPIC("result"))["observation_id"] == new.id


def test_a_broker_that_has_forgotten_is_told_the_result_and_the_alarm_again(broker, record):
    history = simulated_history(degrades=True)
    consume(record, *history)
    with running_consumer(broker.port, record):
        for _ in range(2):
            with Listener(broker.port) as dashboard:
                dashboard.wait_for(TOPIC("result"), lambda r: r["observation_id"] == history[-1].id)
                alarm = dashboard.wait_for(TOPIC("alarm/degradation"))
            assert (alarm["alarm_id"], alarm["state"]) == ("dish.degradation.1", "raised")
            broker.kill()
            broker.start()


def test_a_station_without_room_raises_an_alarm(real_broker, outbox, record):
    status = a_status(state="blocked", faults=[{"component": "storage", "detail": "outbox full"}])
    with (
        running_uplink(outbox, real_broker.port, status=lambda: status),
        running_consumer(real_broker.port, record),
        Listener(real_broker.port) as dashboard,
    ):
        assert "outbox full" in dashboard.wait_for(TOPIC("alarm/storage_full"))["evidence"]
