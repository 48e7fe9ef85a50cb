"""What detectors and averaging make of Gaussian noise.

One look at noise, 1/bandwidth long, has an exponentially distributed power. Its mean in decibels
lies 2.51 dB under the mean power, and its mean voltage 1.05 dB under.
"""

import math
from typing import Literal

import numpy as np

from moongt_sim.physics.arrays import Floats

Scale = Literal["power", "voltage", "log"]


def smoothed(rng: np.random.Generator, scale: Scale, looks: float, count: int) -> Floats:
    """Powers, relative to the true mean, that each average some looks on one scale."""
    if looks < 2:
        return rng.standard_exponential(count)
    if scale == "power":
        return rng.standard_gamma(looks, count) / looks
    scatter = rng.standard_normal(count) / math.sqrt(looks)
    if scale == "log":
        return np.exp(math.pi / math.sqrt(6) * scatter - np.euler_gamma)
    return math.pi / 4 * (1 + math.sqrt(4 / math.pi - 1) * scatter) ** 2


def highest(rng: np.random.Generator, looks: float, count: int) -> Floats:
    peaks: Floats = -np.log(-np.expm1(-lowest(rng, looks, count)))
    return peaks


def lowest(rng: np.random.Generator, looks: float, count: int) -> Floats:
    return rng.exponential(1 / max(looks, 1), count)


def average(sweeps_mw: Floats, scale: Scale) -> Floats:
    """Point by point, over the rows."""
    if scale == "log":
        return np.exp(_by_point(np.log(sweeps_mw)))
    if scale == "voltage":
        return np.square(_by_point(np.sqrt(sweeps_mw)))
    return _by_point(sweeps_mw)


def _by_point(sweeps: Floats) -> Floats:
    return np.asarray(sweeps.mean(axis=0))
