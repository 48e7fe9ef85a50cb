"""The stations that have been heard, and what each last said of itself."""

from collections.abc import Iterable
from datetime import datetime

from sqlalchemy import Connection, select, update

from moongt_cloud.store.database import insert_into
from moongt_cloud.store.tables import stations
from moongt_schemas.status import Status


def add_stations(connection: Connection, ids: Iterable[str]) -> None:
    # Sorted, as everywhere that several rows are locked, so that consumers cannot deadlock.
    if rows := [{"id": station} for station in sorted(set(ids))]:
        connection.execute(insert_into(connection, stations).on_conflict_do_nothing(), rows)


def try_lock_station(connection: Connection, station: str) -> bool:
    """False if another transaction has it. SQLite has no row locks, so there it is always true."""
    row = select(stations.c.id).where(stations.c.id == station)
    return connection.scalar(row.with_for_update(key_share=True, skip_locked=True)) is not None


def last_status(connection: Connection, station: str) -> tuple[Status, datetime] | None:
    """And when it was heard."""
    columns = select(stations.c.status, stations.c.heard_utc)
    row = connection.execute(columns.where(stations.c.id == station)).first()
    return (Status.model_validate_json(row.status), row.heard_utc) if row and row.status else None


def save_status(connection: Connection, status: Status, heard_utc: datetime) -> None:
    add_stations(connection, [status.station.id])
    connection.execute(
        update(stations)
        .where(stations.c.id == status.station.id)
        .values(status=status.model_dump_json(), heard_utc=heard_utc)
    )
