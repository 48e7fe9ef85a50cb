"""The life of an alarm: raised, perhaps revised and acknowledged, then cleared.

Each step does nothing where it has been taken already, so rules may repeat themselves and
consumers may race.
"""

from dataclasses import asdict, dataclass
from datetime import datetime

from sqlalchemy import Connection, bindparam, func, select

from moongt_cloud.store import alarm_queue
from moongt_cloud.store.alarm_tables import alarms
from moongt_cloud.store.database import insert_into
from moongt_schemas.alarm import Alarm, AlarmKind, AlarmState, Cause

_NEWS_DB = 0.2

# Built once: these run for every result and heartbeat, and building costs more than running.
_OPEN = (alarms.c.station == bindparam("station")) & alarms.c.open
_OPEN_KINDS = select(alarms.c.kind).where(_OPEN)
_LOCK = select(alarms.c.alarm).where(_OPEN, alarms.c.kind == bindparam("kind")).with_for_update()


@dataclass(frozen=True)
class Finding:
    """What an alarm says."""

    summary: str
    evidence: str = ""
    loss_db: float | None = None
    cause: Cause | None = None


@dataclass(frozen=True)
class AlarmLog:
    """One station's alarms within the caller's transaction."""

    connection: Connection
    station: str

    def open_kinds(self) -> set[AlarmKind]:
        return set(map(AlarmKind, self.connection.scalars(_OPEN_KINDS, {"station": self.station})))

    def hold(self, kind: AlarmKind, time_utc: datetime, finding: Finding) -> None:
        """Raise an alarm, or bring the open one up to date without notifying anyone again."""
        alarm = self._locked(kind)
        if alarm is None:
            self._raise(kind, time_utc, finding)
        elif _is_news(finding, alarm):
            self._save(alarm.model_copy(update=asdict(finding)), notify=False)

    def acknowledge(self, kind: AlarmKind, time_utc: datetime) -> None:
        alarm = self._locked(kind)
        if alarm and alarm.state is AlarmState.RAISED:
            self._save(_moved(alarm, AlarmState.ACKNOWLEDGED, time_utc), notify=False)

    def clear(self, kind: AlarmKind, time_utc: datetime, why: str) -> None:
        if alarm := self._locked(kind):
            cleared = _moved(alarm, AlarmState.CLEARED, time_utc)
            summary = f"{why} It was: {alarm.summary}"
            self._save(cleared.model_copy(update={"summary": summary}), notify=True)

    def _locked(self, kind: AlarmKind) -> Alarm | None:
        text = self.connection.scalar(_LOCK, {"station": self.station, "kind": kind})
        return None if text is None else Alarm.model_validate_json(text)

    def _raise(self, kind: AlarmKind, time_utc: datetime, finding: Finding) -> None:
        # Only cleared alarms are counted, so two consumers that race choose the same id.
        earlier = select(func.count()).where(
            alarms.c.station == self.station, alarms.c.kind == kind, ~alarms.c.open
        )
        number = self.connection.execute(earlier).scalar_one() + 1
        alarm = Alarm(
            alarm_id=f"{self.station}.{kind}.{number}",
            station=self.station,
            kind=kind,
            state=AlarmState.RAISED,
            time_utc=time_utc,
            raised_utc=time_utc,
            **asdict(finding),
        )
        insert = insert_into(self.connection, alarms).values(
            alarm_id=alarm.alarm_id,
            station=self.station,
            kind=kind,
            open=True,
            raised_utc=time_utc,
            alarm=alarm.model_dump_json(),
        )
        if self.connection.scalar(insert.on_conflict_do_nothing().returning(alarms.c.alarm_id)):
            alarm_queue.enqueue(self.connection, alarm, [alarm_queue.MQTT, alarm_queue.PEOPLE])

    def _save(self, alarm: Alarm, *, notify: bool) -> None:
        self.connection.execute(
            alarms.update()
            .where(alarms.c.alarm_id == alarm.alarm_id)
            .values(open=alarm.state is not AlarmState.CLEARED, alarm=alarm.model_dump_json())
        )
        targets = [alarm_queue.MQTT, alarm_queue.PEOPLE] if notify else [alarm_queue.MQTT]
        alarm_queue.enqueue(self.connection, alarm, targets)


def _moved(alarm: Alarm, state: AlarmState, time_utc: datetime) -> Alarm:
    # The clocks of a station and of the consumer both stamp alarms, and they may disagree.
    return alarm.model_copy(update={"state": state, "time_utc": max(time_utc, alarm.time_utc)})


def _is_news(finding: Finding, alarm: Alarm) -> bool:
    if finding.loss_db is None or alarm.loss_db is None:
        return finding.summary != alarm.summary
    return finding.cause != alarm.cause or abs(finding.loss_db - alarm.loss_db) >= _NEWS_DB
