"""A station's results over time. Those that reprocessing has superseded are left out."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Column, ColumnElement, Connection, bindparam, select

from moongt_cloud.store import alarm_store
from moongt_cloud.store.tables import observations, raw, results
from moongt_schemas.alarm import Alarm, AlarmState
from moongt_schemas.errors import InputError
from moongt_schemas.raw import SetupMessage
from moongt_schemas.result import Result
from moongt_schemas.weather import Weather


@dataclass(frozen=True)
class Period:
    """From `since_utc` up to but without `until_utc`. None leaves an end open."""

    since_utc: datetime | None = None
    until_utc: datetime | None = None

    def __post_init__(self) -> None:
        if self.since_utc and self.until_utc and self.until_utc <= self.since_utc:
            raise InputError("`until` must be later than `since`; it is not part of the period")

    def holds(self, time: Column[datetime]) -> list[ColumnElement[bool]]:
        starts = [time >= self.since_utc] if self.since_utc else []
        return [*starts, time < self.until_utc] if self.until_utc else starts

    def overlaps(self, alarm: Alarm) -> bool:
        cleared = alarm.state is AlarmState.CLEARED
        too_early = cleared and self.since_utc and alarm.time_utc < self.since_utc
        too_late = self.until_utc and alarm.raised_utc >= self.until_utc
        return not (too_early or too_late)


def read_results(
    connection: Connection, station: str, period: Period, limit: int | None = None
) -> list[Result]:
    """Newest first."""
    query = (
        select(results.c.document)
        .where(results.c.station == station, ~results.c.superseded)
        .where(*period.holds(results.c.time_utc))
        .order_by(results.c.time_utc.desc(), results.c.id.desc())
        .limit(limit)
    )
    return [Result.model_validate_json(document) for document in connection.scalars(query)]


def read_result(connection: Connection, station: str, observation_id: str) -> Result | None:
    document = connection.scalar(
        select(results.c.document).where(
            results.c.station == station,
            results.c.observation_id == observation_id,
            ~results.c.superseded,
        )
    )
    return Result.model_validate_json(document) if document else None


def read_alarms(connection: Connection, station: str, period: Period) -> list[Alarm]:
    """Those that were open at some time in the period, newest first."""
    return list(filter(period.overlaps, alarm_store.alarm_history(connection, station, limit=None)))


def read_weather(connection: Connection, station: str, period: Period) -> dict[str, Weather]:
    """By observation."""
    setups = (raw.c.observation == observations.c.id) & (
        raw.c.sequence == observations.c.setup_sequence
    )
    query = (
        select(observations.c.observation_id, raw.c.payload)
        .join(raw, setups)
        .where(observations.c.station == station, *period.holds(observations.c.time_utc))
    )
    return {
        name: SetupMessage.model_validate_json(payload).setup.weather
        for name, payload in connection.execute(query)
    }


def recent_figures(
    connection: Connection, station_ids: Iterable[str], count: int
) -> dict[str, list[float]]:
    """The last clear-sky G/T figures of each station, oldest first."""
    # A query for each station walks the index; one window function would read every result.
    query = (
        select(results.c.clear_gt_dbk)
        .where(results.c.station == bindparam("station"), results.c.valid, ~results.c.superseded)
        .where(results.c.clear_gt_dbk.is_not(None))
        .order_by(results.c.time_utc.desc())
        .limit(count)
    )
    return {
        station: list(connection.scalars(query, {"station": station}))[::-1]
        for station in station_ids
    }
