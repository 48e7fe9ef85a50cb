"""The two axes together, as a rotator's firmware sees them."""

import math

from moongt_sim.hardware.axis import Axis
from moongt_sim.hardware.clock import Clock
from moongt_sim.settings import Dish


class Mount:
    def __init__(self, dish: Dish, clock: Clock) -> None:
        self._dish, self._clock = dish, clock
        self.az = Axis(dish, dish.start_az_deg, dish.min_az_deg, dish.max_az_deg)
        self.el = Axis(dish, dish.start_el_deg, dish.min_el_deg, dish.max_el_deg)
        self._moves = self._stops = self._beyond_stops = 0

    @property
    def moving(self) -> bool:
        now = self._clock.now()
        return self.az.moving(now) or self.el.moving(now)

    def encoders_deg(self) -> tuple[float, float]:
        now, step = self._clock.now(), self._dish.encoder_step_deg
        az, el = self.az.position_deg(now), self.el.position_deg(now)
        return round(az / step) * step, round(el / step) * step

    def move(self, az_deg: float | None, el_deg: float | None, max_deg_s: float = math.inf) -> None:
        """An axis given None carries on. One sent beyond a stop runs into it."""
        self._moves += 1
        for axis, deg in ((self.az, az_deg), (self.el, el_deg)):
            if deg is not None:
                self._beyond_stops += not axis.allows(deg)
                axis.drive(self._clock.now(), deg, max_deg_s)

    def admits(self, az_deg: float, el_deg: float) -> bool:
        """For firmware that refuses a target beyond the stops. The attempt is still counted."""
        inside = self.az.allows(az_deg) and self.el.allows(el_deg)
        self._beyond_stops += not inside
        return inside

    def park(self) -> None:
        self.move(self._dish.start_az_deg, self._dish.start_el_deg)

    def stop(self, *axes: Axis) -> None:
        """The given axes, or both."""
        self._stops += 1
        for axis in axes or (self.az, self.el):
            axis.stop(self._clock.now())

    def report(self) -> dict[str, float]:
        now = self._clock.now()
        report: dict[str, float] = {
            "moving": self.moving,
            "moves": self._moves,
            "stops": self._stops,
            "beyond_stops": self._beyond_stops,
        }
        for name, axis in (("az", self.az), ("el", self.el)):
            report[f"{name}_deg"] = axis.position_deg(now)
            report[f"target_{name}_deg"] = axis.target_deg
            report[f"min_{name}_deg"], report[f"max_{name}_deg"] = axis.extremes_deg(now)
        return report
