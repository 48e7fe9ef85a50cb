"""Holds messages between the network thread and the consumer, within limits.

A message over a limit of rate or room is left unacknowledged, so its station sends it again.
"""

import logging
import threading
import time
from collections import Counter, deque
from datetime import UTC, datetime
from functools import lru_cache
from typing import NamedTuple

from moongt_schemas.topics import Channel, Topics

log = logging.getLogger(__name__)

MAX_PAYLOAD_BYTES = 128 << 10
MAX_WAITING_BYTES = 32 << 20
MAX_WAITING_STATUSES = 4000
RATE_PERIOD_S = 10
MAX_PER_PERIOD: dict[str, int] = {Channel.RAW: 5000, Channel.STATUS: 1000}
"""From one station."""
COUNTS_AS_ONE_BYTES = 4 << 10
"""A larger message counts as several, so that one station cannot fill the inbox."""

BATCH_MESSAGES = 1000
_GATHER_S = 0.01
_LONGEST_GATHER_S = 0.1


class Arrival(NamedTuple):
    topic: str
    station: str | None
    """None where the topic's station level is not a valid id."""
    payload: bytes
    """Cut to one byte over the limit."""
    received_utc: datetime
    retained: bool = False


class Inbox:
    def __init__(self, topics: Topics) -> None:
        self.statuses: deque[Arrival] = deque(maxlen=MAX_WAITING_STATUSES)
        self._raw: deque[Arrival] = deque()
        self._raw_bytes = 0
        self._lock = threading.Lock()
        self._filled = threading.Event()
        self._parse = lru_cache(maxsize=4096)(topics.parse)
        self._counts: Counter[str | None] = Counter()
        self._period_ends_s = 0.0

    def put(self, topic: str, payload: bytes, retained: bool) -> None:
        channel = topic.rpartition("/")[2]
        # Some brokers send retained messages that were not asked for.
        if channel not in MAX_PER_PERIOD:
            return
        address = self._parse(topic) if len(topic) < 1024 else None
        kept = payload[: MAX_PAYLOAD_BYTES + 1]
        if not self._within_rate(topic if address else None, len(kept), MAX_PER_PERIOD[channel]):
            return
        station = address.station if address and address.channel == channel else None
        arrival = Arrival(topic, station, kept, datetime.now(UTC), retained)
        if channel == Channel.STATUS:
            self.statuses.append(arrival)
        elif self._raw_bytes < MAX_WAITING_BYTES:
            with self._lock:
                self._raw.append(arrival)
                self._raw_bytes += _weight(arrival)
        if not self._filled.is_set():
            self._filled.set()

    def take_raw(self, wait_s: float) -> list[Arrival]:
        """The next batch. Any message ends the wait, so the batch may be empty."""
        if not self._raw:
            self._filled.wait(wait_s)
        # A commit costs as much as hundreds of messages, so a burst is given time to arrive.
        seen, deadline = 0, time.monotonic() + _LONGEST_GATHER_S
        while seen < len(self._raw) < BATCH_MESSAGES and time.monotonic() < deadline:
            seen = len(self._raw)
            time.sleep(_GATHER_S)
        self._filled.clear()
        with self._lock:
            batch = [self._raw.popleft() for _ in range(min(len(self._raw), BATCH_MESSAGES))]
            self._raw_bytes -= sum(map(_weight, batch))
        return batch

    def _within_rate(self, topic: str | None, size_bytes: int, limit: int) -> bool:
        if (now_s := time.monotonic()) > self._period_ends_s:
            self._counts.clear()
            self._period_ends_s = now_s + RATE_PERIOD_S
        before = self._counts[topic]
        self._counts[topic] = count = before + 1 + size_bytes // COUNTS_AS_ONE_BYTES
        if before <= limit < count:
            log.warning(
                "%s is over the limit of %d messages in %d s; the rest must be sent again",
                topic or "an invalid topic",
                limit,
                RATE_PERIOD_S,
            )
        return count <= limit


def _weight(arrival: Arrival) -> int:
    return len(arrival.topic) + len(arrival.payload) + 300  # Python's own share.
