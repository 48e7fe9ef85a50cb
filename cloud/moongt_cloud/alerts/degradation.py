"""The alarms for a loss against the baseline: of one station, or of the model for all of them."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta

from moongt_cloud.alerts.detection.detector import Detector, Trip
from moongt_cloud.alerts.detection.diagnosis import Diagnosis, diagnose
from moongt_cloud.alerts.fleet import Poll, poll_peers
from moongt_cloud.alerts.watch import Watch
from moongt_cloud.store.alarm_log import AlarmLog, Finding
from moongt_cloud.store.alarm_store import open_alarms
from moongt_schemas.alarm import FLEET, AlarmKind, Cause

PATIENCE = timedelta(hours=25)
"""The Moon passes over every station within this time."""

_CAUSES = {
    Cause.RECEIVER_NOISE: "probably receiver noise",
    Cause.FOCUS_OR_SURFACE: "probably focus or surface",
    Cause.POINTING: "probably pointing",
    Cause.INTERFERENCE: "probably interference",
    Cause.UNKNOWN: "cause unknown",
}


@dataclass(frozen=True)
class DegradationRule:
    alarms: AlarmLog
    step_db: float

    def judge(self, watch: Watch, time_utc: datetime, *, may_wait: bool = True) -> bool:
        """Raise or clear. True where the verdict has to wait for other stations to observe."""
        tripped = [(each, each.trip) for each in watch.detectors.values() if each.trip]
        if not tripped:
            self.alarms.clear(AlarmKind.DEGRADATION, time_utc, "G/T is back at its baseline.")
            self._end_model_shift(time_utc)
            self._look_for_a_common_rise(watch, time_utc)
            return False
        detector, trip = tripped[-1]
        if not detector.still_low(self.step_db):
            return False
        diagnosis = diagnose(detector, watch.interfered_share(detector.run[0].time_utc))
        if not diagnosis.local:
            poll = poll_peers(self.alarms.connection, self.alarms.station, trip.onset_utc)
            if self._shared(detector.run_loss_db, poll):
                self._blame_the_model(poll, time_utc)
                return False
            raised = AlarmKind.DEGRADATION in self.alarms.open_kinds()
            may_wait &= not raised and time_utc - trip.time_utc < PATIENCE
            if may_wait and poll.worth_waiting(detector.run_loss_db):
                return True
        self.alarms.hold(AlarmKind.DEGRADATION, time_utc, _finding(detector, trip, diagnosis))
        return False

    @property
    def _fleet(self) -> AlarmLog:
        return AlarmLog(self.alarms.connection, FLEET)

    def _shared(self, loss_db: float, poll: Poll) -> bool:
        if not poll.quorate:
            return False
        # Once a shift is known, one noisy peer must not turn it back into a station's fault.
        known = AlarmKind.MODEL_SHIFT in self._fleet.open_kinds()
        fleet_db = poll.median_db if known else poll.common_db
        leeway_db = max(0.7 * self.step_db, loss_db / 4)
        return fleet_db >= self.step_db / 3 and loss_db - poll.median_db <= leeway_db

    def _blame_the_model(self, poll: Poll, time_utc: datetime) -> None:
        self.alarms.clear(AlarmKind.DEGRADATION, time_utc, "The whole fleet shows this loss.")
        self._report_shift(poll, time_utc)

    def _look_for_a_common_rise(self, watch: Watch, time_utc: datetime) -> None:
        """No station alarms on a rise, but one that all show would hide their next losses."""
        for detector in watch.detectors.values():
            onset_utc = detector.high_since_utc(self.step_db)
            if onset_utc and detector.recent[-1].time_utc == time_utc:
                poll = poll_peers(self.alarms.connection, self.alarms.station, onset_utc)
                if poll.quorate and poll.common_gain_db >= self.step_db / 2:
                    self._report_shift(poll, time_utc)

    def _report_shift(self, poll: Poll, time_utc: datetime) -> None:
        side = "low" if poll.median_db > 0 else "high"
        finding = Finding(
            f"The whole fleet reads {abs(poll.median_db):.2f} dB {side}: "
            "suspect the flux model or the software, not the antennas.",
            f"It is the median of the {len(poll.losses_db)} other stations that have observed "
            f"since {self.alarms.station} first showed it.",
            loss_db=round(poll.median_db, 2),
        )
        self._fleet.hold(AlarmKind.MODEL_SHIFT, time_utc, finding)

    def _end_model_shift(self, time_utc: datetime) -> None:
        if AlarmKind.MODEL_SHIFT not in self._fleet.open_kinds():
            return
        poll = poll_peers(self.alarms.connection, self.alarms.station, time_utc - PATIENCE)
        for shift in open_alarms(self.alarms.connection, FLEET):
            direction = math.copysign(1, shift.loss_db or 0)
            if poll.quorate and direction * poll.median_db < self.step_db / 4:
                self._fleet.clear(shift.kind, time_utc, "The fleet is back at its baselines.")


def _finding(detector: Detector, trip: Trip, diagnosis: Diagnosis) -> Finding:
    loss_db = detector.run_below_baseline_db
    return Finding(
        f"G/T is {loss_db:.2f} dB below its baseline since {trip.onset_utc:%Y-%m-%d %H:%M} UTC, "
        f"{_CAUSES[diagnosis.cause]}.",
        diagnosis.evidence,
        loss_db=round(loss_db, 2),
        cause=diagnosis.cause,
    )
