"""Takes the readings of one plan."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import groupby

from moongt_edge.clock import Clock, StepDetector
from moongt_edge.devices.interfaces import DeviceError, Position
from moongt_edge.interruption import Hold, InterruptionError, Then
from moongt_edge.mount.dish import Dish, Watch
from moongt_edge.mount.pointing import Pointing
from moongt_edge.mount.slew import slew_s, travel_deg
from moongt_edge.observing.meter import Meter
from moongt_edge.observing.peak_up import centre_deg
from moongt_edge.planning.layout import CUTS, OVERHEAD_S
from moongt_edge.planning.plan import Plan
from moongt_edge.planning.profiles import Step
from moongt_edge.sky.angles import offset, signed_deg
from moongt_schemas.observation import Reading, ReadingKind, ReadingStatus
from moongt_schemas.status import Component

ATTEMPTS = 3
"""At one step, before the observation is given up."""

_GIVING_UP = {
    ReadingStatus.UNSETTLED: Hold(
        "the dish does not hold still; check the drives, or raise mount.settle_s",
        Then.PARK,
        Component.ROTATOR,
    ),
    ReadingStatus.OVERLOAD: Hold(
        "the analyser is overloaded; raise analyser.attenuation_db", Then.PARK, Component.ANALYSER
    ),
}


@dataclass
class Procedure:
    plan: Plan
    dish: Dish
    meter: Meter
    clock: Clock
    steps: StepDetector
    pointing: Pointing
    record: Callable[[Reading], object]
    watch: Watch

    def __post_init__(self) -> None:
        self._peak_across_deg = self._peak_up_deg = 0.0
        self._sets_began_s: float | None = None
        self._commanded: Position | None = None
        self._settled: Position | None = None
        self._analyser_error = ""

    def run(self) -> None:
        """Raises `InterruptionError` if it cannot finish."""
        placed = zip(self.plan.steps, self.plan.positions, strict=True)
        for kind, group in groupby(placed, key=lambda pair: pair[0].kind):
            readings = [self._good_reading(step, planned) for step, planned in group]
            if kind in CUTS:
                self._peak_up(kind, readings)

    def _good_reading(self, step: Step, planned: Position) -> Reading:
        """Every attempt is recorded, the bad ones marked as such."""
        for _ in range(ATTEMPTS):
            reading = self._read(step, *self._get_ready(step, planned))
            self.record(reading)
            if reading.status is ReadingStatus.OK:
                return reading
            self._commanded = None
            self.watch()
        failed = Hold(self._analyser_error, Then.PARK, Component.ANALYSER)
        raise InterruptionError(_GIVING_UP.get(reading.status, failed))

    def _get_ready(self, step: Step, planned: Position) -> tuple[Position, Position]:
        """Returns the commanded and the reported position."""
        if step.kind is ReadingKind.TRANSIT:
            if self._commanded is None:
                self._commanded, _ = self.dish.go(planned, self.watch)
            first_s = self.plan.times_s[0] - step.integration_s / 2
            self.dish.stand_until(first_s + step.not_before_s, self.watch)
            return self._commanded, self.dish.confirm()
        if step.kind not in CUTS:
            self._sets_began_s = self._sets_began_s or self.clock.now()
            self.dish.stand_until(self._sets_began_s + step.not_before_s, self.watch)
        if step.kind is ReadingKind.REF:
            return self.dish.go(planned, self.watch)
        here = self._settled
        if here is None:
            # How long the first slew takes is not known well enough to aim ahead of the source.
            _, here = self.dish.go(self._aim(step, planned, self.clock.now()), self.watch)
        return self.dish.go(self._aim_ahead(step, planned, here), self.watch)

    def _aim_ahead(self, step: Step, planned: Position, here: Position) -> Position:
        """At where the source will be in the middle of the reading."""
        mount, now_s = self.dish.guard.mount, self.clock.now()
        middle_s = now_s + mount.settle_s + OVERHEAD_S / 2 + step.integration_s / 2
        target = self._aim(step, planned, middle_s)
        move_s = float(slew_s(travel_deg(here, target), mount))
        return self._aim(step, planned, middle_s + move_s) if move_s > 1 else target

    def _aim(self, step: Step, planned: Position, time_s: float) -> Position:
        centre = self.dish.guard.sky.direction(self.plan.source, time_s)
        across_deg = step.across_deg + self._peak_across_deg
        where = offset(centre, across_deg, step.up_deg + self._peak_up_deg)
        return self.pointing.to_mount(where, planned.az_deg)

    def _read(self, step: Step, commanded: Position, before: Position) -> Reading:
        began_s = self.clock.now()
        status, power_dbm = self._power(step.integration_s)
        ended_s = self.clock.refresh()
        if self.steps.stepped():
            status, after, ended_s = ReadingStatus.CLOCK_STEP, before, began_s
        else:
            self.watch()
            after = self.dish.confirm()
        if status is ReadingStatus.OK and travel_deg(before, after) > self.dish.tolerance_deg:
            status = ReadingStatus.UNSETTLED
        self._settled = after
        reported = Position((before.az_deg + after.az_deg) / 2, (before.el_deg + after.el_deg) / 2)
        on_sky = self.pointing.to_sky(reported)
        return Reading(
            time_utc=datetime.fromtimestamp(round((began_s + ended_s) / 2, 3), UTC),
            kind=step.kind,
            status=status,
            power_dbm=power_dbm,
            integration_s=step.integration_s,
            azimuth_deg=round(on_sky.az_deg, 5),
            elevation_deg=round(min(on_sky.el_deg, 90), 5),
            commanded_az_deg=commanded.az_deg,
            commanded_el_deg=commanded.el_deg,
            reported_az_deg=round(reported.az_deg, 5),
            reported_el_deg=round(reported.el_deg, 5),
        )

    def _power(self, integration_s: float) -> tuple[ReadingStatus, float | None]:
        try:
            sample = self.meter.measure(integration_s, self.watch)
        except DeviceError as error:
            self._analyser_error = str(error)
            return ReadingStatus.FAILED, None
        if not -250 <= sample.power_dbm <= 60:
            self._analyser_error = f"the analyser read {sample.power_dbm:g} dBm, which cannot be"
            return ReadingStatus.FAILED, None
        return ReadingStatus.OVERLOAD if sample.overloaded else ReadingStatus.OK, sample.power_dbm

    def _peak_up(self, kind: ReadingKind, cut: list[Reading]) -> None:
        offsets_deg, powers_dbm = [], []
        for reading in cut:
            centre = self.dish.guard.sky.direction(self.plan.source, reading.time_utc.timestamp())
            turn_deg = signed_deg(reading.azimuth_deg - centre.az_deg)
            across_deg = turn_deg * math.cos(math.radians(centre.el_deg))
            up_deg = reading.elevation_deg - centre.el_deg
            offsets_deg.append(across_deg if kind is ReadingKind.SCAN_AZ else up_deg)
            powers_dbm.append(reading.power_dbm or 0)
        if kind is ReadingKind.SCAN_AZ:
            self._peak_across_deg = centre_deg(offsets_deg, powers_dbm)
        else:
            self._peak_up_deg = centre_deg(offsets_deg, powers_dbm)
