"""K2: by how much a source of some size gives less than a point of the same flux."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from moongt_cloud.radiometry.units import Floats
from moongt_schemas.errors import InputError


@dataclass(frozen=True)
class Pattern:
    """An antenna's power pattern, as one or more cuts through its peak."""

    cuts: Sequence[tuple[Floats, Floats]]
    """Each is angles from the axis in degrees, signed or not, and the gain there in dB."""


def gaussian_k2(diameter_deg: float, hpbw_deg: float) -> float:
    """A uniform disc in a Gaussian beam (Šekuljica 2017, eq. 9), up to three beams wide."""
    return _disc_in_gaussian(math.log(2) * (diameter_deg / hpbw_deg) ** 2)


def daywitt_k2(diameter_deg: float, hpbw_deg: float) -> float:
    """The reciprocal of Daywitt's shape factor (eq. 5 and 6), which allows for the darker limb.

    It is good to 0.4 % below 10 GHz in a beam wider than the Moon.
    """
    return _disc_in_gaussian(0.6441 * (diameter_deg / hpbw_deg) ** 2)


def pattern_k2(diameter_deg: float, pattern: Pattern) -> float:
    """A uniform disc in a given pattern (Šekuljica 2017, eq. 8). Each half cut counts equally."""
    radius_deg = diameter_deg / 2
    angles_deg = (np.arange(1000) + 0.5) / 1000 * radius_deg
    gains = []
    for cut_deg, gain_db in pattern.cuts:
        order = np.argsort(cut_deg)
        gain = 10 ** ((gain_db[order] - gain_db.max()) / 10)
        for sign in (1, -1):
            if np.max(sign * cut_deg) >= radius_deg:
                gains.append(np.interp(sign * angles_deg, cut_deg[order], gain))
    if not gains:
        raise InputError(
            f"the pattern ends inside the source; give it out to {radius_deg:.3f}° from the axis"
        )
    return float(1 / np.average(np.mean(gains, axis=0), weights=np.sin(np.radians(angles_deg))))


def polynomial_k2(diameter_deg: float, coefficients: Sequence[float]) -> float:
    """A vendor's c0 + c1 d + c2 d² + ... in the source's diameter d, at the working frequency."""
    k2 = float(sum(c * diameter_deg**power for power, c in enumerate(coefficients)))
    if not 1 <= k2 < math.inf:
        raise InputError(
            f"the K2 polynomial gives {k2:g} at {diameter_deg:.3f}°, but K2 is at least 1; "
            "give its coefficients from the constant term up"
        )
    return k2


def _disc_in_gaussian(x_squared: float) -> float:
    return x_squared / -math.expm1(-x_squared)
