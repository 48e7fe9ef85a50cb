"""What reads the topics: the example subscriber, Telegraf and Home Assistant."""

import json
import sys
import tomllib
from pathlib import Path

import paho.mqtt.client as mqtt

from harness.brokers import Listener, mosquitto
from harness.consumers import ConsumerProcess
from harness.processes import Process, wait_until
from moongt_cloud.settings import ConsumerSettings
from moongt_schemas.status import Status
from moongt_schemas.topics import Channel, Topics
from tests.delivery.messages import messages_of
from tests.web.samples import START, result
from tests.web.simulated import observe

ROOT = Path(__file__).parents[2]
SUBSCRIBER = ROOT / "examples" / "subscribe.py"


def test_a_real_consumer_feeds_the_subscriber_and_home_assistant(tmp_path, need_program):
    need_program("mosquitto", "mosquitto")
    observation = observe()
    status = Status(time_utc=START, state="idle", station=observation.setup.station)
    with (
        mosquitto(tmp_path) as broker,
        ConsumerProcess(tmp_path, broker.port, tmp_path / "a.db", home_assistant=True) as consumer,
        Process([sys.executable, SUBSCRIBER, "127.0.0.1", broker.port], tmp_path / "out") as script,
        Listener(broker.port, "#") as listener,
    ):
        listener.publish("moongt/v1/north/status", status.model_dump_json(), retain=True)
        wait_until(lambda: listener.documents("homeassistant/#"), "discovery", 120)
        for message in messages_of(observation):
            listener.publish("moongt/v1/north/raw", message.model_dump_json())
        published = listener.wait_for("moongt/v1/north/result", timeout_s=120)
        line = f"2024-03-20T21:00:00Z north {published['gt_dbk']:.2f} dB/K\n"
        wait_until(lambda: line in script.log, "the subscriber's line")
        consumer.stop()
        with Listener(broker.port, "homeassistant/#") as latecomer:
            sensor = latecomer.wait_for("homeassistant/sensor/+/margin_db/config")
    assert sensor["state_topic"] == "moongt/v1/north/result"


def test_home_assistant_is_opt_in():
    assert not ConsumerSettings().home_assistant


def test_the_subscriber_has_ten_lines():
    assert len([line for line in SUBSCRIBER.read_text().splitlines() if line]) <= 10


def test_the_telegraf_configuration_takes_in_every_key_of_a_result():
    text = (ROOT / "cloud" / "dashboards" / "telegraf.conf").read_text()
    (config,) = tomllib.loads(text)["inputs"]["mqtt_consumer"]
    assert mqtt.topic_matches_sub(config["topics"][0], Topics().of("north", Channel.RESULT))
    # Telegraf drops strings and booleans that it is not told of.
    payload = json.loads(result().model_dump_json())
    not_numbers = {key for key, value in payload.items() if isinstance(value, str | bool)}
    named = {*config["tag_keys"], *config["json_string_fields"], config["json_time_key"]}
    assert named == not_numbers
