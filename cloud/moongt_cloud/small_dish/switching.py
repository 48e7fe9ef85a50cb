"""Beam switching: the rise on the source, out of a drifting background (Monstein, section 3)."""

from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
from numpy.typing import ArrayLike, NDArray

from moongt_cloud.radiometry.units import Floats, Mask, require_within
from moongt_cloud.small_dish.fitting import CLIP_SIGMAS, clipped_fit, polynomial_terms, scatter
from moongt_cloud.small_dish.series import in_time_order
from moongt_schemas.errors import InputError

_LEAST_DWELLS = 5
_STRETCH_S = 3600
_MEDIAN_PENALTY = 1.2533
"""A median's standard error over a mean's, for normal noise."""


@dataclass(frozen=True)
class SwitchedRise:
    """The result of a stretch of on and off readings, with the readings in time order."""

    rise_db: float
    """The Y factor."""
    error_db: float
    """One standard deviation."""
    time_s: Floats
    power_db: Floats
    on_source: Mask
    baseline_db: Floats
    """The fitted cold sky."""
    kept: Mask
    """False for outliers: interference, and readings taken while the dish moved."""


def switched_rise(
    time_s: ArrayLike, power_db: ArrayLike, on_source: ArrayLike, *, degree: int = 4
) -> SwitchedRise:
    """Fits a polynomial baseline, drops outliers, and takes the median of on less that of off.

    The baseline is fitted to the on readings too, with a step between the two, so that it holds at
    the ends. Its degree is lowered where there are too few switches to tell it from that step.
    About an hour of readings suits the default degree; `hourly_rises` cuts a longer series up.
    """
    require_within("the baseline's degree", degree, 0, 10)
    times, power, on_level = in_time_order(time_s, power_db, on_source)
    on = on_level != 0
    dwell = np.cumsum(np.diff(on, prepend=on[:1]))
    dwells = len(np.unique(dwell))
    if dwells < _LEAST_DWELLS:
        raise InputError(
            f"beam switching needs at least {_LEAST_DWELLS} turns on and off the source; "
            f"these readings have {dwells}"
        )
    design = np.column_stack([polynomial_terms(times, min(degree, dwells // 2 - 1)), on])
    coefficients, kept = clipped_fit(design, power)
    if len(np.unique(dwell[kept])) <= design.shape[1] or len(np.unique(on[kept])) < 2:
        raise InputError("too many readings are outliers; look for interference in the plot")
    baseline = design[:, :-1] @ coefficients[:-1]
    above = power - baseline
    rise_db = float(np.median(above[kept & on]) - np.median(above[kept & ~on]))
    error_db = _error_db(design[kept], (power - design @ coefficients)[kept], dwell[kept])
    if rise_db < -CLIP_SIGMAS * error_db:
        raise InputError(
            f"the on readings are {-rise_db:.2f} dB below the off readings; check that the two "
            "are not swapped, and the sign of a detector's slope"
        )
    return SwitchedRise(
        rise_db=rise_db,
        error_db=error_db,
        time_s=times,
        power_db=power,
        on_source=on,
        baseline_db=baseline,
        kept=kept,
    )


def hourly_rises(
    time_s: ArrayLike, power_db: ArrayLike, on_source: ArrayLike, *, degree: int = 4
) -> tuple[list[SwitchedRise], list[str]]:
    """A rise for each stretch of about an hour, and a note for each stretch that gave none."""
    times, power, on = in_time_order(time_s, power_db, on_source)
    rises, notes, failure = [], [], None
    for part in _stretches(times):
        try:
            rises.append(switched_rise(times[part], power[part], on[part], degree=degree))
        except InputError as error:
            start, failure = datetime.fromtimestamp(times[part[0]], UTC), error
            notes.append(f"Left out the stretch from {start:%Y-%m-%d %H:%M} UTC: {error}.")
    if failure and not rises:
        raise failure
    return rises, notes


def _stretches(times: Floats) -> list[NDArray[np.intp]]:
    """The indices of each stretch. None spans a pause, over which a baseline would not hold."""
    runs = np.split(np.arange(len(times)), np.flatnonzero(np.diff(times) > _STRETCH_S / 4) + 1)
    return [
        part
        for run in runs
        for part in np.array_split(run, max(1, round(float(np.ptp(times[run])) / _STRETCH_S)))
    ]


def _error_db(design: Floats, residuals: Floats, dwell: NDArray[np.int64]) -> float:
    """The larger of what the readings' noise implies and what the turns' scatter shows.

    Gain wanders within minutes, so the readings of one turn are not independent.
    """
    _, turn, counts = np.unique(dwell, return_inverse=True, return_counts=True)
    turn_means = np.bincount(turn, residuals) / counts
    wander = np.sum(counts * turn_means**2) / (len(counts) - design.shape[1])
    noise = scatter(residuals) ** 2
    variance = max(wander, noise) + (_MEDIAN_PENALTY**2 - 1) * noise
    return float(np.sqrt(variance * np.linalg.pinv(design.T @ design)[-1, -1]))
