"""The two brokers that the chain is tested on, and a client that listens in."""

import getpass
import json
import threading

import paho.mqtt.client as mqtt

from harness.processes import Server, find_program, free_port, python_module, wait_until


def embedded_broker(folder):
    port = free_port()
    return Server(python_module("moongt_cloud.demo.broker", port), folder / "broker.log", port)


def mosquitto(folder, settings=("allow_anonymous true",)):
    port = free_port()
    # Started by root it would change user, and then not read the private temporary folder.
    lines = [f"user {getpass.getuser()}", "set_tcp_nodelay true", f"listener {port} 127.0.0.1"]
    path = folder / "mosquitto.conf"
    path.write_text("\n".join([*lines, *settings]) + "\n")
    return Server([find_program("mosquitto"), "-c", path], folder / "broker.log", port)


BROKERS = {"embedded": embedded_broker, "mosquitto": mosquitto}


class Listener:
    """A plain paho client, as a dashboard would be."""

    def __init__(self, port, topic_filter="moongt/#", username=None, password=None):
        self.messages = []
        self._port = port
        self._subscribed = threading.Event()
        self._client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
        if username:
            self._client.username_pw_set(username, password)
        self._client.reconnect_delay_set(1, 1)
        self._client.on_connect = lambda client, *_: client.subscribe(topic_filter, qos=1)
        self._client.on_subscribe = lambda *_: self._subscribed.set()
        self._client.on_message = lambda _client, _data, message: self.messages.append(message)

    def __enter__(self):
        self._client.connect_async("127.0.0.1", self._port)
        self._client.loop_start()
        wait_until(self._subscribed.is_set, "the subscription")
        return self

    def __exit__(self, *_):
        self._client.disconnect()
        self._client.loop_stop()

    def publish(self, topic, payload, retain=False):
        self._client.publish(topic, payload, qos=1, retain=retain).wait_for_publish(30)

    def documents(self, topic_filter):
        """The JSON payloads heard so far on matching topics."""
        return [
            json.loads(message.payload)
            for message in list(self.messages)
            if message.payload and mqtt.topic_matches_sub(topic_filter, message.topic)
        ]

    def wait_for(self, topic_filter, condition=lambda _: True, timeout_s=60):
        return wait_until(
            lambda: next(filter(condition, self.documents(topic_filter)), None),
            f"a message on {topic_filter}",
            timeout_s,
        )
