"""How far the readings of a scan may lie from the model, judged from its residuals."""

import math
from dataclasses import dataclass

import numpy as np

from moongt_cloud.radiometry.robust import robust_sigma
from moongt_cloud.radiometry.units import Floats, Mask

TOLERANCE = 0.002
"""No dish is exactly like the model. This share of the signal does not count as a misfit."""

_LEAST_NOISE = 1e-5
_COARSEST_STEP = 0.12
_MOST_JITTER = 0.15
_BURST_SIGMAS = 4.5
_TINY = 1e-100


@dataclass(frozen=True)
class Signal:
    """The model at each reading."""

    power: Floats
    slope: Floats
    """How fast the power changes with pointing."""
    weight: Floats
    """Where a wrong beam would show: greatest on the source, and nothing far from it."""

    def where(self, chosen: Mask) -> "Signal":
        return Signal(self.power[chosen], self.slope[chosen], self.weight[chosen])


@dataclass(frozen=True)
class Noise:
    radiometer: float
    """As a share of the power."""
    jitter: float = 0.0
    """Of the pointing, from wind and encoder steps."""
    misfit: float = TOLERANCE
    """As a share of the signal."""

    def random(self, signal: Signal) -> Floats:
        return np.hypot(self.radiometer * signal.power, self.jitter * signal.slope)

    def sigma(self, signal: Signal) -> Floats:
        return np.hypot(self.random(signal), self.misfit * signal.weight)


def radiometer_noise(relative: Floats) -> float:
    """From the steps between neighbours, which a smooth misfit or a drift hardly changes."""
    steps = np.diff(relative)
    # Readings rounded to 0.01 dB often repeat, and then the median step says nothing.
    limit = 3.5 * max(robust_sigma(steps), np.min(np.abs(steps), where=steps != 0, initial=1))
    return max(_LEAST_NOISE, math.sqrt(np.mean(steps[np.abs(steps) <= limit] ** 2) / 2))


def rounding_noise(power: Floats) -> float:
    """What an instrument adds by reading in steps of so many decibels."""
    steps = np.diff(np.log(np.unique(power)))
    return min(_COARSEST_STEP, float(steps.min(initial=math.inf))) / math.sqrt(12)


def judge_noise(residual: Floats, signal: Signal, rounding: float) -> Noise:
    """Split the residuals into radiometer noise, jitter and misfit. Bursts must be left out."""
    relative = residual / signal.power
    flat = signal.slope <= np.quantile(signal.slope, 0.7)
    radiometer = max(rounding, radiometer_noise(relative[flat]))
    left = np.diff(residual) ** 2 / 2 - (radiometer * signal.power[1:]) ** 2
    slope_squared = (signal.slope[1:] ** 2 + signal.slope[:-1] ** 2) / 2
    jitter = min(_MOST_JITTER, _scale_of(left, slope_squared))
    left = residual**2 - Noise(radiometer, jitter).random(signal) ** 2
    return Noise(radiometer, jitter, max(TOLERANCE, _scale_of(left, signal.weight**2)))


def find_bursts(residual: Floats, signal: Signal, radiometer: float) -> Mask:
    """Readings far from the model. Misfit or jitter that many readings share makes no bursts."""
    scores = residual / Noise(radiometer).sigma(signal)
    spreads = np.full(len(scores), max(1, robust_sigma(scores)))
    for exposure in (signal.weight, signal.slope):
        exposed = exposure >= exposure.max() / 3
        share = np.minimum(1, 2 * exposure / max(exposure.max(), _TINY))
        spreads = np.maximum(spreads, share * robust_sigma(scores[exposed]))
    return np.asarray(np.abs(scores) > _BURST_SIGMAS * spreads)


def _scale_of(variance: Floats, shape: Floats) -> float:
    """The s for which `variance` is about s² times `shape`."""
    return math.sqrt(max(0, float(variance @ shape)) / max(float(shape @ shape), _TINY))
