"""The station's side of MQTT: drains the outbox, sends the heartbeat, and takes messages in."""

import contextlib
import logging
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping

from paho.mqtt.client import topic_matches_sub
from pydantic import ValidationError

from moongt_edge.delivery.outbox import Outbox
from moongt_edge.delivery.window import SendWindow
from moongt_schemas.errors import describe
from moongt_schemas.raw import Ack, Envelope, Rejection
from moongt_schemas.service.broker import BrokerSettings
from moongt_schemas.service.link import Link, Will
from moongt_schemas.status import AgentState, Event, Status
from moongt_schemas.topics import Channel

log = logging.getLogger(__name__)

MAX_INCOMING_BYTES = 2 << 20
MAX_WAITING_MESSAGES = 256
UNANSWERED_S = 30
"""A broker drops what an account may not publish without a word, so silence gets a warning."""


class Uplink:
    """Works in its own threads and in real time, whatever the station's clock does.

    `status` and the `handlers`, which get topic and payload, are called from those threads.
    """

    def __init__(
        self,
        outbox: Outbox,
        settings: BrokerSettings,
        station_id: str,
        *,
        status: Callable[[], Status],
        handlers: Mapping[str, Callable[[str, bytes], None]],
    ) -> None:
        self._outbox = outbox
        self._status = status
        self._topic = {channel: settings.topics.of(station_id, channel) for channel in Channel}
        self._handlers = {**handlers, self._topic[Channel.ACK]: self._take_ack}
        self._incoming: deque[tuple[str, bytes]] = deque(maxlen=MAX_WAITING_MESSAGES)
        self._window = SendWindow()
        self._heartbeat_due_s = 0.0
        self._warning_due_s: float | None = None
        self._reconnected = threading.Event()
        self._wake = threading.Event()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="uplink", daemon=True)
        self._link = Link(
            settings,
            # The same each time, so that a new connection ends a stale one, and its will, at once.
            f"{settings.root.replace('/', '.')}-{station_id}",
            list(self._handlers),
            on_message=self._on_message,
            on_connect=self._on_connect,
            will=self._will,
        )
        outbox.on_message = self._wake.set

    @property
    def connected(self) -> bool:
        return self._link.connected

    def start(self) -> None:
        self._thread.start()
        self._link.start()

    def publish_event(self, event: Event) -> None:
        """Dropped if there is no connection."""
        self._link.publish(self._topic[Channel.EVENT], event.model_dump_json())

    def status_changed(self) -> None:
        """Sends the heartbeat now."""
        self._heartbeat_due_s = 0.0
        self._wake.set()

    def close(self, drain_s: float = 0) -> None:
        """Waits up to `drain_s` for the outbox to empty, then goes offline."""
        deadline = time.monotonic() + drain_s
        while self._outbox.backlog() and time.monotonic() < deadline:
            time.sleep(0.05)
        self._closing.set()
        self._wake.set()
        if self._thread.is_alive():
            self._thread.join()
        offline = self._status_json(state=AgentState.OFFLINE, detail="the agent was stopped")
        self._link.deliver((self._topic[Channel.STATUS], offline, True))
        self._link.close()

    def _on_connect(self) -> None:
        self._reconnected.set()
        self._wake.set()

    def _on_message(self, topic: str, payload: bytes, _retained: bool) -> None:
        if len(payload) > MAX_INCOMING_BYTES:
            log.warning("ignored a message on %r: it is larger than the limit of 2 MiB", topic)
            return
        self._incoming.append((topic, payload))
        self._wake.set()

    def _will(self) -> Will:
        offline = self._status_json(state=AgentState.OFFLINE, detail="the connection was lost")
        return self._topic[Channel.STATUS], offline

    def _status_json(self, **changes: object) -> str:
        changes["backlog_messages"] = self._outbox.backlog()
        return self._status().model_copy(update=changes).model_dump_json()

    def _run(self) -> None:
        while not self._closing.is_set():
            self._wake.clear()
            try:
                self._handle_incoming()
                wait_s = self._send() if self._link.connected else 1.0
            except Exception:
                log.exception("the uplink failed and will try again")
                wait_s = 5.0
            if not self._closing.is_set():
                self._wake.wait(wait_s)

    def _handle_incoming(self) -> None:
        while self._incoming:
            topic, payload = self._incoming.popleft()
            # Some brokers send retained messages that were not asked for.
            for topic_filter, handler in self._handlers.items():
                if topic_matches_sub(topic_filter, topic):
                    try:
                        handler(topic, payload)
                    except Exception:
                        log.exception("a message on %r could not be handled", topic)

    def _take_ack(self, _topic: str, payload: bytes) -> None:
        try:
            ack = Ack.model_validate_json(payload)
        except ValidationError as error:
            log.warning("ignored an acknowledgement: %s", describe(error))
            return
        if ack.stream_id == self._outbox.stream_id:
            self._warning_due_s = None
            self._settle(ack)

    def _settle(self, ack: Ack) -> None:
        self._outbox.release(ack)
        for rejection in ack.rejected:
            log.error(
                "message %d was refused and set aside: %s", rejection.sequence, rejection.reason
            )
        settled = [*ack.accepted, *(rejection.sequence for rejection in ack.rejected)]
        self._window.acknowledge(settled, time.monotonic())

    def _send(self) -> float:
        """Returns the seconds until there is more to do."""
        if self._reconnected.is_set():
            self._reconnected.clear()
            self._window = SendWindow()
            self._heartbeat_due_s, self._warning_due_s = 0.0, None
        if time.monotonic() >= self._heartbeat_due_s:
            # Set first: a change while the status is being read must bring another heartbeat.
            self._heartbeat_due_s = time.monotonic() + self._status().heartbeat_s
            self._link.publish(self._topic[Channel.STATUS], self._status_json(), retain=True)
        self._window.expire(time.monotonic())
        for sequence, payload in self._outbox.oldest(self._window.size):
            if self._window.claim(sequence, time.monotonic()):
                self._send_raw(sequence, payload)
        return min(self._heartbeat_due_s, self._window.next_due_s) - time.monotonic()

    def _send_raw(self, sequence: int, payload: bytes) -> None:
        """No acknowledgement could name one whose envelope is damaged: it would block the rest."""
        stream_id = self._outbox.stream_id
        with contextlib.suppress(ValidationError):
            envelope = Envelope.model_validate_json(payload)
            if (envelope.stream_id, envelope.sequence) == (stream_id, sequence):
                self._link.publish(self._topic[Channel.RAW], payload)
                self._warn_if_unanswered()
                return
        damaged = Rejection(sequence=sequence, reason="damaged on the station's disk")
        self._settle(Ack(stream_id=stream_id, rejected=(damaged,)))
        self._wake.set()

    def _warn_if_unanswered(self) -> None:
        """Once, until an answer comes."""
        if self._warning_due_s is None:
            self._warning_due_s = time.monotonic() + UNANSWERED_S
        elif time.monotonic() > self._warning_due_s:
            self._warning_due_s = math.inf
            log.warning(
                "no consumer answers, so the readings are kept; check that `moongt serve` runs, "
                "and that this account may publish on %s",
                self._topic[Channel.RAW],
            )
