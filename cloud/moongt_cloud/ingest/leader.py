"""The work that one consumer does for all: statuses, the alarms' clock and retained topics.

Two consumers that both did it could apply an old status after a new one, or overwrite a retained
result with an older one. Every consumer hears every status, so any of them can take over.
"""

import logging
import time
from collections import deque
from datetime import UTC, datetime

from sqlalchemy import Connection, Engine

from moongt_cloud.alerts.dispatch import Dispatcher
from moongt_cloud.alerts.engine import AlertEngine
from moongt_cloud.home_assistant import discovery_messages
from moongt_cloud.ingest.containment import contained
from moongt_cloud.ingest.inbox import Arrival
from moongt_cloud.ingest.intake import set_aside
from moongt_cloud.ingest.validation import read_status
from moongt_cloud.settings import ConsumerSettings
from moongt_cloud.store import results
from moongt_cloud.store.lease import LEASE, give_up_lease, hold_lease
from moongt_cloud.store.stations import last_status, save_status
from moongt_schemas.errors import InputError
from moongt_schemas.service.link import Link
from moongt_schemas.station import Station
from moongt_schemas.topics import Channel

log = logging.getLogger(__name__)

TICK_S = 2
_BATCH = 200


class Leader:
    def __init__(
        self, name: str, settings: ConsumerSettings, engine: Engine, link: Link, alerts: AlertEngine
    ) -> None:
        self._name = name
        self._settings = settings
        self._topics = settings.broker.topics
        self._engine = engine
        self._link = link
        self._alerts = alerts
        self.dispatcher = Dispatcher(engine, settings.alerts, self._topics, self._deliver_one)
        self._leading = False
        self._restate = True
        self._tick_due_s = 0.0
        self._statuses: deque[Arrival] = deque()
        self._discovered: dict[str, Station] = {}

    def on_connect(self) -> None:
        """The broker may have forgotten what it retained."""
        self._restate = True

    def step(self, statuses: deque[Arrival]) -> bool:
        """Call only while connected to the broker. True if there is more to do at once."""
        while statuses and len(self._statuses) < 10 * _BATCH:
            self._statuses.append(statuses.popleft())
        with self._engine.begin() as connection:
            if not hold_lease(connection, self._name, datetime.now(UTC)):
                self._follow()
                return False
            if not self._leading:
                self._take_over(connection)
            for arrival in self._statuses:
                self._apply_status(connection, arrival)
            # Silence is judged only once everything that was heard has been counted.
            if not statuses and time.monotonic() >= self._tick_due_s:
                self._tick_due_s = time.monotonic() + TICK_S
                with contained(connection, "judging silence"):
                    self._alerts.on_tick(connection, datetime.now(UTC))
        self._statuses.clear()
        self._leading = True
        if self._restate:
            self._restate_retained()
        more = self._publish_results()
        self.dispatcher.step()
        return more or bool(statuses)

    def resign(self) -> None:
        """Lets another consumer take over at once."""
        with self._engine.begin() as connection:
            give_up_lease(connection, self._name)

    def _follow(self) -> None:
        """Keeps the statuses that a leader who has just died may have missed."""
        self._leading = False
        horizon_utc = datetime.now(UTC) - 2 * LEASE
        while self._statuses and self._statuses[0].received_utc < horizon_utc:
            self._statuses.popleft()

    def _take_over(self, connection: Connection) -> None:
        log.info("this consumer now watches the stations and publishes results and alarms")
        self._restate = True

        def unheard(arrival: Arrival) -> bool:
            last = last_status(connection, arrival.station or "")
            return last is None or arrival.received_utc > last[1]

        self._statuses = deque(filter(unheard, self._statuses))

    def _apply_status(self, connection: Connection, arrival: Arrival) -> None:
        if not arrival.payload:  # Someone has cleared the retained status.
            return
        try:
            status = read_status(arrival)
        except InputError as error:
            set_aside(connection, arrival, str(error))
            return
        # The broker's copy of a status that we already have is no sign of life.
        last = last_status(connection, status.station.id) if arrival.retained else None
        if last is None or last[0] != status:
            save_status(connection, status, arrival.received_utc)
        with contained(connection, f"judging the status of {status.station.id}"):
            self._alerts.on_status(connection, status, arrival.received_utc)
        if self._settings.home_assistant:
            self._announce(status.station)

    def _announce(self, station: Station) -> None:
        if self._discovered.get(station.id) != station:
            self._discovered[station.id] = station
            for topic, payload in discovery_messages(station, self._topics):
                self._link.publish(topic, payload, retain=True)

    def _restate_retained(self) -> None:
        self._restate = False
        try:
            self._discovered.clear()
            with self._engine.begin() as connection:
                results.mark_latest_unpublished(connection)
            self.dispatcher.republish()
        except BaseException:
            self._restate = True
            raise

    def _publish_results(self) -> bool:
        with self._engine.begin() as connection:
            if not results.unpublished_results(connection, 1):
                return False
            # Held until the broker has them, so that no successor can publish in between.
            if not hold_lease(connection, self._name, datetime.now(UTC)):
                return False
            rows = results.unpublished_results(connection, _BATCH)
            messages = [
                (self._topics.of(row.station, Channel.RESULT), row.document, row.is_latest)
                for row in rows
            ]
            if not self._link.deliver(*messages):
                return False
            results.mark_published(connection, [row.id for row in rows])
        return len(rows) == _BATCH

    def _deliver_one(self, topic: str, payload: bytes, retain: bool) -> bool:
        return self._link.deliver((topic, payload, retain))
