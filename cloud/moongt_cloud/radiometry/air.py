"""K1: the loss on the way through the air."""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from moongt_cloud.radiometry.gases import zenith_gas_loss_db
from moongt_cloud.radiometry.units import Floats, require_within
from moongt_schemas.errors import InputError

_SCHOENBERG_LIMIT = 5.2
_OPAQUE_DB = 20.0
# The oxygen height of P.676 has a pole at 0.71 GHz, and the Recommendation starts at 1 GHz.
_LOWEST_GAS_GHZ = 1.0


class AirMass(StrEnum):
    """How the path through the air grows towards the horizon."""

    SECANT = "secant"
    """sec z, a flat atmosphere, as P.676 has it above 5°."""
    SCHOENBERG = "schoenberg"
    """Schönberg's cubic in sec z (Monstein 2001, eq. 5), up to 5.2 air masses."""


@dataclass(frozen=True)
class Air:
    """The weather at the antenna."""

    temperature_c: float
    humidity_pct: float
    pressure_hpa: float
    """At the station, not reduced to sea level."""
    liquid_water_kg_m2: float = 0.0
    """Cloud water in a vertical column."""
    rain_mm_h: float = 0.0
    """Rain is not corrected for: it spoils the observation."""

    def __post_init__(self) -> None:
        require_within("the temperature", self.temperature_c, -90, 60, "°C")
        require_within("the humidity", self.humidity_pct, 0, 100, "%")
        require_within("the pressure", self.pressure_hpa, 300, 1100, "hPa")
        require_within("the liquid water", self.liquid_water_kg_m2, 0, 20, "kg/m²")
        require_within("the rain rate", self.rain_mm_h, 0, 1000, "mm/h")

    @classmethod
    def standard(cls, altitude_m: float) -> Self:
        """The mean annual atmosphere of ITU-R P.835 at a height."""
        temperature_k = 288.15 - 0.0065 * altitude_m
        pressure_hpa = 1013.25 * (temperature_k / 288.15) ** 5.2559
        vapour_hpa = 7.5 * math.exp(-altitude_m / 2000) * temperature_k / 216.7
        celsius = temperature_k - 273.15
        humidity_pct = min(100.0, 100 * vapour_hpa / saturation_hpa(celsius, pressure_hpa))
        return cls(celsius, humidity_pct, pressure_hpa)


def saturation_hpa(temperature_c: float, pressure_hpa: float) -> float:
    """The pressure of saturated vapour over water (ITU-R P.453)."""
    enhancement = 1 + 1e-4 * (7.2 + pressure_hpa * (0.032 + 5.9e-6 * temperature_c**2))
    exponent = (18.678 - temperature_c / 234.5) * temperature_c / (temperature_c + 257.14)
    return enhancement * 6.1121 * math.exp(exponent)


def cloud_db_per_kg_m2(frequency_hz: float) -> float:
    """Zenith loss of cloud water at 0 °C: the double-Debye model of ITU-R P.840."""
    ghz = frequency_hz / 1e9
    warmth = 300 / 273.15 - 1
    static = 77.66 + 103.3 * warmth
    middle, optical = 0.0671 * static, 3.52
    relaxation_ghz = 20.20 - 146 * warmth + 316 * warmth**2
    permittivity = (
        optical
        + (static - middle) / complex(1, -ghz / relaxation_ghz)
        + (middle - optical) / complex(1, -ghz / (39.8 * relaxation_ghz))
    )
    return 0.819 * ghz * permittivity.imag / abs(permittivity + 2) ** 2


def zenith_loss_db(frequency_hz: float, air: Air) -> float:
    """Gases (ITU-R P.676) and cloud (P.840) straight up. Gases below 1 GHz count as at 1 GHz."""
    vapour_hpa = air.humidity_pct / 100 * saturation_hpa(air.temperature_c, air.pressure_hpa)
    gases_db = zenith_gas_loss_db(
        max(frequency_hz / 1e9, _LOWEST_GAS_GHZ),
        air.pressure_hpa - vapour_hpa,
        vapour_hpa,
        air.temperature_c + 273.15,
    )
    return gases_db + air.liquid_water_kg_m2 * cloud_db_per_kg_m2(frequency_hz)


def require_correctable(loss_db: float) -> None:
    if loss_db > _OPAQUE_DB:
        raise InputError(
            f"the air takes {loss_db:.0f} dB from the source, too much to correct for; "
            "check the frequency"
        )


def air_mass(elevation_deg: ArrayLike, model: AirMass = AirMass.SECANT) -> Floats:
    """The path through the air, in zenith paths. Below 1° it is held at its value there."""
    secant = 1 / np.sin(np.radians(np.maximum(elevation_deg, 1.0)))
    if model == AirMass.SECANT:
        return np.asarray(secant)
    longest = float(np.max(secant))
    require_within(
        "the air mass", longest, 1, _SCHOENBERG_LIMIT, "for Schönberg's fit, or use sec z"
    )
    return np.asarray(-0.0045 + 1.00672 * secant - 0.002234 * secant**2 - 0.0006247 * secant**3)
