"""`moongt serve`: joins the broker link, the record, the alarms and the web page.

One thread does all the writing, in turns. Storing comes first, because a station can forget a
message only once it is stored, while a reduction can wait.
"""

import contextlib
import logging
import threading
import time
import uuid
from datetime import UTC, datetime

from sqlalchemy import Engine
from sqlalchemy.exc import DBAPIError
from sqlalchemy.exc import TimeoutError as PoolTimeoutError

from moongt_cloud.alerts.engine import AlertEngine
from moongt_cloud.ingest.inbox import Inbox
from moongt_cloud.ingest.intake import take_in
from moongt_cloud.ingest.leader import TICK_S, Leader
from moongt_cloud.ingest.reducer import Reducer
from moongt_cloud.settings import ConsumerSettings
from moongt_cloud.store.database import DatabaseUnavailableError, cause_of, name_of, open_database
from moongt_cloud.store.pending import PATIENCE
from moongt_schemas.errors import InputError
from moongt_schemas.service.link import Link
from moongt_schemas.topics import ANY, Channel

log = logging.getLogger(__name__)

SHARE_GROUP = "moongt"
DATABASE_WAIT_S = 20
STORING_TURN_S = 2.0
REDUCING_TURN_S = 0.1
_BURST_MESSAGES = 100
_IDLE_S = 0.25
_LULL_S = 0.02
_RETRY_S = 1.0


def serve(settings: ConsumerSettings, stop: threading.Event) -> None:
    """Runs until `stop` is set. It waits for the broker, and for a while for the database."""
    engine = _wait_for_database(settings, stop)
    if engine is None:
        return
    with contextlib.ExitStack() as stack:
        stack.callback(engine.dispose)
        consumer = Consumer(settings, engine)
        if settings.web.enabled:
            from moongt_cloud.web.server import WebServer  # Slow to import.

            web = WebServer(engine, settings.web)
            web.start()
            stack.callback(web.close)
            log.info("the web page is at %s", web.url)
        log.info("the record is in %s", name_of(engine))
        consumer.run(stop)
    log.info("stopped")


def _wait_for_database(settings: ConsumerSettings, stop: threading.Event) -> Engine | None:
    """Not for ever, since a mistyped host or port looks just like a server that is starting."""
    last_problem, deadline = "", time.monotonic() + DATABASE_WAIT_S
    while not stop.is_set():
        try:
            return open_database(settings.database.get_secret_value())
        except DatabaseUnavailableError as error:
            if time.monotonic() > deadline:
                raise InputError(f"{error}; check the URL, and that PostgreSQL runs") from None
            if str(error) != last_problem:
                log.warning("%s; trying again for up to %d s", error, DATABASE_WAIT_S)
            last_problem = str(error)
            stop.wait(_RETRY_S)
    return None


class Consumer:
    def __init__(self, settings: ConsumerSettings, engine: Engine) -> None:
        name = f"moongt-{uuid.uuid4().hex[:16]}"
        self._topics = settings.broker.topics
        self._engine = engine
        self._inbox = Inbox(self._topics)
        raw = self._topics.of(ANY, Channel.RAW)
        if settings.shared_subscription and engine.dialect.name == "postgresql":
            raw = f"$share/{SHARE_GROUP}/{raw}"
        self._link = Link(
            settings.broker,
            name,
            # Statuses are not shared: a broker sends no retained message to a shared subscription.
            [raw, self._topics.of(ANY, Channel.STATUS)],
            on_message=self._inbox.put,
            on_connect=self._on_connect,
        )
        alerts = AlertEngine(settings.alerts)
        self._reducer = Reducer(engine, alerts)
        self._leader = Leader(name, settings, engine, self._link, alerts)
        self._listening_since_s = time.monotonic()
        self._chores_due_s = 0.0
        self._outage = ""

    @property
    def connected(self) -> bool:
        return self._link.connected

    def run(self, stop: threading.Event) -> None:
        self._link.start()
        self._leader.dispatcher.start()
        try:
            busy = False
            while not stop.is_set():
                busy = self._take_turns(0 if busy else _IDLE_S)
                if self._outage:
                    stop.wait(_RETRY_S)
        finally:
            self._link.close()
            self._leader.dispatcher.close()
            with contextlib.suppress(DBAPIError):
                self._leader.resign()

    def _on_connect(self) -> None:
        self._listening_since_s = time.monotonic()
        self._chores_due_s = 0.0
        self._leader.on_connect()

    def _take_turns(self, wait_s: float) -> bool:
        """True if work is left over."""
        try:
            stored = self._store(wait_s)
            due = self._inbox.statuses or time.monotonic() >= self._chores_due_s
            # Most messages complete no observation, and then the leader has nothing new to do.
            if not (due or (stored and self._reducer.step())):
                return False
            busy = self._reduce()
            busy |= self.connected and self._leader.step(self._inbox.statuses)
        except (DBAPIError, PoolTimeoutError) as error:
            self._note_outage(cause_of(error) if isinstance(error, DBAPIError) else "it is busy")
            return False
        if self._outage:
            log.info("the database works again")
            self._outage = ""
        self._chores_due_s = 0.0 if busy else time.monotonic() + TICK_S
        return busy

    def _store(self, wait_s: float) -> bool:
        """One batch, or in a burst a whole turn of them. True if there were any messages."""
        batch = self._inbox.take_raw(wait_s)
        stored, deadline = bool(batch), time.monotonic() + STORING_TURN_S
        while batch:
            for station, ack in take_in(self._engine, batch):
                self._link.publish(self._topics.of(station, Channel.ACK), ack.model_dump_json())
            # A steady trickle must not keep the reductions waiting.
            go_on = len(batch) >= _BURST_MESSAGES and time.monotonic() < deadline
            batch = self._inbox.take_raw(_LULL_S) if go_on else []
        return stored

    def _reduce(self) -> bool:
        """True if the turn ended before the work did."""
        # While we were not listening, a station had no chance to send what is missing.
        listened_s = time.monotonic() - self._listening_since_s
        listened = self.connected and listened_s > PATIENCE.total_seconds()
        deadline = time.monotonic() + REDUCING_TURN_S
        while self._reducer.step(datetime.now(UTC) if listened else None):
            if time.monotonic() > deadline:
                return True
        return False

    def _note_outage(self, cause: str) -> None:
        if cause != self._outage:
            log.warning("the database failed (%s); stations keep their messages until then", cause)
        self._outage = cause
        self._listening_since_s = time.monotonic()
        self._chores_due_s = 0.0
