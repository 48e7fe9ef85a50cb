"""The Moon's disc temperature over a month: a mean, a swing, and a lag behind the full Moon."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from moongt_cloud.radiometry.units import Floats, Mask
from moongt_cloud.small_dish.robust import clipped_fit
from moongt_schemas.errors import InputError

SYNODIC_MONTH_DAYS = 29.5306

_DEGREES_A_DAY = 360 / SYNODIC_MONTH_DAYS
_LEAST_DAYS = 6
_WIDEST_GAP_DEG = 200


@dataclass(frozen=True)
class LunationFit:
    """T = mean − amplitude · cos(phase − lag), with phase 0° at new Moon, as Daywitt has it.

    Errors are one standard deviation. Battaglia's sin(phase − φ0) has φ0 = lag + 90°.
    """

    mean_k: float
    mean_error_k: float
    amplitude_k: float
    amplitude_error_k: float
    lag_deg: float
    """From the full Moon to the warmest phase, between -180° and 180°."""
    lag_error_deg: float
    scatter_k: float
    phase_deg: Floats
    temperature_k: Floats
    kept: Mask
    """False for outliers."""

    @property
    def lag_days(self) -> float:
        return self.lag_deg / _DEGREES_A_DAY

    def temperature_at(self, phase_deg: ArrayLike) -> Floats:
        turn = np.radians(np.asarray(phase_deg, dtype=float) - self.lag_deg)
        return self.mean_k - self.amplitude_k * np.cos(turn)


def fit_lunation(
    phase_deg: ArrayLike, temperature_k: ArrayLike, *, scale_error_pct: float = 0
) -> LunationFit:
    """Battaglia's least-squares sine (equations 10 and 11), after dropping outliers.

    `scale_error_pct` is the calibration's error. It is common to all points, so the scatter cannot
    show it; it is added to the errors of the mean and the amplitude.
    """
    phases = np.asarray(phase_deg, dtype=float) % 360
    temperatures = np.asarray(temperature_k, dtype=float)
    _check_coverage(phases)
    turn = np.radians(phases)
    design = np.column_stack([np.ones(len(turn)), -np.cos(turn), -np.sin(turn)])
    coefficients, kept = clipped_fit(design, temperatures)
    _check_coverage(phases[kept])
    residuals = (temperatures - design @ coefficients)[kept]
    mean, amplitude = coefficients[0], math.hypot(*coefficients[1:])
    lag = math.atan2(coefficients[2], coefficients[1])
    # The rows turn the cosine and sine terms into the amplitude and the arc across it.
    axes = np.array(
        [[1, 0, 0], [0, math.cos(lag), math.sin(lag)], [0, -math.sin(lag), math.cos(lag)]]
    )
    errors = _errors(design[kept] @ axes.T, residuals, phases[kept])
    return LunationFit(
        mean_k=float(mean),
        mean_error_k=math.hypot(errors[0], mean * scale_error_pct / 100),
        amplitude_k=amplitude,
        amplitude_error_k=math.hypot(errors[1], amplitude * scale_error_pct / 100),
        lag_deg=math.degrees(lag),
        lag_error_deg=math.degrees(errors[2] / amplitude)
        if errors[2] < math.pi * amplitude
        else 180,
        scatter_k=float(np.std(residuals, ddof=3)),
        phase_deg=phases,
        temperature_k=temperatures,
        kept=kept,
    )


def _check_coverage(phases: Floats) -> None:
    days = len(np.unique(phases // _DEGREES_A_DAY))
    ordered = np.sort(phases)
    if days < _LEAST_DAYS or np.diff(ordered, append=ordered[0] + 360).max() > _WIDEST_GAP_DEG:
        raise InputError(
            f"a lunation needs values on at least {_LEAST_DAYS} days, spread over half the month"
        )


def _errors(design: Floats, residuals: Floats, phases: Floats) -> Floats:
    """The larger of the plain errors and those from leaving out each day in turn.

    The values of one night share its weather, so they are not independent.
    """
    plain = np.var(residuals, ddof=3) * np.diag(np.linalg.inv(design.T @ design))
    day = phases // _DEGREES_A_DAY
    shifts = [np.linalg.lstsq(design[day != d], residuals[day != d])[0] for d in np.unique(day)]
    errors: Floats = np.sqrt(np.maximum(plain, (len(shifts) - 1) * np.var(shifts, axis=0)))
    return errors
