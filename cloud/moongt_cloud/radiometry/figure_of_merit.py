"""The direct method: G/T = 8πk (Y − 1) K1 K2 / (λ² S) (Šekuljica 2017, eq. 4)."""

import math

from moongt_cloud.radiometry.units import (
    BOLTZMANN_J_K,
    JANSKY_W_M2_HZ,
    from_db,
    to_db,
    wavelength_m,
)


def gt_from_y_dbk(y: float, *, frequency_hz: float, flux_jy: float, k1: float, k2: float) -> float:
    """G/T from the ratio of the power on a source to the power beside it."""
    return to_db((y - 1) * k1 * k2 / _rise_per_unit_gt(frequency_hz, flux_jy))


def y_from_gt(gt_dbk: float, *, frequency_hz: float, flux_jy: float, k1: float, k2: float) -> float:
    """The Y factor that a station of a given G/T will measure."""
    return 1 + from_db(gt_dbk) * _rise_per_unit_gt(frequency_hz, flux_jy) / (k1 * k2)


def ideal_gain(diameter_m: float, frequency_hz: float) -> float:
    """(π D / λ)²: the gain of an evenly lit aperture with no losses."""
    return (math.pi * diameter_m / wavelength_m(frequency_hz)) ** 2


def _rise_per_unit_gt(frequency_hz: float, flux_jy: float) -> float:
    flux = flux_jy * JANSKY_W_M2_HZ
    return wavelength_m(frequency_hz) ** 2 * flux / (8 * math.pi * BOLTZMANN_J_K)
