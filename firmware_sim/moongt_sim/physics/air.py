"""Loss, emission and refraction of the air, from 1 to 32 GHz.

Gases are summed through layers, with short line-shape formulas whose constants were matched to
ITU-R P.676. The consumer's equivalent heights are not used.
"""

import math
from typing import NamedTuple

import numpy as np

from moongt_sim.physics.arrays import Floats
from moongt_sim.physics.weather import Weather

BACKGROUND_K = 2.725
NEPERS_PER_DB = math.log(10) / 10

_EARTH_KM = 8500
"""Four thirds of the true radius, which straightens the bent ray."""
_LAPSE_K_KM = 6.5
_RAIN_DEPTH_KM = 2.5


class Column(NamedTuple):
    """The air straight overhead."""

    dry_np: float
    wet_np: float
    """Vapour, cloud and rain, which all lie low."""
    radiating_k: float
    ground_k: float
    refractivity: float


def column(weather: Weather, frequency_hz: float) -> Column:
    ghz, ground_k = frequency_hz / 1e9, weather.temperature_c + 273.15
    edges_km = 30 * (np.arange(25) / 24) ** 2
    height_km, depth_km = (edges_km[1:] + edges_km[:-1]) / 2, edges_km[1:] - edges_km[:-1]
    layer_k = np.maximum(ground_k - _LAPSE_K_KM * height_km, 217)
    scale_heights = 34.16 * depth_km / layer_k
    layer_hpa = weather.pressure_hpa * np.exp(scale_heights / 2 - scale_heights.cumsum())
    vapour_hpa = vapour_pressure_hpa(weather)
    vapour_g_m3 = 216.7 * vapour_hpa / ground_k * np.exp(-height_km / weather.vapour_height_km)

    dry_db = oxygen_db_km(ghz, layer_hpa, layer_k) * depth_km
    vapour_db = vapour_db_km(ghz, layer_hpa, layer_k, vapour_g_m3) * depth_km
    liquid_k = max(ground_k - 1.5 * _LAPSE_K_KM, 258)
    liquid_db = weather.cloud_kg_m2 * cloud_db_per_kg_m2(ghz, liquid_k)
    liquid_db += _RAIN_DEPTH_KM * rain_db_km(ghz, weather.rain_mm_h)
    dry, wet = float(dry_db.sum()), float(vapour_db.sum()) + liquid_db
    return Column(
        dry_np=dry * NEPERS_PER_DB,
        wet_np=wet * NEPERS_PER_DB,
        radiating_k=(float((dry_db + vapour_db) @ layer_k) + liquid_db * liquid_k) / (dry + wet),
        ground_k=ground_k,
        refractivity=77.6e-6 / ground_k * (weather.pressure_hpa + 4810 * vapour_hpa / ground_k),
    )


def vapour_pressure_hpa(weather: Weather) -> float:
    celsius = weather.temperature_c
    return weather.humidity_pct / 100 * 6.112 * math.exp(17.62 * celsius / (243.12 + celsius))


def oxygen_db_km(ghz: float, pressure_hpa: Floats, temperature_k: Floats) -> Floats:
    """The Debye spectrum and the foot of the 60 GHz band."""
    dense, cold = pressure_hpa / 1013, 288 / temperature_k
    debye = 7.25 / (ghz**2 + 0.34 * dense**2 * cold**1.6)
    band = 0.62 / ((54 - ghz) ** 1.16 + 0.83)
    db_km: Floats = 1e-3 * ghz**2 * dense**2 * cold**2.8 * (debye + band)
    return db_km


def vapour_db_km(ghz: float, pressure_hpa: Floats, temperature_k: Floats, g_m3: Floats) -> Floats:
    """The 22.235 GHz line, its mirror image and the continuum."""
    cold = 288 / temperature_k
    width_ghz = 2.8e-3 * (pressure_hpa + 4 * g_m3 * temperature_k / 216.7) * cold**0.7
    line = sum(width_ghz / ((ghz + centre) ** 2 + width_ghz**2) for centre in (-22.235, 22.235))
    continuum = 0.032 * pressure_hpa / 1013 * cold**2 + 2.1e-3 * g_m3 * cold**5
    return 1e-4 * ghz**2 * g_m3 * (1.27 * cold**0.3 * line + continuum)


def cloud_db_per_kg_m2(ghz: float, temperature_k: float) -> float:
    """Rayleigh absorption by drops, with water's two Debye relaxations."""
    cold = 300 / temperature_k - 1
    static, relaxation_ghz = 77.66 + 103.3 * cold, 20.2 - 146 * cold + 316 * cold**2
    middle = 0.0671 * static
    permittivity = 3.52 + (static - middle) / complex(1, -ghz / relaxation_ghz)
    permittivity += (middle - 3.52) / complex(1, -ghz / (39.8 * relaxation_ghz))
    return 0.273 * ghz * ((permittivity - 1) / (permittivity + 2)).imag


def rain_db_km(ghz: float, rain_mm_h: float) -> float:
    """A rough power law. It only has to spoil an observation about as much as rain does."""
    return float(4.2e-5 * ghz**2.5 * rain_mm_h ** min(1.2, 1.41 * ghz**-0.1))


def transmission(air: Column, elevation_rad: Floats) -> Floats:
    rise = np.sin(np.maximum(elevation_rad, 0))
    return np.exp(-air.dry_np * _air_mass(rise, 9.5) - air.wet_np * _air_mass(rise, 3.6))


def _air_mass(sin_elevation: Floats, depth_km: float) -> Floats:
    """Through a spherical shell, twice as deep as the absorber's mean height."""
    return 2 / (np.sqrt(sin_elevation**2 + 2 * depth_km / _EARTH_KM) + sin_elevation)


def sky_k(air: Column, transmitted: Floats) -> Floats:
    return air.radiating_k * (1 - transmitted) + BACKGROUND_K * transmitted


def refraction_rad(air: Column, airless_elevation_rad: Floats) -> Floats:
    """Ulich's form: the flat-Earth cotangent, with a term that keeps it finite at the horizon."""
    elevation = np.maximum(airless_elevation_rad, 0)
    curvature = 0.00175 * np.tan(math.radians(87.5) - elevation)
    return air.refractivity * np.cos(elevation) / (np.sin(elevation) + curvature)
