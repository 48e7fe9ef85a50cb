"""Constants, decibels, and the range check that guards a model's validity."""

import math

import numpy as np
from numpy.typing import NDArray

from moongt_schemas.errors import InputError

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

BOLTZMANN_J_K = 1.380649e-23
SPEED_OF_LIGHT_M_S = 299_792_458.0
JANSKY_W_M2_HZ = 1e-26
COSMIC_BACKGROUND_K = 2.725
DB_PER_FRACTION = 10 / math.log(10)
"""A small relative change times this is the change in decibels."""


def to_db(ratio: float) -> float:
    return 10 * math.log10(ratio)


def from_db(level_db: float) -> float:
    return math.pow(10, level_db / 10)


def wavelength_m(frequency_hz: float) -> float:
    return SPEED_OF_LIGHT_M_S / frequency_hz


def require_within(name: str, value: float | None, low: float, high: float, unit: str = "") -> None:
    """Refuse a value outside a range, or one that is not a number. `None` passes."""
    if value is not None and not low <= value <= high:
        raise InputError(
            f"{name} is {value:g}; give a value from {low:g} to {high:g} {unit}".strip()
        )
