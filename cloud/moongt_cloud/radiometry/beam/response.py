"""What a beam collects from a disc, at any offset.

Convolving a beam with a source multiplies its transfer function by the source's visibility. For
a round source, harmonic m of the result is then a Hankel transform of order m.
"""

import math
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy.special import hyp0f1, j0, j1

from moongt_cloud.radiometry.beam.library import ORDERS, harmonics, library
from moongt_cloud.radiometry.units import Floats

_SIDELOBE_REACH = 14.0
_STEP = 1e-3


@dataclass(frozen=True)
class Disc:
    """A source whose brightness goes as cos^n of the angle from its centre, more or less."""

    radius: float
    limb_darkening: float = 0.0
    """n."""
    limb_error: float = 0.0
    radius_error: float = 0.0
    """Relative."""
    tilt: float = 0.0
    """How much brighter than the mean one limb may be, and the opposite one darker."""
    oblateness: float = 0.0
    """How much brighter the limb may be at the equator, and darker at the poles."""


class Response:
    """The response to a disc of unit flux at offsets x and y. Each row is one offset."""

    def __init__(self, disc: Disc, x: Floats, y: Floats) -> None:
        self._disc = disc
        distance = np.hypot(x, y)
        near = distance < 2 * disc.radius + _SIDELOBE_REACH
        reach = np.max(distance, where=near, initial=0) + disc.radius
        self._baselines, self._transfer = _quadrature(4 * math.ceil((1.7 * reach + 9) / 4))
        self._angular = harmonics(np.arctan2(y, x)) * near
        self._bessel = _bessel_functions(2 * np.pi * np.outer(distance * near, self._baselines))
        self._visibility = self._disc_mode(disc.radius, disc.limb_darkening)

        weighted = self._transfer * self._visibility[:, None]
        self.components: Floats = np.zeros((len(x), weighted.shape[2]))
        """Of the library. Times a beam's weights, it gives that beam's response."""
        for order, angular, transfer in zip(ORDERS, self._angular, weighted, strict=True):
            self.components += angular[:, None] * (self._bessel[order] @ transfer)

    def slopes(self, beam: Floats) -> Floats:
        """The derivatives in x and y of the response of the beam's round part."""
        transfer = self._transfer[0] @ beam * self._visibility
        outward = -2 * np.pi * self._bessel[1] @ (transfer * self._baselines)
        return np.asarray((self._angular[1:3] * outward).T)

    def irregularities(self, beam: Floats) -> Floats:
        """A column for each way in which the source may be unlike its model, at a likely size.

        The first is its radius.
        """
        disc, transfer = self._disc, self._transfer[0] @ beam
        radius, limb = disc.radius, disc.limb_darkening
        darker = (self._disc_mode(radius, limb + _STEP) - self._visibility) / _STEP
        larger = (self._disc_mode(radius * (1 + _STEP), limb) - self._visibility) / _STEP
        modes = [
            (0, disc.radius_error * larger),
            (0, disc.limb_error * darker),
            *((row, disc.tilt * self._disc_mode(radius, limb, 1)) for row in (1, 2)),
            *((row, disc.oblateness * self._disc_mode(radius, limb, 2)) for row in (3, 4)),
        ]
        return np.column_stack(
            [self._angular[row] * (self._bessel[ORDERS[row]] @ (transfer * v)) for row, v in modes]
        )

    def _disc_mode(self, radius: float, limb_darkening: float, order: int = 0) -> Floats:
        """The visibility of the disc's brightness times r^m cos mθ (Sonine's integral)."""
        half_phase = np.pi * radius * self._baselines
        first = limb_darkening / 2 + 2
        rising = math.gamma(first + order) / math.gamma(first)
        return np.asarray(half_phase**order / rising * hyp0f1(first + order, -(half_phase**2)))


@cache
def total_power() -> Floats:
    """Times a beam's weights, it gives the beam's strength: 1 for those of the library."""
    beams = library().beams
    return np.asarray(np.linalg.lstsq(beams, np.ones(len(beams)), rcond=1e-3)[0])


def peak_gain() -> Floats:
    """Times a beam's weights, it gives the response to a point on the axis."""
    return np.asarray(_quadrature(12)[1][0].sum(axis=0))


@lru_cache(maxsize=32)
def _quadrature(nodes: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre baselines, and the library's components there times their weights."""
    places, weights = np.polynomial.legendre.leggauss(nodes)
    baselines = (places + 1) / 2
    return baselines, library().transfer(baselines) * (np.pi * baselines * weights)[:, None]


def _bessel_functions(argument: Floats) -> list[Floats]:
    # Upward recurrence is far quicker than the general function, and stable enough from 0.001.
    argument = np.maximum(argument, 1e-3)
    functions, inverse = [j0(argument), j1(argument)], 2 / argument
    for order in range(1, ORDERS[-1]):
        functions.append(order * inverse * functions[-1] - functions[-2])
    return functions
