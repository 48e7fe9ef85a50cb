import json
import logging
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from harness.processes import wait_until
from moongt_cloud.alerts.dispatch import Dispatcher
from moongt_cloud.alerts.settings import AlertSettings
from moongt_cloud.store import alarm_store
from moongt_schemas.errors import InputError
from moongt_schemas.topics import Topics
from tests.alerts.series import START
from tests.alerts.servers import SECRET

TOPIC = "moongt/v1/alpha/alarm/device_fault"
MARKUP = "<b>stalled</b> & hot"


class Outside:
    """A broker and a clock, as a dispatcher sees them."""

    def __init__(self, consumer):
        self.consumer, self.now, self.connected, self.published = consumer, START, True, []

    def dispatcher(self, *urls):
        settings = AlertSettings(notify=urls)
        database = self.consumer.database
        return Dispatcher(database, settings, Topics(), self.publish, now=lambda: self.now)

    def publish(self, topic, payload, retain):
        if self.connected:
            self.published.append((topic, json.loads(payload)["state"] if payload else "", retain))
        return self.connected

    def fault(self, station="alpha"):
        self.consumer.status(START, station, faults=[{"component": "rotator", "detail": MARKUP}])

    def mend(self):
        self.consumer.status(START + timedelta(hours=1))


@pytest.fixture
def outside(consumer):
    return Outside(consumer)


def test_changes_wait_until_the_broker_and_keep_their_order(outside, consumer):
    dispatcher = outside.dispatcher()
    outside.connected = False
    outside.fault()
    consumer.do(alarm_store.acknowledge, "alpha.device_fault.1", START)
    outside.mend()
    dispatcher.step()
    outside.connected = True
    dispatcher.step()
    dispatcher.republish()
    assert outside.published == [
        (TOPIC, "raised", True),
        (TOPIC, "acknowledged", True),
        (TOPIC, "cleared", False),
        (TOPIC, "", True),
    ]


def test_a_reconnect_restores_the_retained_alarm_but_tells_nobody_again(outside, webhook):
    outside.fault()
    for _ in range(2):
        dispatcher = outside.dispatcher(webhook.url)
        dispatcher.republish()
        dispatcher.notify()
    assert outside.published == [(TOPIC, "raised", True)] * 2
    assert len(webhook.received) == 1


def test_a_failing_webhook_is_retried_and_holds_up_no_mail(outside, webhook, mail, caplog):
    caplog.set_level(logging.INFO)
    dispatcher = outside.dispatcher(webhook.url, mail.url)
    webhook.working = False
    outside.fault()
    outside.mend()
    dispatcher.notify()
    titles = ["moongt: alpha: device fault raised", "moongt: alpha: device fault cleared"]
    assert [message["Subject"] for message in mail.received] == titles

    webhook.working = True
    dispatcher.notify()
    assert not webhook.received
    outside.now += timedelta(seconds=3)
    outside.dispatcher(webhook.url, mail.url).notify()
    assert [message["title"] for message in webhook.received] == titles
    assert len(mail.received) == 2
    assert "URL 1 of alerts.notify did not accept" in caplog.text
    assert SECRET not in caplog.text


def test_a_stations_text_stays_text_in_mail(outside, mail):
    outside.fault()
    outside.dispatcher(f"{mail.url}&format=html").notify()
    html = mail.received[0].get_body(["html"]).get_content()
    assert "&lt;b&gt;stalled" in html
    assert "<b>" not in html


def test_several_consumers_send_each_change_once(outside, webhook):
    for number in range(8):
        outside.fault(f"s{number}")
    dispatchers = [outside.dispatcher(webhook.url) for _ in range(3)]
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(Dispatcher.step, dispatchers))
        list(pool.map(Dispatcher.notify, dispatchers))
    assert len(outside.published) == len(set(outside.published)) == 8
    titles = [message["title"] for message in webhook.received]
    assert len(titles) == len(set(titles)) == 8


def test_a_change_whose_sender_died_is_sent_by_another(outside):
    outside.fault()
    doomed = Dispatcher(
        outside.consumer.database, AlertSettings(), Topics(), lambda *_: 1 / 0, now=lambda: START
    )
    with pytest.raises(ZeroDivisionError):
        doomed.step()
    outside.now += timedelta(minutes=1)
    outside.dispatcher().step()
    assert outside.published == [(TOPIC, "raised", True)]


def test_the_thread_notifies_by_itself(outside, webhook):
    outside.fault()
    dispatcher = outside.dispatcher(webhook.url)
    dispatcher.start()
    wait_until(lambda: webhook.received, "the notification")
    dispatcher.close()
    assert MARKUP in webhook.received[0]["message"]


def test_a_bad_url_is_refused_without_being_quoted(caplog):
    settings = AlertSettings(notify=f"nonsense://{SECRET}")
    with pytest.raises(InputError, match=r"URL 1 of alerts\.notify") as refusal:
        Dispatcher(None, settings, Topics(), None)
    assert SECRET not in f"{refusal.value} {caplog.text} {settings!r}"
