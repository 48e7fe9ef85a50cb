import json
import re
from contextlib import suppress

import jinja2
import pytest

from moongt_cloud.home_assistant import discovery_messages
from moongt_schemas.alarm import Alarm
from moongt_schemas.status import Status
from moongt_schemas.topics import Topics
from tests.web.samples import AWKWARD, START, result, station

# Home Assistant ignores a discovery topic of any other form.
DISCOVERY_TOPIC = re.compile(r"homeassistant/(binary_)?sensor/[\w-]+/[\w-]+/config", re.ASCII)


def states(topic, payload):
    """What each entity that listens to `topic` makes of a payload."""
    names = {"value": payload}
    with suppress(ValueError):
        names["value_json"] = json.loads(payload)
    jinja = jinja2.Environment(undefined=jinja2.StrictUndefined)
    configs = [json.loads(config) for _, config in discovery_messages(station(), Topics())]
    return {
        config["name"]: jinja.from_string(config["value_template"]).render(names)
        for config in configs
        if config["state_topic"] == topic
    }


def test_every_station_id_and_root_gives_its_own_allowed_topics():
    messages = [
        message
        for root in ("moongt", "moongt/a", "žaga")
        for name in ("a.b", "a_b", "a-b", "a__b", "a_2e_b", "b")
        for message in discovery_messages(station(name), Topics(root))
    ]
    assert all(DISCOVERY_TOPIC.fullmatch(topic) for topic, _ in messages)
    assert len(dict(messages)) == len(messages)
    assert len({json.loads(config)["unique_id"] for _, config in messages}) == len(messages)


def test_sensors_read_a_result():
    assert states("moongt/v1/north/result", result().model_dump_json()) == {
        "Clear-sky G/T": "37.9",
        "G/T at reference elevation": "36.0",
        "Uncertainty": "0.4",
        "Margin to contract": "1.0",
        "Last observation": "2024-03-20T21:00:00Z",
    }


def test_a_spoiled_result_gives_no_figure():
    read = states("moongt/v1/north/result", result(valid=False).model_dump_json())
    assert read["Clear-sky G/T"] == read["Margin to contract"] == "None"


def test_the_agent_sensor_reads_the_status():
    status = Status(time_utc=START, state="offline", station=station())
    assert states("moongt/v1/north/status", status.model_dump_json()) == {"Agent": "offline"}


@pytest.mark.parametrize(
    ("state", "shown"), [("raised", "ON"), ("acknowledged", "ON"), ("cleared", "OFF"), ("", "OFF")]
)
def test_a_problem_sensor_follows_its_alarm(state, shown):
    times = {"time_utc": START, "raised_utc": START}
    alarm = state and Alarm(
        alarm_id="1", station="north", kind="silent", state=state, summary="", **times
    )
    payload = alarm and alarm.model_dump_json()
    assert states("moongt/v1/north/alarm/silent", payload) == {"Silent alarm": shown}


def test_a_name_stays_out_of_templates_and_topics():
    plain = discovery_messages(station(), Topics())
    named = discovery_messages(station(name=AWKWARD), Topics())
    for (topic, config), (named_topic, named_config) in zip(plain, named, strict=True):
        expected = json.loads(config)
        expected["device"]["name"] = AWKWARD
        assert (named_topic, json.loads(named_config)) == (topic, expected)
