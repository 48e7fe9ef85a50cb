"""What the engine remembers of one station's results, and how it is stored."""

from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from statistics import fmean, median

from pydantic import TypeAdapter
from sqlalchemy import Connection, bindparam, select

from moongt_cloud.alerts.detection.detector import Detector
from moongt_cloud.store.alarm_store import StationBaseline
from moongt_cloud.store.alarm_tables import alarm_watches
from moongt_cloud.store.database import insert_into
from moongt_schemas.result import Result

_REMEMBERED = 24
_NAMED = alarm_watches.c.station == bindparam("name")
_LOCK = select(alarm_watches).where(_NAMED).with_for_update()
_UPDATE = alarm_watches.update().where(_NAMED)


@dataclass
class Watch:
    latest_utc: datetime | None = None
    latest_valid_utc: datetime | None = None
    detectors: dict[str, Detector] = field(default_factory=dict)
    """One for each source and method, since their errors differ. The last used comes last."""
    interfered: list[tuple[datetime, bool]] = field(default_factory=list)
    """Whether each of the last observations, valid or not, showed interference."""
    spoiled_since_utc: datetime | None = None
    spoiled_count: int = 0
    margins_db: list[float] = field(default_factory=list)
    """The last margins to the contract that cloud did not spoil."""

    def is_news(self, result: Result) -> bool:
        """An observation that was closed as incomplete can return, valid, once it is whole."""
        latest_utc = self.latest_valid_utc if result.valid else self.latest_utc
        return latest_utc is None or result.time_utc > latest_utc

    def detector_for(self, result: Result) -> Detector:
        series = f"{result.source}/{result.method}"
        self.detectors[series] = self.detectors.pop(series, Detector())
        return self.detectors[series]

    def note_interference(self, result: Result) -> None:
        """A result that could not be fitted says nothing either way, unless it is flagged."""
        scatter_db = result.scan_scatter_db
        flickers = any(each.interference_db(scatter_db) for each in self.detectors.values())
        seen = flickers or "interference" in result.flags.split(",")
        if seen or result.valid or scatter_db is not None:
            self.interfered = [*self.interfered, (result.time_utc, seen)][-_REMEMBERED:]

    def interfered_share(self, since_utc: datetime) -> float:
        return fmean([seen for time, seen in self.interfered if time >= since_utc] or [0])


@cache
def _codec() -> TypeAdapter[Watch]:
    return TypeAdapter(Watch)


def lock_watch(connection: Connection, station: str) -> tuple[Watch, datetime | None]:
    """The watch, and the time before which results must not enter its baseline."""
    row = connection.execute(_LOCK, {"name": station}).first()
    if row is None:
        insert = insert_into(connection, alarm_watches).values(station=station, held=False)
        connection.execute(insert.on_conflict_do_nothing())
        row = connection.execute(_LOCK, {"name": station}).one()
    return _codec().validate_json(row.state) if row.state else Watch(), row.not_before_utc


def save_watch(connection: Connection, station: str, watch: Watch) -> None:
    summaries = map(_summary, reversed(watch.detectors.values()))
    baseline = next(filter(None, summaries), None)
    update_watch(
        connection,
        station,
        state=_codec().dump_json(watch).decode(),
        baseline=baseline.model_dump_json() if baseline else None,
    )


def update_watch(connection: Connection, station: str, **columns: object) -> None:
    connection.execute(_UPDATE, {"name": station, **columns})


def _summary(detector: Detector) -> StationBaseline | None:
    if detector.baseline is None:
        return None
    return StationBaseline(
        gt_dbk=median(sample.gt_dbk for sample in detector.learnt),
        sigma_db=median(map(detector.baseline.sigma_db, detector.learnt)),
        since_utc=detector.learnt[0].time_utc,
        observations=len(detector.learnt),
        frozen=detector.frozen,
    )
