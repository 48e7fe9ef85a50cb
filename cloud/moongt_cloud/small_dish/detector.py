"""A logarithmic detector's volts, and its calibration with a step attenuator."""

import numpy as np
from numpy.typing import ArrayLike

from moongt_cloud.radiometry.units import Floats
from moongt_cloud.small_dish.series import checked_columns
from moongt_schemas.errors import InputError


def detector_db(volts: ArrayLike, slope_mv_db: float = 25) -> Floats:
    """Power in dB, on an arbitrary zero. Monstein's AD8307 gives 25 mV/dB; some slopes are < 0."""
    if not 0.01 <= abs(slope_mv_db) <= 1e4:
        raise InputError(f"no detector has a slope of {slope_mv_db:g} mV/dB; an AD8307's is 25")
    power_db: Floats = np.asarray(volts, dtype=float) * 1000 / slope_mv_db
    return power_db


def detector_slope_mv_db(attenuation_db: ArrayLike, volts: ArrayLike) -> float:
    """The slope, from the readings of a steady source at known steps of attenuation."""
    steps_db, readings_v = _steps(attenuation_db, volts)
    return float(-1000 * np.polyfit(steps_db, readings_v, 1)[0])


def attenuator_y_db(attenuation_db: ArrayLike, source_v: ArrayLike, cold_sky_v: float) -> float:
    """Y as the attenuation that brings the source down to the cold sky (Battaglia, section 5).

    `cold_sky_v` is read without attenuation. The result is interpolated between the two steps that
    enclose it, so it hardly depends on the detector's law.
    """
    steps_db, readings_v = _steps(attenuation_db, source_v)
    if not readings_v.min() <= cold_sky_v <= readings_v.max():
        raise InputError(
            "the attenuator steps do not reach the cold sky's reading; add steps until they do"
        )
    order = np.argsort(readings_v)
    return float(np.interp(cold_sky_v, readings_v[order], steps_db[order]))


def _steps(attenuation_db: ArrayLike, volts: ArrayLike) -> tuple[Floats, Floats]:
    steps_db, readings_v = checked_columns(attenuation_db, volts)
    if np.unique(steps_db).size < 2:
        raise InputError("give one reading for each of at least two different attenuations")
    distinct_db, step_of = np.unique(steps_db, return_inverse=True)
    means_v = np.bincount(step_of, readings_v) / np.bincount(step_of)
    if not (np.all(np.diff(means_v) < 0) or np.all(np.diff(means_v) > 0)):
        raise InputError(
            "the readings do not change steadily with the attenuation; "
            "the detector may be saturated or at its floor"
        )
    return distinct_db, means_v.astype(np.float64)
