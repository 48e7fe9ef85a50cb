"""What a move between two positions takes: its time, and the sky that it may sweep."""

import math
from typing import NamedTuple

from moongt_edge.devices.interfaces import Position
from moongt_edge.settings import MountSettings
from moongt_edge.sky.angles import Direction, Values, maths, signed_deg


def travel_deg(start: Position, end: Position) -> float:
    return max(abs(end.az_deg - start.az_deg), abs(end.el_deg - start.el_deg))


def slew_s(distance_deg: Values, mount: MountSettings) -> Values:
    """From rest to rest, at a constant acceleration up to the slew rate."""
    m = maths(distance_deg)
    ramps_deg = m.minimum(distance_deg, mount.speed_deg_s**2 / mount.accel_deg_s2)
    cruise_s = (distance_deg - ramps_deg) / mount.speed_deg_s
    return 2 * m.sqrt(ramps_deg / mount.accel_deg_s2) + cruise_s


def braking_s(mount: MountSettings) -> float:
    return mount.speed_deg_s / mount.accel_deg_s2 + 1


def time_limit_s(distance_deg: float, mount: MountSettings) -> float:
    """A move that takes longer is stopped, which bounds how far the Sun goes meanwhile."""
    return 3 * float(slew_s(distance_deg, mount)) + mount.stall_s + mount.settle_s + 30


class Patch(NamedTuple):
    """A range of true azimuth by a range of elevation, not past the zenith."""

    min_az_deg: float
    max_az_deg: float
    min_el_deg: float
    max_el_deg: float

    def distance_deg(self, direction: Direction) -> float:
        """From the nearest point of the patch."""
        middle_deg = (self.min_az_deg + self.max_az_deg) / 2
        aside_deg = abs(signed_deg(direction.az_deg - middle_deg))
        aside = math.radians(max(0, aside_deg - (self.max_az_deg - middle_deg)))
        el = math.radians(direction.el_deg)
        # Along the nearest meridian the cosine of the distance is a sin(e) + b cos(e).
        a, b = math.sin(el), math.cos(el) * math.cos(aside)
        low, high = math.radians(self.min_el_deg), math.radians(self.max_el_deg)
        candidates = (low, high, min(max(math.atan2(a, b), low), high))
        cosine = max(a * math.sin(e) + b * math.cos(e) for e in candidates)
        return math.degrees(math.acos(max(-1, min(1, cosine))))


def swept(start: Position, end: Position, mount: MountSettings) -> list[Patch]:
    """Everywhere the beam can be on the way, whichever axis is faster or starts first."""
    left, right = sorted((start.az_deg - mount.az_offset_deg, end.az_deg - mount.az_offset_deg))
    low, high = sorted((start.el_deg - mount.el_offset_deg, end.el_deg - mount.el_offset_deg))
    patches = []
    if low <= 90:
        patches.append(Patch(left, right, low, min(high, 90)))
    if high > 90:  # Left flipped over the zenith by a pass.
        patches.append(Patch(left + 180, right + 180, 180 - high, 180 - max(low, 90)))
    return patches
