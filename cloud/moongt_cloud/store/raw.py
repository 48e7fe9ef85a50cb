"""Adds raw messages to the record, each exactly once.

A message is known by its observation and sequence number. The stream's number alone would not
do: an outbox restored from a backup gives numbers that are already taken to new observations.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple, Self

from pydantic_core import from_json
from sqlalchemy import Connection, bindparam, insert, select, update

from moongt_cloud.store.database import insert_into
from moongt_cloud.store.stations import add_stations
from moongt_cloud.store.tables import observations, raw
from moongt_schemas.raw import RawMessage

MAX_OBSERVATION_READINGS = 100_000


class Incoming(NamedTuple):
    """What the record needs of a valid message. Keeping its readings too would slow a batch."""

    station: str
    stream_id: str
    observation_id: str
    sequence: int
    payload: bytes
    readings: int
    """How many it carries."""
    setup_utc: datetime | None
    """Only in a setup."""
    readings_taken: int | None
    """Only in a closing."""

    @classmethod
    def of(cls, station: str, message: RawMessage, payload: bytes) -> Self:
        return cls(
            station,
            message.stream_id,
            message.observation_id,
            message.sequence,
            payload,
            len(message.readings) if message.type == "readings" else 0,
            message.setup.time_utc if message.type == "setup" else None,
            message.closing.reading_count if message.type == "closing" else None,
        )


@dataclass
class _Progress:
    """The columns of an observation that its messages fill in."""

    time_utc: datetime | None
    setup_sequence: int | None
    closing_sequence: int | None
    readings_taken: int | None
    readings_received: int
    messages_received: int

    def add(self, message: Incoming) -> str | None:
        """Counts a new message in, or says why it cannot belong."""
        if message.readings:
            limit = MAX_OBSERVATION_READINGS
            if self.readings_taken is not None:
                limit = min(limit, self.readings_taken)
            if self.readings_received + message.readings > limit:
                return f"the observation cannot hold more than {limit} readings"
            self.readings_received += message.readings
        elif message.setup_utc:
            if self.setup_sequence is not None:
                return "the observation already has a setup"
            self.setup_sequence, self.time_utc = message.sequence, message.setup_utc
        else:
            if self.closing_sequence is not None:
                return "the observation already has a closing"
            self.closing_sequence, self.readings_taken = message.sequence, message.readings_taken
        self.messages_received += 1
        return None


_PROGRESS = [observations.c[name] for name in _Progress.__annotations__]


class _Owner(NamedTuple):
    """The observation that a message belongs to."""

    id: int
    stream_id: str
    progress: _Progress


def save_messages(
    connection: Connection, batch: Sequence[Incoming], now_utc: datetime
) -> list[str | None]:
    """For each message None if it is now in the record, or the reason why it never can be."""
    if not batch:
        return []
    add_stations(connection, (message.station for message in batch))
    owners = _lock_observations(connection, batch, now_utc)
    known = _stored_payloads(connection, batch, owners)
    added: list[dict[str, Any]] = []
    changed: dict[int, _Progress] = {}
    reasons: list[str | None] = []
    for message, owner in zip(batch, owners, strict=True):
        key = (owner.id, message.sequence)
        if message.stream_id != owner.stream_id:
            reason: str | None = "another stream has used this observation_id"
        elif key in known:
            reason = _conflict(known[key], message.payload)
        elif not (reason := owner.progress.add(message)):
            known[key], changed[owner.id] = message.payload, owner.progress
            added.append({"observation": owner.id, "sequence": key[1], "payload": message.payload})
        reasons.append(reason)
    if added:
        connection.execute(insert(raw), added)
        connection.execute(
            update(observations)
            .where(observations.c.id == bindparam("key"))
            .values(pending=True, heard_utc=now_utc),
            [{"key": key, **vars(progress)} for key, progress in changed.items()],
        )
    return reasons


def _lock_observations(
    connection: Connection, batch: Sequence[Incoming], now_utc: datetime
) -> list[_Owner]:
    """That of each message, made where it is new. Another consumer waits here until we commit."""
    streams = {(one.station, one.observation_id): one.stream_id for one in reversed(batch)}
    empty = {"readings_received": 0, "messages_received": 0, "pending": False, "heard_utc": now_utc}
    names = (observations.c.station, observations.c.observation_id)
    rows = connection.execute(
        insert_into(connection, observations)
        .on_conflict_do_update(index_elements=names, set_={"pending": observations.c.pending})
        .returning(*names, observations.c.id, observations.c.stream_id, *_PROGRESS),
        [
            {"station": station, "observation_id": name, "stream_id": stream, **empty}
            for (station, name), stream in sorted(streams.items())
        ],
    )
    owners = {
        (station, name): _Owner(key, stream, _Progress(*progress))
        for station, name, key, stream, *progress in rows
    }
    return [owners[message.station, message.observation_id] for message in batch]


def _stored_payloads(
    connection: Connection, batch: Sequence[Incoming], owners: Sequence[_Owner]
) -> dict[tuple[int, int], bytes]:
    """Of the repeats in a batch. Repeats are rare, so it first asks the index alone."""
    wanted: dict[int, set[int]] = defaultdict(set)
    for message, owner in zip(batch, owners, strict=True):
        if owner.progress.messages_received:
            wanted[owner.id].add(message.sequence)
    if not wanted:
        return {}
    keys = select(raw.c.observation, raw.c.sequence)
    stored = connection.execute(keys.where(raw.c.observation.in_(list(wanted)))).all()
    repeats = [(owner, sequence) for owner, sequence in stored if sequence in wanted[owner]]
    if not repeats:
        return {}
    rows = connection.execute(
        select(raw).where(
            raw.c.observation.in_({owner for owner, _ in repeats}),
            raw.c.sequence.in_({sequence for _, sequence in repeats}),
        )
    )
    return {(owner, sequence): payload for owner, sequence, payload in rows}


def _conflict(stored: bytes, payload: bytes) -> str | None:
    if stored == payload or from_json(stored) == from_json(payload):
        return None
    return "a different message with this observation_id and sequence is already stored"
