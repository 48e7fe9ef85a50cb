"""The terms of the uncertainty budget, each as its effect on G/T in dB.

The allowances are sized to give table 1 of Šekuljica 2017 for the dish of that paper. Here they
scale with the Y factor, the beam and the air of the observation in hand.
"""

import math
from dataclasses import dataclass

from moongt_cloud.radiometry.lunar_flux import lunar_flux_errors_pct
from moongt_cloud.radiometry.source_size import gaussian_k2
from moongt_cloud.radiometry.units import DB_PER_FRACTION, to_db

SUN_FLUX_DB = 0.3
CAS_A_FLUX_DB = 0.1
GIVEN_K2_DB = 0.2
KNOWN_BEAMWIDTH_ERROR = 0.023
"""Relative error of a measured beamwidth, with that of taking the beam for a Gaussian."""
MARKER_ERROR_DB = 0.08
"""The paper's allowance for reading Y off an analyser, however small Y is."""

_LINEARITY_ERROR = 0.01
_LEAST_AIR_DB = 0.05
_AIR_ERROR = 0.25
_SIDELOBE_POWER_DB = 0.7


@dataclass(frozen=True)
class Term:
    """One line of a budget."""

    name: str
    value_db: float
    random: bool = False
    """Whether it changes from one observation to the next, and so counts in the repeatability."""


@dataclass(frozen=True)
class Budget:
    """Independent terms, which add in quadrature."""

    terms: tuple[Term, ...]

    @property
    def total_db(self) -> float:
        return math.hypot(*(term.value_db for term in self.terms))

    @property
    def repeatability_db(self) -> float:
        return math.hypot(*(term.value_db for term in self.terms if term.random))


def lunar_flux_db(frequency_hz: float) -> float:
    """The quadrature sum of Daywitt's table 2."""
    return to_db(1 + math.hypot(*lunar_flux_errors_pct(frequency_hz).values()) / 100)


def y_noise_db(y: float, y_error: float) -> float:
    """G/T goes as Y − 1, so a small Y magnifies its error."""
    return DB_PER_FRACTION * y_error / (y - 1)


def y_reading_db(y: float, error_db: float = MARKER_ERROR_DB) -> float:
    """What an error of so many decibels in Y does to Y − 1."""
    return error_db * y / (y - 1)


def linearity_db(y: float) -> float:
    """An error of 1 % in the slope of the instrument's decibel scale."""
    return _LINEARITY_ERROR * to_db(y) * y / (y - 1)


def air_db(k1: float) -> float:
    """Surface weather tells the loss overhead to about a quarter."""
    return max(_LEAST_AIR_DB, _AIR_ERROR * to_db(k1))


def sidelobe_db(beams: float, limit: float) -> float:
    """A source more than `limit` beams wide fills sidelobes that a Gaussian does not have."""
    return _SIDELOBE_POWER_DB * (1 - (limit / beams) ** 2)


def beamwidth_db(diameter_deg: float, hpbw_deg: float, relative_error: float) -> float:
    """What an error in the beamwidth, or in the size of the source, does to eq. 9."""
    narrower = gaussian_k2(diameter_deg * (1 + relative_error), hpbw_deg)
    return to_db(narrower / gaussian_k2(diameter_deg, hpbw_deg))
