"""Offers refused messages to the record again: after an upgrade, or with the clock set right."""

from datetime import UTC, datetime

from sqlalchemy import Engine

from moongt_cloud.ingest.inbox import Arrival
from moongt_cloud.ingest.intake import store_valid
from moongt_cloud.store.raw import Incoming
from moongt_cloud.store.rejects import newest_rejects, remove_rejects
from moongt_schemas.topics import Channel, Topics

_CHUNK = 200


def retry_rejects(engine: Engine, station: str | None) -> int:
    """Returns how many are now in the record. A consumer then reduces them in their turn."""
    accepted, last_id = 0, None
    while True:
        with engine.begin() as connection:
            rows = newest_rejects(connection, station, _CHUNK, before_id=last_id)
            if not rows:
                return accepted
            now_utc = datetime.now(UTC)
            batch = [Arrival(row.topic, _sender(row.topic), row.payload, now_utc) for row in rows]
            outcomes = zip(rows, store_valid(connection, batch), strict=True)
            stored = [row.id for row, outcome in outcomes if isinstance(outcome, Incoming)]
            remove_rejects(connection, stored)
        accepted, last_id = accepted + len(stored), rows[-1].id


def _sender(topic: str) -> str | None:
    address = Topics(root=topic.rsplit("/", 3)[0]).parse(topic)
    return address.station if address and address.channel is Channel.RAW else None
