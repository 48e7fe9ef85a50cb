import contextlib
import logging
import queue
import subprocess

import pytest

from harness.brokers import Listener, mosquitto
from harness.processes import free_port, wait_until
from moongt_schemas.errors import InputError
from moongt_schemas.service.broker import BrokerSettings
from moongt_schemas.service.link import Link, probe


@contextlib.contextmanager
def running_link(settings, on_message=lambda *_: None):
    link = Link(settings, "tester", ["test/in"], on_message=on_message, on_connect=lambda: None)
    link.start()
    try:
        yield link
    finally:
        link.close()


def test_it_waits_for_the_broker_and_subscribes_again_after_a_restart(broker):
    heard = queue.Queue()
    broker.kill()
    with running_link(BrokerSettings(port=broker.port), lambda *one: heard.put(one)) as link:
        for payload in (b"first", b"second"):
            wait_until(lambda: not link.connected, "the loss")
            assert not link.deliver(("test/in", b"stale", False))
            link.publish("test/in", b"stale")
            broker.start()
            wait_until(lambda: link.connected, "the connection")
            assert link.deliver(("test/in", payload, False))
            assert heard.get(timeout=60) == ("test/in", payload, False)
            broker.kill()


def test_a_new_client_gets_only_the_retained_messages_it_asked_for(broker):
    with Listener(broker.port, "test/#") as first:
        for name in ("mine", "theirs"):
            first.publish(f"test/{name}", f'"{name}"', retain=True)
        with Listener(broker.port, "test/mine") as second:
            first.publish("test/mine", '"last"')
            second.wait_for("test/mine", lambda text: text == "last")
    assert second.documents("#") == ["mine", "last"]


def test_a_failing_callback_does_not_deafen_it(broker):
    heard = []

    def on_message(_topic, payload, _retained):
        heard.append(float(payload))

    with running_link(BrokerSettings(port=broker.port), on_message) as link:
        wait_until(lambda: link.connected, "the connection")
        with Listener(broker.port) as other:
            other.publish("test/in", "words")
            other.publish("test/in", "2")
        assert wait_until(lambda: heard, "the second message") == [2]


def test_probe_names_the_cure_when_nothing_listens():
    with pytest.raises(InputError, match=r"cannot reach.*broker\.port"):
        probe(BrokerSettings(port=free_port()))


def test_a_wrong_password_is_named_but_never_shown(tmp_path, need_program, caplog):
    need_program("mosquitto", "mosquitto")
    passwords = tmp_path / "passwords"
    tool = need_program("mosquitto_passwd", "mosquitto")
    subprocess.run([tool, "-b", "-c", passwords, "dish", "right-secret"], check=True)
    caplog.set_level(logging.DEBUG)
    with mosquitto(tmp_path, [f"password_file {passwords}"]) as broker:
        probe(BrokerSettings(port=broker.port, username="dish", password="right-secret"))
        wrong = BrokerSettings(port=broker.port, username="dish", password="wrong-secret")
        with pytest.raises(InputError, match=r"refused.*broker\.password"):
            probe(wrong)
        with running_link(wrong):
            wait_until(lambda: "refused" in caplog.text, "the log line")
        with pytest.raises(InputError, match=r"TLS.*broker\.tls"):
            probe(BrokerSettings(port=broker.port, tls=True))
    assert "secret" not in caplog.text


@pytest.mark.parametrize("key", ["ca_file", "cert_file"])
@pytest.mark.parametrize("exists", [True, False])
def test_a_bad_certificate_file_is_reported_at_once(tmp_path, key, exists):
    if exists:
        (tmp_path / "bad.pem").write_text("not a certificate")
    settings = BrokerSettings(tls=True, port=free_port(), **{key: tmp_path / "bad.pem"})
    with pytest.raises(InputError, match=rf"broker\.{key} .*bad\.pem"), running_link(settings):
        pass
