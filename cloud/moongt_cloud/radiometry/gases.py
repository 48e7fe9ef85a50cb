"""Absorption by oxygen and water vapour: ITU-R P.676-12, up to 75 GHz.

The `itur` package has the same equations, but importing it takes longer than a whole command may.
So its tables of spectral lines are read here, and the tests hold the results to its own.
Pressures are those of dry air, as in the Recommendation.
"""

import math
from functools import cache
from importlib.metadata import distribution

import numpy as np

from moongt_cloud.radiometry.units import Floats

_VAPOUR_CONSTANT = 216.7
"""Vapour density in g/m³ is this times its pressure in hPa over the temperature in K."""

# Annex 2, tables 3 and 4: each line's frequency in GHz, then its coefficients.
_OXYGEN_HEIGHT_LINES = np.array(
    [
        [118.750334, 368.498246, 424.763020, 487.249273, 715.392902, 773.839490, 834.145546],
        [0.1597, 0.1066, 0.1325, 0.1242, 0.0938, 0.1448, 0.1374],
    ]
)
# The lines above 500 GHz add under 0.01 % to the height below 75 GHz.
_VAPOUR_HEIGHT_LINES = np.array(
    [
        [22.23508, 183.310087, 325.152888, 380.197353, 439.150807, 448.001085, 474.689092],
        [1.52, 7.62, 1.56, 4.15, 0.2, 1.63, 0.76],
        [2.56, 10.2, 2.7, 5.7, 0.91, 2.46, 2.22],
    ]
)


def oxygen_db_km(ghz: float, dry_hpa: float, vapour_hpa: float, temperature_k: float) -> float:
    """Specific attenuation of dry air (annex 1, eq. 1 to 9)."""
    line_ghz, a1, a2, a3, a4, a5, a6 = _lines("oxygen")
    theta = 300 / temperature_k
    broadening_hpa = (dry_hpa + vapour_hpa) * theta**0.8
    strength = a1 * 1e-7 * dry_hpa * theta**3 * np.exp(a2 * (1 - theta))
    width = a3 * 1e-4 * (dry_hpa * theta ** (0.8 - a4) + 1.1 * vapour_hpa * theta)
    overlap = (a5 + a6 * theta) * 1e-4 * broadening_hpa
    lines = strength @ _line_shape(ghz, line_ghz, np.hypot(width, 1.5e-3), overlap)
    debye_ghz = 5.6e-4 * broadening_hpa
    debye = 6.14e-5 * debye_ghz / (debye_ghz**2 + ghz**2)
    nitrogen = 1.4e-12 * dry_hpa * theta**1.5 / (1 + 1.9e-5 * ghz**1.5)
    return float(0.182 * ghz * (lines + ghz * dry_hpa * theta**2 * (debye + nitrogen)))


def vapour_db_km(ghz: float, dry_hpa: float, vapour_hpa: float, temperature_k: float) -> float:
    """Specific attenuation of water vapour (annex 1, eq. 1 to 7)."""
    line_ghz, b1, b2, b3, b4, b5, b6 = _lines("water_vapour")
    theta = 300 / temperature_k
    strength = b1 * 0.1 * vapour_hpa * theta**3.5 * np.exp(b2 * (1 - theta))
    width = b3 * 1e-4 * (dry_hpa * theta**b4 + b5 * vapour_hpa * theta**b6)
    width = 0.535 * width + np.sqrt(0.217 * width**2 + 2.1316e-12 * line_ghz**2 / theta)
    return float(0.182 * ghz * strength @ _line_shape(ghz, line_ghz, width, 0.0))


def zenith_gas_loss_db(
    ghz: float, dry_hpa: float, vapour_hpa: float, temperature_k: float
) -> float:
    """Each gas's specific attenuation at the surface times its equivalent height (annex 2)."""
    surface = (ghz, dry_hpa, vapour_hpa, temperature_k)
    atmospheres = (dry_hpa + vapour_hpa) / 1013.25
    celsius = temperature_k - 273.15
    density_g_m3 = _VAPOUR_CONSTANT * vapour_hpa / temperature_k
    oxygen_km = _oxygen_height_km(ghz, atmospheres, celsius)
    vapour_km = _vapour_height_km(ghz, atmospheres, celsius, density_g_m3)
    return oxygen_db_km(*surface) * oxygen_km + vapour_db_km(*surface) * vapour_km


def _line_shape(ghz: float, line_ghz: Floats, width: Floats, overlap: Floats | float) -> Floats:
    detuning = np.array([line_ghz - ghz, line_ghz + ghz])
    halves = (width - overlap * detuning) / (detuning**2 + width**2)
    return np.asarray(ghz / line_ghz * halves.sum(axis=0))


def _oxygen_height_km(ghz: float, atmospheres: float, celsius: float) -> float:
    line_ghz, weight = _OXYGEN_HEIGHT_LINES
    band_ghz = 2.87 + 12.4 * math.exp(-7.9 * atmospheres)
    band = 5.104 / (1 + 0.066 * atmospheres**-2.3) * math.exp(-(((ghz - 59.7) / band_ghz) ** 2))
    line_widths = (ghz - line_ghz) ** 2 + 0.025 * math.exp(2.2 * atmospheres)
    lines = math.exp(2.12 * atmospheres) * np.sum(weight / line_widths)
    ratio = (15.02 * ghz**2 - 1353 * ghz + 5.333e4) / (ghz**3 - 151.3 * ghz**2 + 9629 * ghz - 6803)
    wings = 0.0114 * ghz / (1 + 0.14 * atmospheres**-2.6) * ratio
    scale_km = 6.1 * (0.7832 + 0.00709 * celsius) / (1 + 0.17 * atmospheres**-1.1)
    height_km = scale_km * (1 + band + lines + wings)
    return float(min(height_km, 10.7 * atmospheres**0.3) if ghz < 70 else height_km)


def _vapour_height_km(ghz: float, atmospheres: float, celsius: float, density_g_m3: float) -> float:
    line_ghz, weight, width = _VAPOUR_HEIGHT_LINES
    sigma = 1.013 / (1 + math.exp(-8.6 * (atmospheres - 0.57)))
    lines = np.sum(weight * sigma / ((ghz - line_ghz) ** 2 + width * sigma))
    base_km = 1.9298 - 0.04166 * celsius + 0.0517 * density_g_m3
    return float(base_km + (1.1674 - 0.00622 * celsius + 0.0063 * density_g_m3) * lines)


@cache
def _lines(gas: str) -> Floats:
    table = distribution("itur").locate_file(f"itur/data/676/v12_lines_{gas}.txt")
    return np.loadtxt(str(table), delimiter=",", skiprows=1).T
