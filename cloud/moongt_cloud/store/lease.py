"""Chooses the one consumer that does the work whose order matters."""

from datetime import datetime, timedelta

from sqlalchemy import Connection, delete

from moongt_cloud.store.database import insert_into
from moongt_cloud.store.tables import lease

LEASE = timedelta(seconds=8)


def hold_lease(connection: Connection, holder: str, now_utc: datetime) -> bool:
    """Takes or renews it. If that succeeds, nobody else can take it during this transaction."""
    values = {"holder": holder, "expires_utc": now_utc + LEASE}
    # A lease that ends too far ahead was written before a clock was set back.
    lapsed = ~lease.c.expires_utc.between(now_utc, now_utc + 4 * LEASE)
    free = (lease.c.holder == holder) | lapsed
    statement = (
        insert_into(connection, lease)
        .values(id=1, **values)
        .on_conflict_do_update(index_elements=["id"], set_=values, where=free)
    )
    return connection.scalar(statement.returning(lease.c.id)) is not None


def give_up_lease(connection: Connection, holder: str) -> None:
    connection.execute(delete(lease).where(lease.c.holder == holder))
