"""Which observation to reduce next.

Alarms depend on the order of a station's results, and messages arrive in any order. So a whole
observation also waits for the one before it in its stream, for a while.
"""

from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, exists, func, select, update

from moongt_cloud.store.tables import observations

PATIENCE = timedelta(minutes=5)
"""How long a whole observation waits for the one before it."""
ABANDON = timedelta(hours=24)
"""How long after its last message an observation that lacks a part is closed as incomplete."""


class Ready(NamedTuple):
    id: int
    observation_id: str
    messages_received: int


def stations_with_work(connection: Connection, now_utc: datetime | None) -> list[str]:
    """Oldest work first. With `now_utc` None, nothing is ready merely because it has waited."""
    query = select(observations.c.station).where(_ready(now_utc)).group_by(observations.c.station)
    return list(connection.scalars(query.order_by(func.min(observations.c.time_utc))))


def next_ready(connection: Connection, station: str, now_utc: datetime | None) -> Ready | None:
    row = connection.execute(
        select(*(observations.c[name] for name in Ready._fields))
        .where(observations.c.station == station, _ready(now_utc))
        .order_by(observations.c.time_utc, observations.c.setup_sequence)
        .limit(1)
    ).first()
    return Ready(*row) if row else None


def claim(connection: Connection, ready: Ready) -> bool:
    """Marks it as reduced. False if another consumer was first or a new message has come."""
    unchanged = observations.c.messages_received == ready.messages_received
    statement = update(observations).where(observations.c.id == ready.id, observations.c.pending)
    return connection.execute(statement.where(unchanged).values(pending=False)).rowcount == 1


def _ready(now_utc: datetime | None) -> ColumnElement[bool]:
    this, before = observations.c, observations.alias().c
    whole = this.setup_sequence.is_not(None) & (this.readings_received >= this.readings_taken)
    in_turn = (this.setup_sequence == 1) | exists().where(
        before.station == this.station,
        before.stream_id == this.stream_id,
        before.closing_sequence == this.setup_sequence - 1,
        ~before.pending,
    )
    if now_utc is None:
        return this.pending & whole & in_turn
    waited = this.heard_utc < now_utc - PATIENCE
    return this.pending & ((whole & (in_turn | waited)) | (this.heard_utc < now_utc - ABANDON))
