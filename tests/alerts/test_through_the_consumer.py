"""An alarm's whole life as its users see it: a broker, a running consumer and a webhook."""

from datetime import UTC, datetime

from harness.brokers import Listener, mosquitto
from harness.processes import wait_until
from moongt_cloud.store import alarm_store
from moongt_cloud.store.database import open_database
from tests.alerts.series import a_status
from tests.delivery.consumers import running_consumer

TOPIC = "moongt/v1/alpha/alarm/device_fault"
STALLED = [{"component": "rotator", "detail": "stalled"}]


def beat(client, **keys):
    client.publish("moongt/v1/alpha/status", a_status(datetime.now(UTC), **keys).model_dump_json())


def test_people_hear_once_of_an_alarm_that_spans_a_restart(tmp_path, webhook, need_program):
    need_program("mosquitto", "mosquitto")
    database = open_database(tmp_path / "moongt.db")
    alerts = {"notify": [webhook.url], "fault_clear_s": 0}
    with mosquitto(tmp_path) as broker, Listener(broker.port) as client:
        with running_consumer(broker.port, database, alerts=alerts):
            beat(client, faults=STALLED)
            wait_until(lambda: webhook.received, "the first notification")
        with database.begin() as connection:
            alarm_store.acknowledge(connection, "alpha.device_fault.1", datetime.now(UTC))
        with running_consumer(broker.port, database, alerts=alerts):
            client.wait_for(TOPIC, lambda alarm: alarm["state"] == "acknowledged")
            with Listener(broker.port) as latecomer:
                assert latecomer.wait_for(TOPIC)["state"] == "acknowledged"
            beat(client, faults=STALLED)
            beat(client)
            client.wait_for(TOPIC, lambda alarm: alarm["state"] == "cleared")
            wait_until(lambda: len(webhook.received) > 1, "the second notification")
    database.dispose()
    assert [message["title"] for message in webhook.received] == [
        "moongt: alpha: device fault raised",
        "moongt: alpha: device fault cleared",
    ]
