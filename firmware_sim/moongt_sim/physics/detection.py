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
    return -np.log(-np.expm1(-rng.standard_exponential(count) / max(looks, 1)))


def lowest(rng: np.random.Generator, looks: float, count: int) -> Floats:
    return rng.standard_exponential(count) / max(looks, 1)


def average(sweeps_mw: Floats, scale: Scale) -> Floats:
    """Point by point, over the rows."""
    mean: Floats
    if scale == "log":
        mean = np.exp(np.log(sweeps_mw).mean(axis=0))
    elif scale == "voltage":
        mean = np.sqrt(sweeps_mw).mean(axis=0) ** 2
    else:
        mean = sweeps_mw.mean(axis=0)
    return mean
