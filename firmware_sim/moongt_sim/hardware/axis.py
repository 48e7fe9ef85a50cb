"""One driven axis: limited speed and acceleration, ringing after a move, and two stops."""

import math
from collections import deque
from typing import NamedTuple

from moongt_sim.settings import Dish

_OVERSHOOT_SHARE = 0.1
_OVERSHOOT_DEG = 0.03


class _Leg(NamedTuple):
    """Constant acceleration from `start_s` until the next leg. The last leg is at rest."""

    start_s: float
    deg: float
    deg_s: float = 0
    deg_s2: float = 0
    ring_deg: float = 0


class Axis:
    def __init__(self, dish: Dish, start_deg: float, low_deg: float, high_deg: float) -> None:
        self.low_deg, self.high_deg = low_deg, high_deg
        self.target_deg = start_deg
        self._dish = dish
        self._stalled = False
        # Past legs stay for a while: a sweep asks afterwards where the dish was.
        self._legs = deque([_Leg(0, start_deg)], maxlen=1024)
        self._extremes_deg = (start_deg, start_deg)
        self._planned_s = 0.0

    def position_deg(self, unix_s: float) -> float:
        return self._state(unix_s)[0]

    def allows(self, deg: float) -> bool:
        return self.low_deg <= deg <= self.high_deg

    def moving(self, unix_s: float) -> bool:
        rest = self._legs[-1]
        return unix_s < rest.start_s + (self._dish.settle_s if rest.ring_deg else 0)

    def extremes_deg(self, unix_s: float) -> tuple[float, float]:
        """The least and the greatest position so far, ringing aside."""
        passed = [*self._extremes_deg, self.position_deg(unix_s)]
        for leg in reversed(self._legs):
            if leg.start_s < self._planned_s:
                break
            if leg.start_s <= unix_s:
                passed.append(self._within_stops(leg.deg))
        return min(passed), max(passed)

    def drive(self, unix_s: float, target_deg: float, max_deg_s: float = math.inf) -> None:
        self.target_deg = self._within_stops(target_deg)
        if self._stalled:
            return
        deg, deg_s = self._interrupt(unix_s)
        accel = self._dish.accel_deg_s2
        halt_deg = deg + deg_s * abs(deg_s) / (2 * accel)
        top_deg_s = min(self._dish.slew_deg_s, max_deg_s)
        if (self.target_deg - halt_deg) * deg_s < 0 or abs(deg_s) > top_deg_s * 1.000001:
            self._legs.append(_Leg(unix_s, deg, deg_s, -math.copysign(accel, deg_s)))
            unix_s, deg, deg_s = unix_s + abs(deg_s) / accel, halt_deg, 0.0
        self._run(unix_s, deg, abs(deg_s), top_deg_s)

    def stop(self, unix_s: float) -> None:
        deg, deg_s = self._state(unix_s)
        self.drive(unix_s, deg + deg_s * abs(deg_s) / (2 * self._dish.accel_deg_s2))

    def set_stalled(self, unix_s: float, stalled: bool) -> None:
        """A jam stops the axis dead. Once freed, it goes on to the last target."""
        was_stalled, self._stalled = self._stalled, stalled
        if stalled and not was_stalled:
            self._legs.append(_Leg(unix_s, self._interrupt(unix_s)[0]))
        elif was_stalled and not stalled:
            self.drive(unix_s, self.target_deg)

    def _run(self, unix_s: float, deg: float, speed: float, top_speed: float) -> None:
        """Speed up, cruise and brake, starting at rest or already heading for the target."""
        accel, distance = self._dish.accel_deg_s2, abs(self.target_deg - deg)
        sign = math.copysign(1, self.target_deg - deg)
        if peak := min(top_speed, math.sqrt(accel * distance + speed**2 / 2)):
            cruise_s = (distance - (2 * peak**2 - speed**2) / (2 * accel)) / peak
            stages = (((peak - speed) / accel, accel), (cruise_s, 0), (peak / accel, -accel))
            for seconds, push in stages:
                if seconds > 0:
                    self._legs.append(_Leg(unix_s, deg, sign * speed, sign * push))
                    deg += sign * (speed + push * seconds / 2) * seconds
                    unix_s, speed = unix_s + seconds, speed + push * seconds
        ring_deg = min(_OVERSHOOT_DEG, _OVERSHOOT_SHARE * distance) if self._dish.settle_s else 0
        self._legs.append(_Leg(unix_s, self.target_deg, ring_deg=sign * ring_deg))

    def _interrupt(self, unix_s: float) -> tuple[float, float]:
        state, self._extremes_deg = self._state(unix_s), self.extremes_deg(unix_s)
        self._planned_s = unix_s
        while self._legs and self._legs[-1].start_s >= unix_s:
            self._legs.pop()
        return state

    def _state(self, unix_s: float) -> tuple[float, float]:
        for leg in reversed(self._legs):
            if leg.start_s <= unix_s:
                break
        seconds = max(unix_s - leg.start_s, 0)
        deg = leg.deg + (leg.deg_s + leg.deg_s2 * seconds / 2) * seconds
        if leg.ring_deg:
            # Two swings, which have died to 5 % after `settle_s`.
            share = seconds / self._dish.settle_s
            deg += leg.ring_deg * math.exp(-3 * share) * math.sin(4 * math.pi * share)
        return self._within_stops(deg), leg.deg_s + leg.deg_s2 * seconds

    def _within_stops(self, deg: float) -> float:
        return min(max(deg, self.low_deg), self.high_deg)
