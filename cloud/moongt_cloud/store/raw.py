"""Adds raw messages to the record, each exactly once.

A message is known by its observation and sequence number. The stream's number alone would not
do: an outbox restored from a backup gives numbers that are already taken to new observations.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from pydantic_core import from_json
from sqlalchemy import Connection, bindparam, insert, select, update

from moongt_cloud.store.database import insert_into
from moongt_cloud.store.stations import add_stations
from moongt_cloud.store.tables import observations, raw
from moongt_schemas.raw import ClosingMessage, RawMessage, ReadingsMessage, SetupMessage

MAX_OBSERVATION_READINGS = 100_000


class Incoming(NamedTuple):
    station: str
    message: RawMessage
    payload: bytes


@dataclass
class _Progress:
    """The columns of an observation that its messages fill in."""

    time_utc: datetime | None
    setup_sequence: int | None
    closing_sequence: int | None
    readings_taken: int | None
    readings_received: int
    messages_received: int

    def add(self, message: RawMessage) -> str | None:
        """Counts a new message in, or says why it cannot belong."""
        if isinstance(message, ReadingsMessage):
            limit = MAX_OBSERVATION_READINGS
            if self.readings_taken is not None:
                limit = min(limit, self.readings_taken)
            if self.readings_received + len(message.readings) > limit:
                return f"the observation cannot hold more than {limit} readings"
            self.readings_received += len(message.readings)
        elif isinstance(message, SetupMessage):
            if self.setup_sequence is not None:
                return "the observation already has a setup"
            self.setup_sequence, self.time_utc = message.sequence, message.setup.time_utc
        elif isinstance(message, ClosingMessage):
            if self.closing_sequence is not None:
                return "the observation already has a closing"
            self.closing_sequence = message.sequence
            self.readings_taken = message.closing.reading_count
        self.messages_received += 1
        return None


_PROGRESS = [observations.c[name] for name in _Progress.__annotations__]
_Name = tuple[str, str]


def save_messages(
    connection: Connection, batch: Sequence[Incoming], now_utc: datetime
) -> list[str | None]:
    """For each message None if it is now in the record, or the reason why it never can be."""
    if not batch:
        return []
    add_stations(connection, (item.station for item in batch))
    rows = _lock_observations(connection, batch, now_utc)
    progress = {row.id: _Progress(*row[-len(_PROGRESS) :]) for row in rows.values()}
    owners = [rows[item.station, item.message.observation_id] for item in batch]
    known = _stored_payloads(connection, batch, owners)
    added: list[dict[str, Any]] = []
    reasons: list[str | None] = []
    for (_, message, payload), owner in zip(batch, owners, strict=True):
        key = (owner.id, message.sequence)
        if message.stream_id != owner.stream_id:
            reason: str | None = "another stream has used this observation_id"
        elif key in known:
            reason = _conflict(known[key], payload)
        elif not (reason := progress[owner.id].add(message)):
            known[key] = payload
            added.append({"observation": owner.id, "sequence": key[1], "payload": payload})
        reasons.append(reason)
    if added:
        connection.execute(insert(raw), added)
        connection.execute(
            update(observations)
            .where(observations.c.id == bindparam("key"))
            .values(pending=True, heard_utc=now_utc),
            [{"key": key, **vars(progress[key])} for key in {row["observation"] for row in added}],
        )
    return reasons


def _lock_observations(
    connection: Connection, batch: Sequence[Incoming], now_utc: datetime
) -> dict[_Name, Any]:
    """Their rows, made where they are new. Another consumer waits here until we commit."""
    streams: dict[_Name, str] = {}
    for station, message, _ in batch:
        streams.setdefault((station, message.observation_id), message.stream_id)
    empty = {"readings_received": 0, "messages_received": 0, "pending": False, "heard_utc": now_utc}
    names = (observations.c.station, observations.c.observation_id)
    rows = connection.execute(
        insert_into(connection, observations)
        .on_conflict_do_update(names, set_={"messages_received": observations.c.messages_received})
        .returning(*names, observations.c.id, observations.c.stream_id, *_PROGRESS),
        [
            {"station": station, "observation_id": name, "stream_id": stream, **empty}
            for (station, name), stream in sorted(streams.items())
        ],
    )
    return {(row.station, row.observation_id): row for row in rows}


def _stored_payloads(
    connection: Connection, batch: Sequence[Incoming], owners: Sequence[Any]
) -> dict[tuple[int, int], bytes]:
    """Of the repeats in a batch. Repeats are rare, so it first asks the index alone."""
    wanted: dict[int, set[int]] = defaultdict(set)
    for item, owner in zip(batch, owners, strict=True):
        if owner.messages_received:
            wanted[owner.id].add(item.message.sequence)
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
