"""Feeds results, heartbeats and the passing of time to the alarm rules.

Each call works in the caller's transaction, so a result and its alarm are committed together.
"""

from datetime import datetime, timedelta

from sqlalchemy import Connection, select

from moongt_cloud.alerts import heartbeats
from moongt_cloud.alerts.contract import judge_contract
from moongt_cloud.alerts.degradation import PATIENCE, DegradationRule
from moongt_cloud.alerts.detection.sample import sample_of
from moongt_cloud.alerts.settings import AlertSettings
from moongt_cloud.alerts.watch import Watch, lock_watch, save_watch, update_watch
from moongt_cloud.store.alarm_log import AlarmLog, Finding
from moongt_cloud.store.alarm_store import in_maintenance, under_maintenance
from moongt_cloud.store.alarm_tables import alarm_watches
from moongt_cloud.store.tables import results
from moongt_schemas.alarm import AlarmKind, Cause
from moongt_schemas.result import Result
from moongt_schemas.status import Status

_SPOILED_IN_A_ROW = 12
_SPOILED_FOR = timedelta(days=2)
_DEAF_AFTER = timedelta(seconds=60)
_TIME_TO_RECONNECT_S = 180


class AlertEngine:
    def __init__(self, settings: AlertSettings) -> None:
        self._settings = settings
        self._ticks_utc: tuple[datetime, datetime] | None = None
        """The first and the last of this consumer's unbroken ticks."""

    def on_result(self, connection: Connection, result: Result) -> None:
        """A repeat, or a result older than one already judged, changes nothing."""
        watch, not_before_utc = lock_watch(connection, result.station)
        if not watch.is_news(result):
            return
        watch.latest_utc = result.time_utc
        alarms = AlarmLog(connection, result.station)
        if result.valid:
            watch.latest_valid_utc = result.time_utc
            watch.spoiled_since_utc, watch.spoiled_count = None, 0
            update_watch(
                connection, result.station, latest_valid_utc=result.time_utc, latest_loss_db=None
            )
            alarms.clear(AlarmKind.NO_RESULT, result.time_utc, "A valid result has come.")
        superseded = not_before_utc is not None and result.time_utc < not_before_utc
        if not superseded and not in_maintenance(connection, result.station, result.time_utc):
            self._judge(alarms, watch, result)
        save_watch(connection, result.station, watch)

    def on_reprocessed(self, connection: Connection, station: str) -> None:
        """Learn the baseline again from the station's present results. It raises nothing."""
        watch, not_before_utc = lock_watch(connection, station)
        column = results.c
        query = select(column.document).where(
            column.station == station,
            column.valid,
            ~column.superseded,
            ~under_maintenance(station, column.time_utc),
        )
        if not_before_utc:
            query = query.where(column.time_utc >= not_before_utc)
        watch.detectors, watch.margins_db = {}, []
        for document in connection.scalars(query.order_by(column.time_utc)):
            result = Result.model_validate_json(document)
            if sample := sample_of(result):
                watch.detector_for(result).add(sample, self._settings.step_db)
                watch.latest_valid_utc = result.time_utc
        save_watch(connection, station, watch)

    def on_status(self, connection: Connection, status: Status, heard_utc: datetime) -> None:
        heartbeats.hear(connection, status, heard_utc, self._settings)

    def on_tick(self, connection: Connection, now_utc: datetime) -> None:
        """Call every few seconds, and only while connected to the broker."""
        if self._has_listened_long_enough(now_utc):
            heartbeats.report_silence(connection, now_utc)
        self._release_held_verdicts(connection, now_utc)

    def _judge(self, alarms: AlarmLog, watch: Watch, result: Result) -> None:
        watch.note_interference(result)
        if not result.valid:
            _count_spoiled(alarms, watch, result)
            return
        detector = watch.detector_for(result)
        judge_contract(alarms, watch, detector, result)
        if sample := sample_of(result):
            detector.add(sample, self._settings.step_db)
            held = DegradationRule(alarms, self._settings.step_db).judge(watch, result.time_utc)
            update_watch(
                alarms.connection,
                result.station,
                latest_loss_db=detector.loss_db(sample) if detector.baseline else None,
                held=held,
                release_utc=None,
            )

    def _has_listened_long_enough(self, now_utc: datetime) -> bool:
        """After an outage of the consumer or the broker, stations need time to come back."""
        first_utc, last_utc = self._ticks_utc or (now_utc, now_utc)
        if now_utc - last_utc > _DEAF_AFTER:
            first_utc = now_utc
        self._ticks_utc = first_utc, now_utc
        needed_s = min(self._settings.silent_after_s, _TIME_TO_RECONNECT_S)
        return (now_utc - first_utc).total_seconds() >= needed_s

    def _release_held_verdicts(self, connection: Connection, now_utc: datetime) -> None:
        """A verdict waits for other stations at most a day, even if no more results come."""
        column = alarm_watches.c
        due = column.release_utc.is_(None) | (column.release_utc <= now_utc)
        query = select(column.station, column.release_utc, column.latest_valid_utc).where(
            column.held, due, ~under_maintenance(column.station, now_utc)
        )
        for row in connection.execute(
            query.with_for_update(of=alarm_watches, skip_locked=True)
        ).all():
            if row.release_utc is None:
                update_watch(connection, row.station, release_utc=now_utc + PATIENCE)
                continue
            watch, _ = lock_watch(connection, row.station)
            rule = DegradationRule(AlarmLog(connection, row.station), self._settings.step_db)
            rule.judge(watch, row.latest_valid_utc, may_wait=False)
            update_watch(connection, row.station, held=False, release_utc=None)


def _count_spoiled(alarms: AlarmLog, watch: Watch, result: Result) -> None:
    since_utc = watch.spoiled_since_utc = watch.spoiled_since_utc or result.time_utc
    watch.spoiled_count += 1
    if watch.spoiled_count < _SPOILED_IN_A_ROW or result.time_utc - since_utc < _SPOILED_FOR:
        return
    finding = Finding(
        f"Every observation since {since_utc:%Y-%m-%d %H:%M} UTC has been spoiled.",
        f"The last of {watch.spoiled_count}: {result.reason}",
        cause=Cause.INTERFERENCE if watch.interfered_share(since_utc) > 0.5 else None,
    )
    alarms.hold(AlarmKind.NO_RESULT, result.time_utc, finding)
