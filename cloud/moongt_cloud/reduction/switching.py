"""Y and K_EA from readings on the source, beside it and at the reference elevation.

Powers and their ratios are averaged in linear units.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from moongt_cloud.radiometry.robust import robust_sigma
from moongt_cloud.radiometry.units import Floats, Mask

_UNKNOWN_ERROR = 0.02
"""Relative error of a ratio whose readings are too few to show any scatter."""
_SHARED_COLD_SKY = 1.2
"""Neighbouring ratios share a cold-sky reading, so their scatter is too small by this much."""
_BURST_SIGMAS = 6.0
_LEAST_BURST = 0.01
_MEDIAN_WINDOW = 9


@dataclass(frozen=True)
class Ratio:
    """A mean ratio of powers and its standard error."""

    value: float
    error: float


@dataclass(frozen=True)
class Visits:
    """The mean time and power of each unbroken run of readings of one kind."""

    time_s: Floats
    power_mw: Floats
    count: Floats
    noise: float
    """The relative scatter of one reading within a run."""


def mean_ratio(ratios: Floats) -> Ratio:
    """The mean of independent ratios, with the error that their scatter shows."""
    mean = float(ratios.mean())
    spare = len(ratios) - 1
    if not spare:
        return Ratio(mean, mean * _UNKNOWN_ERROR)
    # Close to Student's t at 68 %: the scatter of a few readings is itself uncertain.
    widening = 1 + 0.7 / spare
    return Ratio(mean, widening * float(ratios.std(ddof=1)) / math.sqrt(len(ratios)))


def visits_of(time_s: Floats, power_mw: Floats, chosen: Mask, used: Mask) -> Visits:
    """Group the chosen readings, of which only those in `used` count. Times must ascend."""
    runs = np.cumsum(~chosen)[chosen & used]
    _, run, count = np.unique(runs, return_inverse=True, return_counts=True)
    power_mw = power_mw[chosen & used]
    mean_mw = np.bincount(run, power_mw) / count
    spare = max(1, len(run) - len(count))
    noise = math.sqrt(np.sum((power_mw / mean_mw[run] - 1) ** 2) / spare)
    return Visits(
        np.bincount(run, time_s[chosen & used]) / count, mean_mw, count.astype(float), noise
    )


def ratio_to_cold_sky(visits: Visits, cold: Visits) -> Ratio:
    """Each visit over the cold sky interpolated to its time, which cancels a drift of the gain."""
    ratios = visits.power_mw / np.interp(visits.time_s, cold.time_s, cold.power_mw)
    value = float(np.average(ratios, weights=visits.count))
    noise = max(visits.noise, cold.noise)
    within_visits = value * noise * math.sqrt(1 / visits.count.sum() + 1 / cold.count.sum())
    if len(ratios) == 1 and noise:
        return Ratio(value, within_visits)
    return Ratio(value, max(within_visits, _SHARED_COLD_SKY * mean_ratio(ratios).error))


def find_bursts(power_mw: Floats, kinds: list[Mask]) -> Mask:
    """Readings that stand far out from their neighbours of the same kind. Times must ascend."""
    levels = [np.log(power_mw[kind]) for kind in kinds]
    noise = max((_noise_of(level) for level in levels if len(level) > 2), default=math.inf)
    bursts = np.zeros(len(power_mw), dtype=bool)
    for kind, level in zip(kinds, levels, strict=True):
        if len(level) > 1:
            excess = np.abs(level - _running_median(level))
            bursts[kind] = excess > max(_BURST_SIGMAS * noise, _LEAST_BURST)
    return bursts


def _noise_of(level: Floats) -> float:
    """A trend inflates the first estimate and several bursts the second, so take the lesser."""
    return min(robust_sigma(level - np.median(level)), robust_sigma(np.diff(level)) / math.sqrt(2))


def _running_median(level: Floats) -> Floats:
    if len(level) <= _MEDIAN_WINDOW:
        # The lower of two middle values, since interference only ever adds power.
        return np.full_like(level, np.sort(level)[(len(level) - 1) // 2])
    padded = np.pad(level, _MEDIAN_WINDOW // 2, mode="reflect")
    return np.asarray(np.median(sliding_window_view(padded, _MEDIAN_WINDOW), axis=1))
