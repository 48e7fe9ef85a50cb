"""G/T freed of elevation and weather: what the station would show with no air above it.

Air of zenith opacity τ adds T (1 − exp(−τ m)) of noise at air mass m. The cold sky beside the
source and that at the reference elevation are a two-point tipping curve, and extending it to
m = 0 gives the air's share of the system noise, cloud included. That share needs no calibration.
Only the curvature and the small loss of signal need τ itself, and for those it is enough to take
the system temperature from G/T and a typical aperture efficiency.
"""

import math
from dataclasses import dataclass

from moongt_cloud.radiometry.units import DB_PER_FRACTION, from_db, to_db, wavelength_m

_EFFICIENCY = 0.65
_AIR_BELOW_GROUND_K = 15
_SHELL = 1.5e-3
"""Twice the absorbing layer's depth over the Earth's effective radius."""
_GROUND_PICKUP_K = 7
"""What spill-over typically adds at 5°."""
_SATURATED_NP = 0.8
"""Beyond this opacity at the reference elevation, the tipping curve flattens."""
_RAIN_DB = 0.8
_CLOUD_NP_PER_GHZ2 = 8e-5
"""The zenith opacity of 0.4 kg/m² of cloud, a thick overcast."""


@dataclass(frozen=True)
class ClearSky:
    gt_dbk: float
    noise_db: float
    """The air's part of the cold-sky power."""
    sigma_db: float
    """Of the correction."""
    contrast_db: float | None = None
    """The rise in noise toward the reference elevation, over that of 100 K in clear air."""
    rainy: bool = False
    """The sky is so much noisier than the weather report explains that no correction will do."""


@dataclass(frozen=True, kw_only=True)
class SkyReadings:
    gt_dbk: float
    """As measured, with the signal corrected for `zenith_loss_db`."""
    elevation_deg: float
    zenith_loss_db: float
    """From the weather report."""
    temperature_c: float
    k_ea: float | None
    reference_elevation_deg: float | None


def clear_sky(readings: SkyReadings, *, diameter_m: float, frequency_hz: float) -> ClearSky:
    """Falls back on the weather report where the reference readings cannot measure the air."""
    gain = _EFFICIENCY * (math.pi * diameter_m / wavelength_m(frequency_hz)) ** 2
    system_k = gain / from_db(readings.gt_dbk)
    air_k = readings.temperature_c + 273.15 - _AIR_BELOW_GROUND_K
    reported_np = readings.zenith_loss_db / DB_PER_FRACTION
    high = _air_mass(readings.elevation_deg)
    low = _air_mass(readings.reference_elevation_deg or 90)
    modelled_db = _noise_db(air_k * _emissivity(reported_np, high) / system_k)
    rise = 1 / readings.k_ea - 1 if readings.k_ea else 0
    if rise <= 0 or low < 2 * high or reported_np * low > _SATURATED_NP / 2:
        # Cloud that nobody measured is then the main error. It takes signal and adds noise.
        cloud_np = _CLOUD_NP_PER_GHZ2 * (frequency_hz / 1e9) ** 2 * high
        cloud_db = DB_PER_FRACTION * cloud_np * (1 + air_k / system_k)
        sigma_db = math.hypot(cloud_db, 0.2 * modelled_db)
        return ClearSky(readings.gt_dbk + modelled_db, modelled_db, sigma_db)

    opacity_np = _opacity_np(rise * system_k / air_k, high, low)
    noise_db = _noise_db(rise * _emissivity(opacity_np, high) / _tilt(opacity_np, high, low))
    signal_db = DB_PER_FRACTION * (opacity_np - reported_np) * high
    # Cloud is patchy, and the two lines of sight cross different patches.
    sigma_db = 0.15 * abs(noise_db + signal_db - modelled_db)
    if opacity_np * low > 0.99 * _SATURATED_NP:
        sigma_db += 0.5  # Rain, or a gain far below the typical one: nothing here tells which.
    clear_rise_k = air_k * _tilt(reported_np, high, low) + _GROUND_PICKUP_K
    return ClearSky(
        gt_dbk=readings.gt_dbk + noise_db + signal_db,
        noise_db=noise_db,
        sigma_db=sigma_db,
        contrast_db=to_db(rise * 100 / clear_rise_k) + noise_db,
        rainy=noise_db - modelled_db > _RAIN_DB,
    )


def _air_mass(elevation_deg: float) -> float:
    """Through a spherical shell: at 5° the secant is 5 % too long."""
    sine = math.sin(math.radians(max(elevation_deg, 0)))
    return 2 / (math.sqrt(sine**2 + _SHELL) + sine)


def _emissivity(opacity_np: float, air_mass: float) -> float:
    return -math.expm1(-opacity_np * air_mass)


def _tilt(opacity_np: float, high: float, low: float) -> float:
    return _emissivity(opacity_np, low) - _emissivity(opacity_np, high)


def _opacity_np(tilt: float, high: float, low: float) -> float:
    """By bisection, up to saturation."""
    least, most = 0.0, _SATURATED_NP / low
    for _ in range(20):
        middle = (least + most) / 2
        least, most = (middle, most) if _tilt(middle, high, low) < tilt else (least, middle)
    return most


def _noise_db(share: float) -> float:
    return -to_db(1 - min(share, 0.9))
