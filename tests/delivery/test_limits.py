"""What the consumer refuses, on a real Mosquitto."""

import json
from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import select

from harness.brokers import Listener
from harness.consumers import count_rows, read_rows
from harness.processes import wait_until
from moongt_cloud.ingest import inbox
from moongt_cloud.store.tables import raw, rejects, stations
from moongt_schemas.topics import Topics
from tests.delivery.consumers import running_consumer
from tests.delivery.messages import TOPIC, a_status, an_observation, messages_of

SETUP, READINGS, *_ = (message.model_dump_json() for message in messages_of(an_observation()))


def with_field(payload, field):
    return f"{payload[:-1]},{field}}}"


def ahead(hours):
    return SETUP.replace(
        "2024-03-22T21:00:00Z", (datetime.now(UTC) + timedelta(hours=hours)).isoformat()
    )


@pytest.fixture
def station(real_broker, record):
    with running_consumer(real_broker.port, record), Listener(real_broker.port) as client:
        yield client


def answer_to(station, payload):
    before = len(station.documents("moongt/v1/+/ack"))
    station.publish(TOPIC("raw"), payload)
    return wait_until(lambda: station.documents("moongt/v1/+/ack")[before:], "an answer")[0]


def test_each_refusal_tells_the_station_why_and_is_kept(station, record):
    refusals = [
        (with_field(SETUP, f'"pad":"{"x" * 2_000_000}"'), "larger than the limit of 128 KiB"),
        (with_field(SETUP, f'"deep":{"[" * 50_000}{"]" * 50_000}'), "nested deeper than the limit"),
        (READINGS.replace("-70.0", "NaN"), "power_dbm: Input should be a finite number"),
        (READINGS.replace("-70.0", "-1e999"), "power_dbm: Input should be a finite number"),
        (READINGS.replace("-70.0", "true"), "power_dbm: Input should be a valid number"),
        (READINGS.replace(":00Z", ":00"), "time_utc: Input should have timezone info"),
        (READINGS.replace("2024", "0001"), "the year 1;"),
        (READINGS.replace("2024-03-22T21:00:00Z", "20240322"), "write RFC 3339"),
        (SETUP.replace('"version":1', '"version":true'), "version: should be a number"),
        (READINGS[:400], "Invalid JSON"),
        (ahead(hours=25), "more than 24 hours in the future"),
        (SETUP.replace('"version":1', '"version":2'), "unknown version 2"),
        (SETUP.replace('"dish"', '"other"'), "speaks for other on the topic of dish"),
    ]
    for payload, reason in refusals:
        ack = answer_to(station, payload)
        assert ack["accepted"] == []
        assert reason in ack["rejected"][0]["reason"]
    kept = read_rows(record, select(rejects.c.payload).order_by(rejects.c.id))
    assert kept == [(payload.encode()[: inbox.MAX_PAYLOAD_BYTES + 1],) for payload, _ in refusals]
    assert count_rows(record, raw) == 0
    assert answer_to(station, ahead(hours=23))["accepted"] == [1]


def test_unknown_added_fields_pass_and_stay_in_the_record(station, record):
    document = json.loads(READINGS) | {"added": {"later": [1]}}
    document["readings"][0]["polarisation"] = "RHCP"
    assert answer_to(station, json.dumps(document))["accepted"] == [2]
    assert json.loads(read_rows(record, select(raw.c.payload))[0][0]) == document


def test_only_the_topic_says_who_speaks(station, record):
    status = a_status("other").model_dump_json()
    station.publish(TOPIC("status"), status)
    for name in ("_fleet", "no station", ""):
        station.publish(f"moongt/v1/{name}/raw", READINGS)
    wait_until(lambda: count_rows(record, rejects) == 4, "the refusals")
    assert count_rows(record, stations) == 0


def test_a_flood_is_left_unanswered_while_others_are_served(station, record, monkeypatch, caplog):
    monkeypatch.setitem(inbox.MAX_PER_PERIOD, "raw", 20)
    monkeypatch.setattr(inbox, "RATE_PERIOD_S", 3600)
    for sequence in range(1, 61):
        station.publish(TOPIC("raw"), READINGS.replace('"sequence":2', f'"sequence":{sequence}'))
    station.publish("moongt/v1/other/raw", READINGS)
    station.wait_for("moongt/v1/other/ack")
    assert (count_rows(record, raw), count_rows(record, rejects)) == (21, 0)
    assert caplog.text.count("moongt/v1/dish/raw is over the limit of 20 messages") == 1


def test_large_messages_cannot_fill_the_inbox_and_the_limit_lapses(monkeypatch):
    waiting, large = inbox.Inbox(Topics()), bytes(inbox.MAX_PAYLOAD_BYTES)
    with monkeypatch.context() as patch:
        patch.setattr(inbox.time, "monotonic", lambda: 1.0)
        for _ in range(400):
            waiting.put(TOPIC("raw"), large, False)
        waiting.put("moongt/v1/other/raw", b"theirs", False)
        patch.setattr(inbox.time, "monotonic", lambda: 2.0 + inbox.RATE_PERIOD_S)
        waiting.put(TOPIC("raw"), b"later", False)
    *flood, theirs, later = waiting.take_raw(0)
    assert (len(flood), theirs.payload, later.payload) == (151, b"theirs", b"later")
