"""The Moon's disc temperature over a month: a mean, a swing, and a lag behind the full Moon."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from moongt_cloud.radiometry.air import air_mass
from moongt_cloud.radiometry.units import Floats, Mask, require_within
from moongt_cloud.small_dish.fitting import clipped_fit
from moongt_cloud.small_dish.series import checked_columns
from moongt_schemas.errors import InputError

SYNODIC_MONTH_DAYS = 29.5306

_DEGREES_A_DAY = 360 / SYNODIC_MONTH_DAYS
_LEAST_DAYS = 6
_LEAST_ELEVATION_RANGE_DEG = 5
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
    """Less any fitted trend with elevation."""
    kept: Mask
    """False for outliers."""

    @property
    def lag_days(self) -> float:
        return self.lag_deg / _DEGREES_A_DAY

    def temperature_at(self, phase_deg: ArrayLike) -> Floats:
        turn = np.radians(np.asarray(phase_deg, dtype=float) - self.lag_deg)
        temperature_k: Floats = self.mean_k - self.amplitude_k * np.cos(turn)
        return temperature_k


def fit_lunation(
    phase_deg: ArrayLike,
    temperature_k: ArrayLike,
    *,
    scale_error_pct: float = 0,
    elevation_deg: ArrayLike | None = None,
    calibration_elevation_deg: float | None = None,
) -> LunationFit:
    """Battaglia's least-squares sine (equations 10 and 11), after dropping outliers.

    `scale_error_pct` is the calibration's error. It is common to all points, so the scatter cannot
    show it; it is added to the errors of the mean and the amplitude.

    The ground and any error in the air's loss make the temperatures follow the elevation, which
    itself follows the phase for months on end. Give both elevation arguments to fit that trend too.
    """
    require_within("the calibration's error", scale_error_pct, 0, 100, "%")
    phases, temperatures = checked_columns(phase_deg, temperature_k)
    phases = phases % 360
    _check_coverage(phases)
    turn = np.radians(phases)
    design = np.column_stack([np.ones(len(turn)), -np.cos(turn), -np.sin(turn)])
    if elevation_deg is not None or calibration_elevation_deg is not None:
        trend = _extra_air_masses(phases, elevation_deg, calibration_elevation_deg)
        design = np.column_stack([design, trend])
    coefficients, kept = clipped_fit(design, temperatures)
    _check_coverage(phases[kept])
    residuals = (temperatures - design @ coefficients)[kept]
    mean, amplitude = coefficients[0], math.hypot(*coefficients[1:3])
    lag = math.atan2(coefficients[2], coefficients[1])
    # The rows turn the cosine and sine terms into the amplitude and the arc across it.
    axes = np.eye(design.shape[1])
    axes[1:3, 1:3] = [[math.cos(lag), math.sin(lag)], [-math.sin(lag), math.cos(lag)]]
    errors = _errors(design[kept] @ axes.T, residuals, phases[kept])
    return LunationFit(
        mean_k=float(mean),
        mean_error_k=math.hypot(errors[0], mean * scale_error_pct / 100),
        amplitude_k=amplitude,
        amplitude_error_k=math.hypot(errors[1], amplitude * scale_error_pct / 100),
        lag_deg=math.degrees(lag),
        lag_error_deg=min(math.degrees(errors[2] / amplitude), 180) if amplitude else 180,
        scatter_k=float(np.std(residuals, ddof=design.shape[1])),
        phase_deg=phases,
        temperature_k=temperatures - design[:, 3:] @ coefficients[3:],
        kept=kept,
    )


def _extra_air_masses(
    phases: Floats, elevation_deg: ArrayLike | None, calibration_deg: float | None
) -> Floats:
    if elevation_deg is None or calibration_deg is None:
        raise InputError("a trend with elevation needs the values' and the calibration's elevation")
    _, elevations = checked_columns(phases, elevation_deg)
    for elevation in (calibration_deg, elevations.min(), elevations.max()):
        require_within("an elevation", elevation, 1, 90, "degrees")
    if np.ptp(elevations) < _LEAST_ELEVATION_RANGE_DEG:
        raise InputError("the elevations differ too little to show a trend; fit without one")
    return air_mass(elevations) - air_mass(calibration_deg)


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
    plain = np.var(residuals, ddof=design.shape[1]) * np.diag(np.linalg.pinv(design.T @ design))
    day = phases // _DEGREES_A_DAY
    shifts = [np.linalg.lstsq(design[day != d], residuals[day != d])[0] for d in np.unique(day)]
    errors: Floats = np.sqrt(np.maximum(plain, (len(shifts) - 1) * np.var(shifts, axis=0)))
    return errors
