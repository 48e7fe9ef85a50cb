"""The alarms that come from a station's status: silence, faults, and results that are overdue."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from pydantic import BaseModel
from sqlalchemy import Connection, select

from moongt_cloud.alerts.moon_hours import moon_hours
from moongt_cloud.alerts.settings import AlertSettings
from moongt_cloud.store.alarm_log import AlarmLog, Finding
from moongt_cloud.store.alarm_store import in_maintenance, under_maintenance
from moongt_cloud.store.alarm_tables import alarm_pulses, alarm_watches
from moongt_cloud.store.database import insert_into
from moongt_schemas.alarm import AlarmKind
from moongt_schemas.status import AgentState, Component, Status

_MISSED_HEARTBEATS = 3
_SILENCES_PER_TICK = 100
_CLOCK_SLIP = timedelta(hours=1)


class _Pulse(BaseModel):
    status_utc: datetime | None = None
    faults_heard_utc: dict[AlarmKind, datetime] = {}
    waiting_since_utc: datetime | None = None
    """By the station's clock: the last valid result, or the last time that none could be had."""
    next_count_s: float | None = None
    """The Unix time, by that clock, before which the Moon cannot have been up long enough."""
    overdue_heard_utc: datetime | None = None


def hear(
    connection: Connection, status: Status, heard_utc: datetime, settings: AlertSettings
) -> None:
    station = status.station.id
    mine = alarm_pulses.c.station == station
    stored = connection.scalar(select(alarm_pulses.c.state).where(mine).with_for_update())
    pulse = _Pulse.model_validate_json(stored) if stored else _Pulse()
    # A will, or a retained status that the broker replays, is no sign of life.
    alive = status.state is not AgentState.OFFLINE and status.time_utc != pulse.status_utc
    if stored and not alive:
        return
    if alive:
        _Heartbeat(AlarmLog(connection, station), pulse, status, heard_utc, settings).judge()
    patience_s = max(settings.silent_after_s, _MISSED_HEARTBEATS * status.heartbeat_s)
    values = {
        "state": pulse.model_dump_json(),
        "heard_utc": heard_utc,
        "silent_at_utc": heard_utc + timedelta(seconds=patience_s),
    }
    insert = insert_into(connection, alarm_pulses).values(station=station, **values)
    connection.execute(insert.on_conflict_do_update(index_elements=["station"], set_=values))


def report_silence(connection: Connection, now_utc: datetime) -> None:
    """One indexed query where nobody is silent."""
    pulse = alarm_pulses.c
    query = select(pulse.station, pulse.heard_utc).where(
        pulse.silent_at_utc <= now_utc, ~under_maintenance(pulse.station, now_utc)
    )
    query = query.limit(_SILENCES_PER_TICK).with_for_update(of=alarm_pulses, skip_locked=True)
    for station, heard_utc in connection.execute(query).all():
        finding = Finding(f"No heartbeat has come since {heard_utc:%Y-%m-%d %H:%M} UTC.")
        AlarmLog(connection, station).hold(AlarmKind.SILENT, now_utc, finding)
        connection.execute(
            alarm_pulses.update().where(pulse.station == station).values(silent_at_utc=None)
        )


@dataclass(frozen=True)
class _Heartbeat:
    alarms: AlarmLog
    pulse: _Pulse
    status: Status
    heard_utc: datetime
    settings: AlertSettings

    def judge(self) -> None:
        clock_is_bad = self._clock_is_bad()
        self.pulse.status_utc = self.status.time_utc
        open_kinds = self.alarms.open_kinds()
        excused = in_maintenance(self.alarms.connection, self.alarms.station, self.heard_utc)
        if AlarmKind.SILENT in open_kinds:
            self.alarms.clear(AlarmKind.SILENT, self.heard_utc, "The station is heard again.")
        for kind in (AlarmKind.DEVICE_FAULT, AlarmKind.STORAGE_FULL):
            self._judge_faults(kind, excused)
        if excused or clock_is_bad or AlarmKind.SILENT in open_kinds:
            self._wait_from(None)
        elif AlarmKind.NO_RESULT not in open_kinds:
            self._judge_results()

    def _clock_is_bad(self) -> bool:
        last_utc = self.pulse.status_utc
        set_back = last_utc is not None and last_utc - self.status.time_utc > _CLOCK_SLIP
        return set_back or any(fault.component is Component.CLOCK for fault in self.status.faults)

    def _judge_faults(self, kind: AlarmKind, excused: bool) -> None:
        storage = kind is AlarmKind.STORAGE_FULL
        faults = [f for f in self.status.faults if (f.component is Component.STORAGE) == storage]
        last_heard_utc = self.pulse.faults_heard_utc.get(kind)
        quiet_for = timedelta(seconds=self.settings.fault_clear_s)
        if faults and not excused:
            self.pulse.faults_heard_utc[kind] = self.heard_utc
            components = " and ".join(sorted({fault.component for fault in faults}))
            summary = (
                "The station has no room for readings and has stopped observing."
                if storage
                else f"The station reports a fault of its {components}."
            )
            evidence = "; ".join(f"{fault.component}: {fault.detail}" for fault in faults)
            self.alarms.hold(kind, self.heard_utc, Finding(summary, evidence))
        elif not faults and last_heard_utc and self.heard_utc - last_heard_utc >= quiet_for:
            del self.pulse.faults_heard_utc[kind]
            self.alarms.clear(kind, self.heard_utc, "The fault is gone.")

    def _wait_from(self, time_utc: datetime | None) -> None:
        self.pulse.waiting_since_utc = time_utc
        self.pulse.next_count_s = self.pulse.overdue_heard_utc = None

    def _judge_results(self) -> None:
        pulse, status = self.pulse, self.status
        if status.moon_window is None:
            self._wait_from(None)
            return
        if pulse.next_count_s and status.time_utc.timestamp() < pulse.next_count_s:
            return
        since_utc = pulse.waiting_since_utc or status.time_utc
        since_utc = max(since_utc, self._latest_valid_utc() or since_utc)
        if since_utc != pulse.waiting_since_utc:
            self._wait_from(since_utc)
        if pulse.overdue_heard_utc:
            self._raise_unless_results_are_on_their_way(since_utc, pulse.overdue_heard_utc)
            return
        limit_h = self.settings.no_result_moon_h
        hours = (status.time_utc - since_utc) / timedelta(hours=1)
        if hours >= limit_h:
            hours = moon_hours(status.station, status.moon_window, since_utc, status.time_utc)
        if hours >= limit_h:
            pulse.overdue_heard_utc = self.heard_utc
        else:
            pulse.next_count_s = status.time_utc.timestamp() + 3600 * max(limit_h - hours, 1)

    def _raise_unless_results_are_on_their_way(
        self, since_utc: datetime, overdue_heard_utc: datetime
    ) -> None:
        """A heartbeat overtakes a backlog, so give that time to arrive and be reduced."""
        if (self.heard_utc - overdue_heard_utc).total_seconds() < self.settings.silent_after_s:
            return
        finding = Finding(
            f"No valid result has come since {since_utc:%Y-%m-%d %H:%M} UTC, although the Moon "
            f"could be observed for over {self.settings.no_result_moon_h:g} hours.",
            f"The agent is {self.status.state}. {self.status.detail}".strip(),
        )
        self.alarms.hold(AlarmKind.NO_RESULT, self.status.time_utc, finding)

    def _latest_valid_utc(self) -> datetime | None:
        watch = alarm_watches.c
        query = select(watch.latest_valid_utc).where(watch.station == self.alarms.station)
        time_utc: datetime | None = self.alarms.connection.scalar(query)
        return time_utc
