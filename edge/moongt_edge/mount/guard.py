"""The rules that every move must pass, and routes that pass them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from moongt_edge.devices.interfaces import Position
from moongt_edge.mount.horizon import Horizon
from moongt_edge.mount.slew import slew_s, swept, time_limit_s, travel_deg
from moongt_edge.settings import MountSettings
from moongt_edge.sky.angles import SKY_RATE_DEG_S, Direction
from moongt_edge.sky.ephemeris import Sky
from moongt_edge.sky.refraction import lift_deg
from moongt_schemas.observation import Source

LONGEST_TURN_DEG = 170
"""Some controllers take the short way round. Under half a turn, that is the way we checked."""
DWELL_S = 180
"""How long a position must stay clear of the Sun: more than a hung analyser can keep us there."""
DETOUR_ELEVATIONS_DEG = (90, 75, 60, 45, 30, 15, 5)
MEAN_REFRACTIVITY = 320


class UnsafeMoveError(Exception):
    def __init__(self, rule: str, target: Position) -> None:
        where = f"azimuth {target.az_deg:.2f}°, elevation {target.el_deg:.2f}°"
        super().__init__(f"the move to {where} {rule}")
        self.rule = rule


@dataclass(frozen=True)
class Guard:
    """Keeps the dish within its limits, above the horizon mask and away from the Sun.

    A dish that somebody left under the mask or near the Sun may be moved out, but no deeper in.
    """

    mount: MountSettings
    horizon: Horizon
    sky: Sky
    sun_deg: float
    """0 only while the Sun itself is observed."""
    step_deg: float = 0.01
    """The rotator's."""

    def approve(self, start: Position, target: Position, time_s: float) -> Position:
        """The position to send: `target` as the rotator will round it."""
        numbers = (start.az_deg, start.el_deg, target.az_deg, target.el_deg, time_s)
        if not all(abs(number) < 1e12 for number in numbers):
            raise UnsafeMoveError("holds a value that is not a number", target)
        asked, target = target, self._rounded(target)
        if not all(self.mount.allows(each.az_deg, each.el_deg) for each in (asked, target)):
            raise UnsafeMoveError("leaves the mount's limits", target)
        if abs(target.az_deg - start.az_deg) >= 180:
            raise UnsafeMoveError("is half a turn or more", target)
        if self._under_mask(start, target):
            raise UnsafeMoveError("goes under the horizon mask", target)
        if self.sun_deg and self._near_sun(start, target, time_s):
            raise UnsafeMoveError("passes too near the Sun", target)
        return target

    def route(self, start: Position, target: Position, time_s: float) -> list[Position]:
        """Approved moves that end at `target`: straight if that is safe, else by a detour."""
        refusals = []
        for corners in self._ways(start, target):
            try:
                return self._approve_all(start, corners, time_s)
            except UnsafeMoveError as refusal:
                refusals.append(refusal)
        raise refusals[0]

    def nearest_allowed(self, position: Position) -> Position:
        """Within the limits and above the mask. The Sun is not considered."""
        mount = self.mount
        az_deg = min(max(position.az_deg, mount.min_az_deg), mount.max_az_deg)
        true_az_deg = az_deg - mount.az_offset_deg
        mask_deg = self.horizon.highest_deg(
            true_az_deg - self.step_deg, true_az_deg + self.step_deg
        )
        floor_deg = max(mount.min_el_deg, mask_deg + mount.el_offset_deg + self.step_deg)
        return Position(az_deg, min(max(position.el_deg, floor_deg), mount.max_el_deg))

    def sun_is_closing_in(self, position: Position, time_s: float) -> bool:
        """True early enough for a dish that stands here to leave."""
        return self.sun_deg > 0 and self._near_sun(position, position, time_s)

    def route_s(self, start: Position, route: list[Position]) -> float:
        """About how long a route takes."""
        legs_s = (slew_s(travel_deg(*leg), self.mount) for leg in pairwise([start, *route]))
        return float(sum(leg_s + self.mount.settle_s + 1 for leg_s in legs_s))

    def _ways(self, start: Position, target: Position) -> Iterator[list[Position]]:
        yield [target]
        mount = self.mount
        az_deg = min(max(start.az_deg, mount.min_az_deg), mount.max_az_deg)
        for el_deg in (target.el_deg, start.el_deg, *DETOUR_ELEVATIONS_DEG):
            el_deg = min(max(el_deg, mount.min_el_deg), mount.max_el_deg)
            yield [Position(az_deg, el_deg), Position(target.az_deg, el_deg), target]

    def _approve_all(
        self, start: Position, corners: list[Position], time_s: float
    ) -> list[Position]:
        route: list[Position] = []
        for leg in pairwise([start, *corners]):
            for point in _in_part_turns(*leg):
                if not route:
                    route.append(self.approve(start, point, time_s))
                elif point != route[-1]:
                    later_s = time_s + self.route_s(start, route)
                    route.append(self.approve(route[-1], point, later_s))
        return route

    def _rounded(self, target: Position) -> Position:
        mount = self.mount
        return Position(
            _to_step(target.az_deg, self.step_deg, mount.min_az_deg, mount.max_az_deg),
            _to_step(target.el_deg, self.step_deg, mount.min_el_deg, mount.max_el_deg),
        )

    def _under_mask(self, start: Position, target: Position) -> bool:
        if not self.mount.horizon or self._depth_deg(start, target) <= 0:
            return False
        straight_up = (
            abs(target.az_deg - start.az_deg) <= self.step_deg
            and self._depth_deg(target, target) <= 0
            and self._depth_deg(start, target)
            <= self._depth_deg(start, Position(target.az_deg, start.el_deg))
        )
        return not straight_up

    def _depth_deg(self, start: Position, end: Position) -> float:
        return max(
            self.horizon.highest_deg(patch.min_az_deg, patch.max_az_deg) - patch.min_el_deg
            for patch in swept(start, end, self.mount)
        )

    def _near_sun(self, start: Position, target: Position, time_s: float) -> bool:
        exposure_s = time_limit_s(travel_deg(start, target), self.mount) + DWELL_S
        drift_deg = SKY_RATE_DEG_S * exposure_s
        az_deg, el_deg = self.sky.direction(Source.SUN, time_s)
        if el_deg < -2 - drift_deg:
            return False
        sun = Direction(az_deg, el_deg + lift_deg(el_deg, MEAN_REFRACTIVITY))

        def distance_deg(one: Position, other: Position) -> float:
            return min(patch.distance_deg(sun) for patch in swept(one, other, self.mount))

        needed_deg, nearest_deg = self.sun_deg + drift_deg, distance_deg(start, target)
        if nearest_deg >= needed_deg:
            return False
        leaving = nearest_deg >= distance_deg(start, start) - self.step_deg
        return not (leaving and distance_deg(target, target) >= needed_deg)


def _in_part_turns(start: Position, end: Position) -> Iterator[Position]:
    turn_deg, rise_deg = end.az_deg - start.az_deg, end.el_deg - start.el_deg
    # No mount turns further; `approve` refuses what is left over, and NaN.
    parts = math.ceil(abs(turn_deg) / LONGEST_TURN_DEG) if abs(turn_deg) <= 1080 else 1
    for part in range(1, parts):
        share = part / parts
        yield Position(start.az_deg + share * turn_deg, start.el_deg + share * rise_deg)
    yield end


def _to_step(angle_deg: float, step_deg: float, min_deg: float, max_deg: float) -> float:
    """The nearest step, or the next one where rounding alone would cross a limit."""
    rounded_deg = round(round(angle_deg / step_deg) * step_deg, 6)
    if angle_deg <= max_deg < rounded_deg:
        return round(rounded_deg - step_deg, 6)
    if rounded_deg < min_deg <= angle_deg:
        return round(rounded_deg + step_deg, 6)
    return rounded_deg
