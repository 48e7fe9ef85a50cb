"""Where to stand so that the source drifts through the beam."""

from typing import NamedTuple

import numpy as np

from moongt_edge.devices.interfaces import Position
from moongt_edge.mount.pointing import Pointing
from moongt_edge.sky.angles import Direction, separation_deg
from moongt_edge.sky.ephemeris import Sky
from moongt_schemas.observation import Source

LONGEST_WAIT_S = 1800
GOOD_ENOUGH = 0.02
"""A miss by this part of the half cut costs under 0.1 dB on a point source."""


class Transit(NamedTuple):
    where: Direction
    start_s: float
    duration_s: float


def find_transit(
    sky: Sky, source: Source, ready_s: float, half_deg: float, pointing: Pointing, step_deg: float
) -> Transit:
    """A coarse rotator can stand only on its grid, so wait for the track to cross a grid point."""
    drift_deg = separation_deg(sky.direction(source, ready_s), sky.direction(source, ready_s + 60))
    half_s = float(60 * half_deg / drift_deg)
    times_s = ready_s + half_s + np.arange(LONGEST_WAIT_S)
    axes_deg = np.array(pointing.axes_deg(sky.direction(source, times_s)))
    grid_deg = np.round(axes_deg / step_deg) * step_deg
    miss_deg = separation_deg(Direction(*axes_deg), Direction(*grid_deg))
    # Of all the misses that are good enough, the earliest.
    best = np.argmin(np.maximum(miss_deg, GOOD_ENOUGH * half_deg))
    where = pointing.to_sky(Position(*grid_deg[:, best].tolist()))
    return Transit(where, float(times_s[best]) - half_s, 2 * half_s)
