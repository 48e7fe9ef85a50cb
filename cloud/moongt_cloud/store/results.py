"""Keeps results, and for each station the newest valid one."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import Connection, func, insert, select, update

from moongt_cloud.store.stations import add_stations
from moongt_cloud.store.tables import observations, results, stations
from moongt_schemas.result import Result

_COPIED = [name for name in results.columns.keys() if name in Result.model_fields]  # noqa: SIM118


class Unpublished(NamedTuple):
    id: int
    station: str
    document: str
    is_latest: bool


def lock_results(connection: Connection, station: str) -> int | None:
    """Waits until no other transaction is reducing the station. Returns its latest result's id."""
    latest = select(stations.c.latest_result_id).where(stations.c.id == station)
    result_id: int | None = connection.scalar(latest.with_for_update(key_share=True))
    return result_id


def save_result(connection: Connection, result: Result, *, publish: bool = True) -> None:
    """Adds a result. An earlier one of the same observation is kept, marked as superseded."""
    add_stations(connection, [result.station])
    latest_before = lock_results(connection, result.station)
    connection.execute(
        update(results)
        .where(results.c.station == result.station)
        .where(results.c.observation_id == result.observation_id)
        .values(superseded=True, unpublished=False)
    )
    correction = select(observations.c.correction).where(
        observations.c.station == result.station,
        observations.c.observation_id == result.observation_id,
    )
    connection.execute(
        insert(results).values(
            **{name: getattr(result, name) for name in _COPIED},
            document=result.model_dump_json(),
            computed_utc=datetime.now(UTC),
            correction=correction.scalar_subquery(),
            unpublished=publish,
        )
    )
    latest = _newest_valid(connection, result.station)
    # After a late result the newest goes out again, so that it is the last that subscribers hear.
    if latest != latest_before or (publish and result.valid):
        connection.execute(
            update(stations).where(stations.c.id == result.station).values(latest_result_id=latest)
        )
        connection.execute(update(results).where(results.c.id == latest).values(unpublished=True))


def unpublished_results(connection: Connection, limit: int) -> list[Unpublished]:
    """Oldest first."""
    is_latest = results.c.id == func.coalesce(stations.c.latest_result_id, 0)
    query = select(results.c.id, results.c.station, results.c.document, is_latest).join(stations)
    waiting = query.where(results.c.unpublished).order_by(results.c.time_utc, results.c.id)
    return [Unpublished(*row) for row in connection.execute(waiting.limit(limit))]


def mark_published(connection: Connection, ids: Sequence[int]) -> None:
    connection.execute(update(results).where(results.c.id.in_(ids)).values(unpublished=False))


def mark_latest_unpublished(connection: Connection) -> None:
    latest = select(stations.c.latest_result_id)
    connection.execute(update(results).where(results.c.id.in_(latest)).values(unpublished=True))


def _newest_valid(connection: Connection, station: str) -> int | None:
    """No observation is newer than its arrival, so a clock that ran ahead hides no later one."""
    newest_first = (
        select(results.c.id, results.c.time_utc, observations.c.heard_utc)
        .outerjoin(
            observations,
            (observations.c.station == results.c.station)
            & (observations.c.observation_id == results.c.observation_id),
        )
        .where(results.c.station == station, results.c.valid, ~results.c.superseded)
        .order_by(results.c.time_utc.desc(), results.c.id.desc())
        .limit(100)
    )
    rows = connection.execute(newest_first).all()
    best = max(rows, key=lambda row: min(row.time_utc, row.heard_utc or row.time_utc), default=None)
    return best.id if best else None
