"""Keeps results, and for each station the newest valid one."""

from datetime import UTC, datetime

from sqlalchemy import Connection, insert, select, update

from moongt_cloud.store.stations import add_stations
from moongt_cloud.store.tables import observations, results, stations
from moongt_schemas.result import Result

_COPIED = [name for name in results.columns.keys() if name in Result.model_fields]  # noqa: SIM118


def save_result(connection: Connection, result: Result, *, publish: bool = True) -> None:
    """Adds a result. An earlier one of the same observation is kept, marked as superseded."""
    add_stations(connection, [result.station])
    station = select(stations.c.latest_result_id).where(stations.c.id == result.station)
    latest_before = connection.scalar(station.with_for_update(key_share=True))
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
    if latest != latest_before:
        connection.execute(
            update(stations).where(stations.c.id == result.station).values(latest_result_id=latest)
        )
        connection.execute(update(results).where(results.c.id == latest).values(unpublished=True))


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
