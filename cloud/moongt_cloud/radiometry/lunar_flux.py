"""The Moon's brightness and flux density, after Daywitt 1984 (NBS Technical Note 1073).

His formulas hold from 1 to 10 GHz. From there to 0.6 and 75 GHz the model follows his table 1,
starting from the formulas' own end values so that there is no step.
"""

import math
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from moongt_cloud.radiometry.units import require_within

LIMB_DARKENING = 0.14
"""n in a brightness of cos^n of the angle from the centre. Appendix C has 0.118 and 0.151."""

_FORMULA_RANGE_GHZ = (1.0, 10.0)
_MEANS_BELOW_K = {0.6: 240.0, 0.86: 235.0}
_TABLE_ABOVE = {18.75: (207.0, 0.155, 35.0), 37.5: (205.0, 0.195, 32.0), 75.0: (203.0, 0.266, 24.0)}


class YearlyTerm(StrEnum):
    """How the Moon's temperature follows its distance R from the Sun."""

    NONE = "none"
    DAYWITT = "daywitt"
    """In proportion to sunlight, R^-2: ±3.3 % (eq. A15)."""
    RADIATIVE = "radiative"
    """By radiative balance, R^-0.5: ±0.8 %."""


_DISTANCE_EXPONENT = {YearlyTerm.NONE: 0.0, YearlyTerm.DAYWITT: -2.0, YearlyTerm.RADIATIVE: -0.5}


@dataclass(frozen=True)
class Lunation:
    """The terms of eq. 3, T = T0 [1 − (T1/T0) cos(φ − ψ)], at one frequency."""

    mean_k: float
    """T0."""
    swing: float
    """T1/T0."""
    lag_deg: float
    """ψ."""


def is_extrapolated(frequency_hz: float) -> bool:
    """Whether a frequency lies outside the range of Daywitt's formulas and error analysis."""
    return not _FORMULA_RANGE_GHZ[0] <= frequency_hz / 1e9 <= _FORMULA_RANGE_GHZ[1]


def lunation(frequency_hz: float) -> Lunation:
    """Mean, swing and lag of the disc's temperature, from 0.6 to 75 GHz."""
    ghz = frequency_hz / 1e9
    require_within("the frequency", ghz, 0.6, 75, "GHz")
    low, high = _FORMULA_RANGE_GHZ
    if ghz > high:
        rows = {high: _formulas(high), **_TABLE_ABOVE}
        columns = zip(*rows.values(), strict=True)
        return Lunation(*(_power_law_between(ghz, list(rows), list(each)) for each in columns))
    mean_k, swing, lag_deg = _formulas(ghz)
    if ghz < low:
        means_k = {**_MEANS_BELOW_K, low: _formulas(low)[0]}
        mean_k = _power_law_between(ghz, list(means_k), list(means_k.values()))
    return Lunation(mean_k, swing, lag_deg)


def lunar_brightness_k(
    frequency_hz: float,
    phase_deg: float,
    *,
    yearly_term: YearlyTerm = YearlyTerm.NONE,
    sun_distance_au: float = 1.0,
) -> float:
    """The mean temperature of the disc (eq. 3). The phase is 0° at new Moon and runs to 360°."""
    terms = lunation(frequency_hz)
    monthly = 1 - terms.swing * math.cos(math.radians(phase_deg - terms.lag_deg))
    return terms.mean_k * monthly * math.pow(sun_distance_au, _DISTANCE_EXPONENT[yearly_term])


def disc_flux_jy(frequency_hz: float, brightness_k: float, diameter_deg: float) -> float:
    """S = 7.349 f² T d² (eq. 2): the Rayleigh–Jeans law for a disc, with f in GHz."""
    return 7.349 * (frequency_hz / 1e9) ** 2 * brightness_k * diameter_deg**2


def lunar_flux_errors_pct(frequency_hz: float) -> dict[str, float]:
    """The systematic errors of the flux: table 2 from 1 to 10 GHz.

    Outside that range the mean is only as good as the 10 % quoted for table 1, and the terms that
    come from the monthly swing grow with it.
    """
    top_swing = _formulas(_FORMULA_RANGE_GHZ[1])[1]
    growth = max(1.0, lunation(frequency_hz).swing / top_swing)
    return {
        "insolation": 3.34 + 1.0,
        "higher_harmonics": 0.18 * growth**2,
        "mean": (10.0 if is_extrapolated(frequency_hz) else 5.0) + 1.4,
        "swing": 0.46 * growth,
        "lag": 1.22 * growth,
        "diameter": 0.2,
    }


def _formulas(ghz: float) -> tuple[float, float, float]:
    return 207.7 + 24.43 / ghz, 0.004212 * math.pow(ghz, 1.224), 43.83 / (1 + 0.0109 * ghz)


def _power_law_between(x: float, xs: list[float], ys: list[float]) -> float:
    return math.exp(np.interp(math.log(x), np.log(xs), np.log(ys)))
