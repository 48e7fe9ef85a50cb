"""Sends alarm changes to their retained topics and to people, until each has accepted them."""

import logging
import threading
from collections.abc import Callable
from datetime import UTC, datetime, timedelta

from sqlalchemy import Engine
from sqlalchemy.exc import SQLAlchemyError

from moongt_cloud.alerts.recipients import recipients_of
from moongt_cloud.alerts.settings import AlertSettings
from moongt_cloud.store import alarm_queue
from moongt_schemas.alarm import Alarm, AlarmState
from moongt_schemas.topics import Channel, Topics

log = logging.getLogger(__name__)

Publish = Callable[[str, bytes, bool], bool]
"""Takes a topic, a payload and whether to retain it. True once the broker has it."""

_POLL_S = 1.0
_BATCH = 100
_MQTT_LEASE = timedelta(seconds=20)
_PEOPLE_LEASE = timedelta(minutes=5)
_FIRST_RETRY_S = 2
_LONGEST_RETRY_S = 900


class Dispatcher:
    """A consumer that dies between sending and noting it sends once more after the lease."""

    def __init__(
        self,
        engine: Engine,
        settings: AlertSettings,
        topics: Topics,
        publish: Publish,
        *,
        now: Callable[[], datetime] = lambda: datetime.now(UTC),
    ) -> None:
        self._engine, self._topics, self._publish, self._now = engine, topics, publish, now
        self._recipients = recipients_of(settings.notify)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._notify_until_closed, daemon=True)

    def step(self) -> None:
        """Publish what is pending."""
        self._drain(alarm_queue.MQTT, self._publish_alarm, _MQTT_LEASE, longest_retry_s=0)

    def republish(self) -> None:
        """Call on each connect: the broker may have forgotten what it retained."""
        with self._engine.begin() as connection:
            alarm_queue.enqueue_open_alarms(connection)
        self.step()

    def notify(self) -> None:
        """One round of notifications. Each recipient has its own queue and its own retries."""
        while delivery := self._next(alarm_queue.PEOPLE):
            with self._engine.begin() as connection:
                if alarm_queue.remove(connection, delivery):
                    keys = [recipient.key for recipient in self._recipients]
                    alarm_queue.enqueue(connection, delivery.alarm, keys)
        for recipient in self._recipients:
            self._drain(recipient.key, recipient.tell, _PEOPLE_LEASE, _LONGEST_RETRY_S)

    def start(self) -> None:
        """Notify from a thread, since a mail server may take long to answer."""
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join(timeout=10)

    def _notify_until_closed(self) -> None:
        while not self._closing.wait(_POLL_S):
            try:
                self.notify()
            except SQLAlchemyError as error:
                log.debug("notifications wait for the database: %s", type(error).__name__)

    def _next(self, target: str) -> alarm_queue.Delivery | None:
        with self._engine.connect() as connection:
            return alarm_queue.next_due(connection, target, self._now())

    def _drain(
        self, target: str, send: Callable[[Alarm], bool], lease: timedelta, longest_retry_s: float
    ) -> None:
        for _ in range(_BATCH):
            delivery = self._next(target)
            if delivery is None:
                return
            with self._engine.begin() as connection:
                if not alarm_queue.lease(connection, delivery, self._now(), self._now() + lease):
                    continue
            sent = send(delivery.alarm)
            with self._engine.begin() as connection:
                if not sent:
                    wait_s = min(_FIRST_RETRY_S * 2**delivery.attempts, longest_retry_s)
                    alarm_queue.postpone(
                        connection, delivery, self._now() + timedelta(seconds=wait_s)
                    )
                    return
                alarm_queue.remove(connection, delivery)

    def _publish_alarm(self, alarm: Alarm) -> bool:
        topic = self._topics.of(alarm.station, Channel.ALARM, alarm.kind)
        payload = alarm.model_dump_json().encode()
        if alarm.state is AlarmState.CLEARED:
            sent = self._publish(topic, payload, False) and self._publish(topic, b"", True)
        else:
            sent = self._publish(topic, payload, True)
        if sent:
            log.info("alarm %s %s: %r", alarm.alarm_id, alarm.state, alarm.summary)
        return sent
