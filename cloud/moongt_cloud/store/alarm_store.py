"""What pages and commands read of alarms, and what an operator may do about them."""

from datetime import datetime

from sqlalchemy import ColumnElement, Connection, bindparam, exists, select

from moongt_cloud.store.alarm_log import AlarmLog
from moongt_cloud.store.alarm_tables import (
    alarm_pulses,
    alarm_watches,
    alarms,
    maintenance_windows,
)
from moongt_schemas.alarm import FLEET, Alarm, AlarmKind, AlarmState
from moongt_schemas.base import Model, UtcTime
from moongt_schemas.errors import InputError


class StationBaseline(Model):
    gt_dbk: float
    """The station's normal `clear_gt_dbk`."""
    sigma_db: float
    """The usual scatter of one result around it."""
    since_utc: UtcTime
    """The time of the first result in it."""
    observations: int
    frozen: bool
    """False while it is still learning."""


class MaintenanceWindow(Model):
    station: str
    """`_fleet` for all stations."""
    start_utc: UtcTime
    end_utc: UtcTime
    note: str = ""


def open_alarms(connection: Connection, station: str | None = None) -> list[Alarm]:
    """Raised or acknowledged, newest first."""
    return _alarms(connection, station, None, alarms.c.open)


def alarm_history(
    connection: Connection, station: str | None = None, *, limit: int | None = 200
) -> list[Alarm]:
    """Open and cleared, each in its latest state, newest first."""
    return _alarms(connection, station, limit)


def baselines(connection: Connection, station: str | None = None) -> dict[str, StationBaseline]:
    """By station. A station has one after its first few valid results."""
    watch = alarm_watches.c
    query = select(watch.station, watch.baseline).where(watch.baseline.is_not(None))
    if station is not None:
        query = query.where(watch.station == station)
    rows = connection.execute(query)
    return {row.station: StationBaseline.model_validate_json(row.baseline) for row in rows}


def acknowledge(connection: Connection, alarm_id: str, now_utc: datetime) -> Alarm:
    """Say that someone has seen an alarm. It stays open until its cause is gone."""
    named = alarms.c.alarm_id == alarm_id
    found = _alarms(connection, None, 1, named)
    if not found:
        raise InputError(f"there is no alarm {alarm_id!r}; `moongt alarms list` shows their ids")
    if found[0].state is AlarmState.CLEARED:
        raise InputError(f"alarm {alarm_id} has cleared already and needs no acknowledgement")
    AlarmLog(connection, found[0].station).acknowledge(found[0].kind, now_utc)
    return _alarms(connection, None, 1, named)[0]


def new_baseline(
    connection: Connection, station: str, now_utc: datetime, since_utc: datetime | None = None
) -> list[str]:
    """Forget the baseline; the next starts at `since_utc`, or now. Returns whose are gone."""
    require_known(connection, station)
    forget = alarm_watches.update().values(
        state=None,
        not_before_utc=since_utc or now_utc,
        latest_loss_db=None,
        held=False,
        baseline=None,
    )
    if station == FLEET:
        # A station with a loss of its own keeps its baseline, or the loss would be forgotten.
        degraded = select(alarms.c.station).where(
            alarms.c.open, alarms.c.kind == AlarmKind.DEGRADATION
        )
        forget = forget.where(alarm_watches.c.station.not_in(degraded))
    else:
        forget = forget.where(alarm_watches.c.station == station)
    stations = list(connection.scalars(forget.returning(alarm_watches.c.station)))
    kind = AlarmKind.MODEL_SHIFT if station == FLEET else AlarmKind.DEGRADATION
    AlarmLog(connection, station).clear(kind, now_utc, "A new baseline was taken.")
    return stations


def add_maintenance(connection: Connection, window: MaintenanceWindow) -> None:
    require_known(connection, window.station)
    if window.end_utc <= window.start_utc:
        raise InputError("the maintenance window must end after it starts")
    connection.execute(maintenance_windows.insert(), window.model_dump())


def end_maintenance(connection: Connection, station: str, now_utc: datetime) -> int:
    """Cut the present windows short and drop those to come. Returns how many there were."""
    require_known(connection, station)
    window = maintenance_windows.c
    unfinished = (window.station == station) & (window.end_utc > now_utc)
    dropped = connection.execute(
        maintenance_windows.delete().where(unfinished, window.start_utc >= now_utc)
    )
    cut = connection.execute(maintenance_windows.update().where(unfinished).values(end_utc=now_utc))
    return dropped.rowcount + cut.rowcount


def maintenance(
    connection: Connection, now_utc: datetime, station: str | None = None
) -> list[MaintenanceWindow]:
    """The present windows and those to come."""
    window = maintenance_windows.c
    query = select(maintenance_windows).where(window.end_utc > now_utc)
    if station is not None:
        query = query.where(window.station.in_([station, FLEET]))
    rows = connection.execute(query.order_by(window.start_utc, window.id)).mappings()
    return [MaintenanceWindow.model_validate(dict(row)) for row in rows]


def under_maintenance(
    station: str | ColumnElement[str], time_utc: datetime | ColumnElement[datetime]
) -> ColumnElement[bool]:
    window = maintenance_windows.c
    return exists().where(
        (window.station == station) | (window.station == FLEET),
        window.start_utc <= time_utc,
        window.end_utc > time_utc,
    )


_IN_MAINTENANCE = select(under_maintenance(bindparam("station"), bindparam("time_utc")))


def in_maintenance(connection: Connection, station: str, time_utc: datetime) -> bool:
    return bool(connection.scalar(_IN_MAINTENANCE, {"station": station, "time_utc": time_utc}))


def _alarms(
    connection: Connection, station: str | None, limit: int | None, *where: ColumnElement[bool]
) -> list[Alarm]:
    query = select(alarms.c.alarm).where(*where)
    if station is not None:
        query = query.where(alarms.c.station == station)
    query = query.order_by(alarms.c.raised_utc.desc(), alarms.c.alarm_id).limit(limit)
    return [Alarm.model_validate_json(text) for text in connection.scalars(query)]


def require_known(connection: Connection, station: str) -> None:
    heard = [exists().where(table.c.station == station) for table in (alarm_watches, alarm_pulses)]
    if station != FLEET and not connection.scalar(select(heard[0] | heard[1])):
        raise InputError(f"no station {station!r} has been heard; `moongt status` lists them")
