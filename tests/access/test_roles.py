"""What each role can do on a real Mosquitto."""

import pytest

from harness.brokers import Listener

CHANNELS = [
    "status",
    "raw",
    "event",
    "weather",
    "ack",
    "result",
    "alarm/silent",
    "bookings",
    "cmd/measure/1",
]
EVERY_TOPIC = {f"{station}/{channel}" for station in ("north", "south") for channel in CHANNELS}


def of(stations, *channels):
    return {f"{station}/{channel}" for station in stations.split() for channel in channels}


WRITES = {
    "north": of("north", "status", "raw", "event", "weather"),
    "south": of("south", "status", "raw", "event", "weather"),
    "consumer": of("north south", "ack", "result", "alarm/silent"),
    "operator": of("north south", "cmd/measure/1", "bookings", "weather"),
    "dashboard": set(),
}


def client(server, name):
    return Listener(server.port, "#", name, f"{name}-secret")


def heard_after(server, listener, writers):
    for name in writers:
        with client(server, name) as writer:
            for topic in EVERY_TOPIC:
                writer.publish(f"moongt/v1/{topic}", "{}")
    # Mosquitto keeps the order, so nothing sent before this can still come.
    with client(server, "consumer") as consumer:
        consumer.publish("moongt/v1/north/ack", '{"last": true}')
    listener.wait_for("#", lambda document: document)
    return {m.topic.removeprefix("moongt/v1/") for m in listener.messages if m.payload == b"{}"}


@pytest.mark.parametrize("name", WRITES)
def test_an_account_writes_only_its_own_topics(guarded_broker, name):
    with guarded_broker() as server, client(server, "dashboard") as dashboard:
        assert heard_after(server, dashboard, [name]) == WRITES[name]


def test_a_station_hears_only_what_is_meant_for_it(guarded_broker):
    with guarded_broker() as server, client(server, "north") as station:
        heard = heard_after(server, station, WRITES)
    assert heard == of("north", "ack", "weather", "bookings", "cmd/measure/1")
