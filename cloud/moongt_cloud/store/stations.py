"""The stations that have been heard, and what each last said of itself."""

from collections.abc import Iterable
from datetime import datetime

from sqlalchemy import Connection, update

from moongt_cloud.store.database import insert_into
from moongt_cloud.store.tables import stations
from moongt_schemas.status import Status


def add_stations(connection: Connection, ids: Iterable[str]) -> None:
    # Sorted, as everywhere that several rows are locked, so that consumers cannot deadlock.
    if rows := [{"id": station} for station in sorted(set(ids))]:
        connection.execute(insert_into(connection, stations).on_conflict_do_nothing(), rows)


def save_status(connection: Connection, status: Status, heard_utc: datetime) -> None:
    add_stations(connection, [status.station.id])
    connection.execute(
        update(stations)
        .where(stations.c.id == status.station.id)
        .values(status=status.model_dump_json(), heard_utc=heard_utc)
    )
