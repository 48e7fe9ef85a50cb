"""Keeps the messages that can never be accepted, each with its reason."""

import hashlib
from datetime import datetime

from sqlalchemy import Connection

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
