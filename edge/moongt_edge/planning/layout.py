"""Puts a procedure's steps on the sky and on the clock."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from moongt_edge.mount.slew import slew_s
from moongt_edge.planning.profiles import Step
from moongt_edge.settings import MountSettings
from moongt_edge.sky.angles import Direction, Values, offset, signed_deg
from moongt_edge.sky.ephemeris import Sky
from moongt_schemas.observation import ReadingKind, Source

CUTS = (ReadingKind.SCAN_AZ, ReadingKind.SCAN_EL)
OVERHEAD_S = 0.6
"""Ringing and round trips, for each step."""


@dataclass(frozen=True)
class Layout:
    steps: list[Step]
    times_s: Values
    where: Direction
    """Azimuth runs on through north, without a jump."""
    source: Direction

    def of_kind(self, *kinds: ReadingKind) -> Values:
        return np.array([step.kind in kinds for step in self.steps])

    def with_reference_at(self, az_deg: Values) -> Self:
        """The time for the longer slew is not added here; `Planner` adds it to the plan's end."""
        where = np.where(self.of_kind(ReadingKind.REF), az_deg, self.where.az_deg)
        return replace(self, where=Direction(where, self.where.el_deg))


def lay_out(
    steps: list[Step],
    sky: Sky,
    source: Source,
    start_s: float,
    mount: MountSettings,
    reference_el_deg: float,
    fixed: Direction | None = None,
) -> Layout:
    """A reference lies below the last off position. A transit stands at `fixed`."""
    kinds = [step.kind for step in steps]
    across_deg, up_deg = np.transpose([(step.across_deg, step.up_deg) for step in steps])
    is_reference = np.array([kind is ReadingKind.REF for kind in kinds])
    anchors = _anchors(kinds)
    times_s = np.full(len(steps), start_s)
    # The times depend on the slews, and those a little on the times.
    for _ in range(2):
        track = sky.direction(source, times_s)
        track = Direction(np.unwrap(track.az_deg, period=360), track.el_deg)
        aim = offset(track, across_deg, up_deg)
        if fixed:
            still = np.array([kind is ReadingKind.TRANSIT for kind in kinds])
            aim.az_deg[still] = track.az_deg[0] + signed_deg(fixed.az_deg - track.az_deg[0])
            aim.el_deg[still] = fixed.el_deg
        where = Direction(aim.az_deg[anchors], np.where(is_reference, reference_el_deg, aim.el_deg))
        times_s = _times_s(steps, where, start_s, mount)
    return Layout(steps, times_s, where, track)


def moves_s(where: Direction, mount: MountSettings) -> Values:
    """How long the move to each step takes; nothing for the first."""
    turns_deg, rises_deg = (np.abs(np.diff(axis, prepend=axis[0])) for axis in where)
    return slew_s(np.maximum(turns_deg, rises_deg), mount)


def _anchors(kinds: list[ReadingKind]) -> list[int]:
    """For each step, the step whose azimuth it takes."""
    anchors, last = [], 0
    for index, kind in enumerate(kinds):
        if kind is ReadingKind.OFF:
            last = index
        anchors.append(last if kind is ReadingKind.REF else index)
    return anchors


def _times_s(steps: list[Step], where: Direction, start_s: float, mount: MountSettings) -> Values:
    times_s, time_s, sets_began_s = [], start_s, None
    for step, move_s in zip(steps, moves_s(where, mount).tolist(), strict=True):
        if step.kind not in CUTS:
            sets_began_s = sets_began_s or time_s
            time_s = max(time_s, sets_began_s + step.not_before_s)
        if step.kind is not ReadingKind.TRANSIT:
            time_s += move_s + mount.settle_s + OVERHEAD_S
        times_s.append(time_s + step.integration_s / 2)
        time_s += step.integration_s
    return np.array(times_s)
