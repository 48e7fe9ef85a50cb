"""Alarm changes on their way out. A consumer leases one before it sends it, so only one does."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import ColumnElement, Connection, exists, or_, select

from moongt_cloud.store.alarm_tables import alarm_deliveries as queue
from moongt_cloud.store.alarm_tables import alarms
from moongt_schemas.alarm import Alarm

MQTT = "mqtt"
PEOPLE = "people"
"""Stands for all notification URLs, which only a consumer knows."""


@dataclass(frozen=True)
class Delivery:
    id: int
    alarm: Alarm
    attempts: int


def enqueue(connection: Connection, alarm: Alarm, targets: Iterable[str]) -> None:
    row = {"station": alarm.station, "kind": alarm.kind, "alarm": alarm.model_dump_json()}
    for target in targets:
        connection.execute(queue.insert(), {"target": target, **row})


def enqueue_open_alarms(connection: Connection) -> None:
    """For a broker that may have lost its retained messages."""
    waiting = exists().where(
        queue.c.target == MQTT, queue.c.station == alarms.c.station, queue.c.kind == alarms.c.kind
    )
    query = select(alarms.c.alarm).where(alarms.c.open, ~waiting).order_by(alarms.c.alarm_id)
    for text in connection.scalars(query.with_for_update(of=alarms)).all():
        enqueue(connection, Alarm.model_validate_json(text), [MQTT])


def next_due(connection: Connection, target: str, now_utc: datetime) -> Delivery | None:
    """The oldest that waits for nothing: a clearing never overtakes its raising."""
    other = queue.alias()
    earlier = exists().where(
        other.c.target == target,
        other.c.station == queue.c.station,
        other.c.kind == queue.c.kind,
        other.c.id < queue.c.id,
    )
    query = select(queue).where(queue.c.target == target, _due(now_utc), ~earlier)
    row = connection.execute(query.order_by(queue.c.id).limit(1)).first()
    return Delivery(row.id, Alarm.model_validate_json(row.alarm), row.attempts) if row else None


def lease(
    connection: Connection, delivery: Delivery, now_utc: datetime, until_utc: datetime
) -> bool:
    """False where another consumer came first."""
    update = queue.update().where(queue.c.id == delivery.id, _due(now_utc))
    return connection.execute(update.values(due_utc=until_utc)).rowcount == 1


def postpone(connection: Connection, delivery: Delivery, until_utc: datetime) -> None:
    update = queue.update().where(queue.c.id == delivery.id)
    connection.execute(update.values(due_utc=until_utc, attempts=queue.c.attempts + 1))


def remove(connection: Connection, delivery: Delivery) -> bool:
    """False where another consumer came first."""
    return connection.execute(queue.delete().where(queue.c.id == delivery.id)).rowcount == 1


def _due(now_utc: datetime) -> ColumnElement[bool]:
    return or_(queue.c.due_utc.is_(None), queue.c.due_utc <= now_utc)
