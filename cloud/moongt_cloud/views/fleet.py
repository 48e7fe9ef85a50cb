"""Every station as it stands now, worst first."""

import math
from collections import defaultdict
from datetime import datetime, timedelta
from enum import StrEnum
from functools import lru_cache

from sqlalchemy import ColumnElement, Connection, case, select

from moongt_cloud.store import alarm_store
from moongt_cloud.store.alarm_store import StationBaseline
from moongt_cloud.store.tables import results, stations
from moongt_cloud.views.verdict import Verdict, verdict_of
from moongt_schemas.alarm import FLEET, Alarm, AlarmState
from moongt_schemas.base import Model, UtcTime
from moongt_schemas.errors import InputError
from moongt_schemas.result import Result
from moongt_schemas.status import AgentState, Status

_MISSED_HEARTBEATS = 3
_LEAST_SILENCE_S = 120

# An open page asks for every station's latest result again and again, and few of them change.
_parse_result = lru_cache(maxsize=2048)(Result.model_validate_json)


class NotFoundError(InputError):
    """The store holds no such station or observation."""


class Condition(StrEnum):
    """Worst first."""

    ALARM = "alarm"
    ATTENTION = "attention"
    MAINTENANCE = "maintenance"
    WAITING = "waiting"
    OK = "ok"

    @property
    def label(self) -> str:
        return "OK" if self is Condition.OK else self.capitalize()


_RANKS = {condition: rank for rank, condition in enumerate(Condition)}


class StationSummary(Model):
    id: str
    name: str
    """The station's own name for itself, or else its id."""
    condition: Condition
    reason: str
    """Why the condition is not `ok`."""
    alarms: tuple[Alarm, ...]
    """Those that are open, worst first."""
    result: Result | None
    """The latest valid one."""
    verdict: Verdict | None
    """Of that result against the contract."""
    baseline: StationBaseline | None
    status: Status | None
    """The agent's last heartbeat."""
    heard_utc: UtcTime | None
    """When that arrived."""

    @property
    def change_db(self) -> float | None:
        """Clear-sky G/T less the baseline."""
        if self.baseline and self.result and self.result.clear_gt_dbk is not None:
            return self.result.clear_gt_dbk - self.baseline.gt_dbk
        return None


class Fleet(Model):
    alarms: tuple[Alarm, ...]
    """Open alarms about the fleet as a whole."""
    stations: tuple[StationSummary, ...]
    """Worst first."""

    @property
    def counts(self) -> dict[Condition, int]:
        """Of the conditions that some station is in, worst first."""
        conditions = [station.condition for station in self.stations]
        return {each: amount for each in Condition if (amount := conditions.count(each))}


def read_fleet(connection: Connection, now_utc: datetime) -> Fleet:
    summaries = _summaries(connection, now_utc, None)
    return Fleet(
        alarms=tuple(alarm_store.open_alarms(connection, FLEET)),
        stations=tuple(sorted(summaries, key=_worst_first)),
    )


def read_station(connection: Connection, station: str, now_utc: datetime) -> StationSummary:
    if found := _summaries(connection, now_utc, station):
        return found[0]
    raise NotFoundError(f"no station {station!r} has been heard; `moongt status` lists them")


def _summaries(connection: Connection, now_utc: datetime, only: str | None) -> list[StationSummary]:
    query = select(
        stations.c.id,
        stations.c.status,
        stations.c.heard_utc,
        results.c.document,
        alarm_store.under_maintenance(stations.c.id, now_utc),
        _newest_if_none_is_valid(),
    ).outerjoin(results, results.c.id == stations.c.latest_result_id)
    if only is not None:
        query = query.where(stations.c.id == only)
    baselines = alarm_store.baselines(connection, only)
    alarms = defaultdict(list)
    for alarm in sorted(alarm_store.open_alarms(connection, only), key=_urgency):
        alarms[alarm.station].append(alarm)

    summaries = []
    for row in connection.execute(query):
        station, status_json, heard_utc, result_json, serviced, invalid_json = row
        status = Status.model_validate_json(status_json) if status_json else None
        result = _parse_result(result_json) if result_json else None
        trouble = _agent_trouble(status, now_utc - heard_utc) if status else ""
        condition, reason = _assess(alarms[station], serviced, result, trouble)
        if invalid_json:
            reason += f" The latest observation is not valid: {_parse_result(invalid_json).reason}"
        summary = StationSummary(
            id=station,
            name=(status and status.station.name.strip()) or station,
            condition=condition,
            reason=reason,
            alarms=tuple(alarms[station]),
            result=result,
            verdict=verdict_of(result) if result else None,
            baseline=baselines.get(station),
            status=status,
            heard_utc=heard_utc,
        )
        summaries.append(summary)
    return summaries


def _newest_if_none_is_valid() -> ColumnElement[str]:
    own = results.alias()
    newest = select(own.c.document).where(own.c.station == stations.c.id, ~own.c.superseded)
    newest = newest.order_by(own.c.time_utc.desc()).limit(1)
    return case((stations.c.latest_result_id.is_(None), newest.scalar_subquery()))


def _assess(
    alarms: list[Alarm], serviced: bool, result: Result | None, agent_trouble: str
) -> tuple[Condition, str]:
    """`attention` is for what may become an alarm, but has not lasted long enough yet."""
    if alarms:
        return Condition.ALARM, alarms[0].summary
    if serviced:
        return Condition.MAINTENANCE, "A maintenance window holds back new alarms."
    if result and result.margin_db is not None and result.margin_db < 0:
        return Condition.ATTENTION, "The latest result is below the contract minimum."
    if agent_trouble:
        return Condition.ATTENTION, agent_trouble
    if result is None:
        return Condition.WAITING, "There is no valid result yet."
    return Condition.OK, ""


def _agent_trouble(status: Status, silence: timedelta) -> str:
    if status.state is AgentState.OFFLINE:
        return "The agent is offline."
    if silence.total_seconds() > max(_MISSED_HEARTBEATS * status.heartbeat_s, _LEAST_SILENCE_S):
        return "The agent's heartbeat is overdue."
    return " ".join(f"Fault of the {fault.component}: {fault.detail}" for fault in status.faults)


def _urgency(alarm: Alarm) -> tuple[bool, float]:
    return alarm.state is AlarmState.ACKNOWLEDGED, -(alarm.loss_db or 0)


def _worst_first(station: StationSummary) -> tuple[int, tuple[bool, float], float, str]:
    margin_db = station.result.margin_db if station.result else None
    return (
        _RANKS[station.condition],
        _urgency(station.alarms[0]) if station.alarms else (False, 0.0),
        math.inf if margin_db is None else margin_db,
        station.id,
    )
