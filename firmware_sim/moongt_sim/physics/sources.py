"""How bright and how large the Moon, the Sun and Cas A are."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from moongt_sim.physics.air import BACKGROUND_K
from moongt_sim.physics.ephemeris import AU_KM
from moongt_sim.settings import Sky

BOLTZMANN_J_K = 1.380649e-23
LIGHT_M_S = 299_792_458

_MOON_RADIUS_KM = 1737.4
_SUN_RADIUS_KM = 695_700
_CAS_A_RADIUS_RAD = math.radians(2.3 / 60)
_QUIET_SUN_GHZ = (1.0, 1.415, 2.695, 4.995, 8.8, 15.4, 32.0)
_QUIET_SUN_SFU = (50, 57, 80, 125, 253, 530, 2000)
"""Near NOAA's noon values for late September 2016; the two ends are extrapolated."""


@dataclass(frozen=True)
class Disc:
    """A source whose brightness falls towards the limb as (1 - r²) ** (limb_exponent / 2)."""

    radius_rad: float
    mean_k: float
    limb_exponent: float = 0
    hidden_k: float = 0
    """The uniform background that an opaque source covers."""
    slope: float = 0
    """The relative gain in brightness from the centre to the limb, towards `slope_angle_rad`."""
    slope_angle_rad: float = 0

    def flux_jy(self, frequency_hz: float) -> float:
        return self.mean_k * _jy_per_k(self.radius_rad, frequency_hz)


def moon(
    sky: Sky,
    frequency_hz: float,
    *,
    distance_km: float,
    phase_deg: float,
    sun_distance_au: float,
    west_rad: float,
) -> Disc:
    steady_k, swing, lag_deg = _lunar_terms(frequency_hz / 1e9)
    swing *= sky.moon_swing_scale
    angle = math.radians(phase_deg - lag_deg - sky.moon_lag_deg)
    monthly = 1 - swing * math.cos(angle) + sky.moon_second_harmonic * math.cos(2 * angle)
    yearly = sun_distance_au**-sky.moon_distance_exponent
    # A point at longitude x is x ahead in its day. Its swing is about 1.1 times the disc's.
    slope = 1.1 * swing * math.sin(angle) / monthly if sky.moon_hot_spot else 0
    return Disc(
        radius_rad=math.asin(_MOON_RADIUS_KM / distance_km),
        mean_k=steady_k * sky.moon_scale * monthly * yearly,
        limb_exponent=sky.moon_limb_exponent,
        hidden_k=BACKGROUND_K,
        slope=slope,
        slope_angle_rad=west_rad,
    )


@cache
def _lunar_terms(ghz: float) -> tuple[float, float, float]:
    """Daywitt 1984 (NBS TN 1073): his fits to 10 GHz, and his table 1 from there."""
    fit_ghz = min(ghz, 10)
    fits = (207.7 + 24.43 / fit_ghz, 0.004212 * fit_ghz**1.224, 43.83 / (1 + 0.0109 * fit_ghz))
    steady_k, swing, lag_deg = (
        float(np.interp(math.log(ghz), np.log([10, 18.75, 37.5]), [fit, *table]))
        for fit, table in zip(fits, [(207, 205), (0.155, 0.195), (35, 32)], strict=True)
    )
    return steady_k, swing, lag_deg


def sun(sky: Sky, frequency_hz: float, distance_km: float) -> Disc:
    ghz = frequency_hz / 1e9
    sfu = sky.sun_sfu or _quiet_sun_sfu(ghz) * (AU_KM / distance_km) ** 2
    radius_rad = _SUN_RADIUS_KM / distance_km * (1.01 + 0.25 / ghz)
    return Disc(radius_rad, sfu * 1e4 / _jy_per_k(radius_rad, frequency_hz))


@cache
def _quiet_sun_sfu(ghz: float) -> float:
    return math.exp(np.interp(math.log(ghz), np.log(_QUIET_SUN_GHZ), np.log(_QUIET_SUN_SFU)))


def cas_a(sky: Sky, frequency_hz: float, unix_s: float) -> Disc:
    """Baars 1977: the spectrum of 1980, fading."""
    log_ghz, years = math.log10(frequency_hz / 1e9), unix_s / (365.2425 * 86400) - 10
    baars_jy = 10 ** (5.745 - 0.770 * (log_ghz + 3)) * (1 - 0.0097 + 0.0030 * log_ghz) ** years
    flux_jy = sky.cas_a_jy or baars_jy
    return Disc(_CAS_A_RADIUS_RAD, flux_jy / _jy_per_k(_CAS_A_RADIUS_RAD, frequency_hz))


def _jy_per_k(radius_rad: float, frequency_hz: float) -> float:
    return 2e26 * BOLTZMANN_J_K * (frequency_hz / LIGHT_M_S) ** 2 * math.pi * radius_rad**2
