"""Keeps the messages that can never be accepted, each with its reason."""

import hashlib
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, Row, delete, select

from moongt_cloud.store.database import insert_into
from moongt_cloud.store.tables import rejects


def save_reject(
    connection: Connection, topic: str, payload: bytes, reason: str, received_utc: datetime
) -> bool:
    """False if it was there already."""
    statement = insert_into(connection, rejects).values(
        digest=hashlib.sha256(topic.encode() + b"\0" + payload).hexdigest(),
        topic=topic,
        received_utc=received_utc,
        reason=reason,
        payload=payload,
    )
    return connection.scalar(statement.on_conflict_do_nothing().returning(rejects.c.id)) is not None


def newest_rejects(
    connection: Connection, station: str | None, limit: int, before_id: int | None = None
) -> Sequence[Row[Any]]:
    query = select(rejects).order_by(rejects.c.id.desc()).limit(limit)
    if station is not None:
        query = query.where(rejects.c.topic.contains(f"/v1/{station}/", autoescape=True))
    if before_id is not None:
        query = query.where(rejects.c.id < before_id)
    return connection.execute(query).all()


def remove_rejects(connection: Connection, ids: Sequence[int]) -> None:
    connection.execute(delete(rejects).where(rejects.c.id.in_(ids)))
