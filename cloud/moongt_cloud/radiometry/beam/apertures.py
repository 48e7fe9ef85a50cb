"""The prior: aperture fields that a reflector antenna may plausibly have.

Most dishes are nearly sound, and focus is what most often goes wrong. Phase errors are in radians
at the rim.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from moongt_cloud.radiometry.units import Floats

CELLS = 24
"""Across the dish."""

_CENTRES = (2 * np.arange(CELLS) + 1) / CELLS - 1
_X, _Y = _CENTRES[None, :], _CENTRES[:, None]
_R2 = _X**2 + _Y**2
_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53)


@dataclass(frozen=True)
class Apertures:
    """Each field has one entry for each aperture."""

    field: NDArray[np.complex64]
    defocus_rad: Floats
    phase_loss_db: Floats
    """Gain lost to the phase errors of `field`."""
    roughness: Floats
    """The variance of the phase errors too fine for `field` to hold."""
    grain: Floats
    """Their correlation length, as a share of the diameter."""


def draw_apertures(numbers: NDArray[np.int_]) -> Apertures:
    """The same number always gives the same aperture."""
    # Multiples of irrational numbers cover the possibilities more evenly than random draws.
    chances = np.asarray(np.outer(np.sqrt(_PRIMES), numbers + 1) % 1, dtype=float)
    amplitude = _illumination(*chances[:3, :, None, None]) * _clear(*chances[3:6, :, None, None])
    defocus_rad = 5 * (0.3 * chances[6] ** 1.5 + 0.7 * chances[6] ** 7)
    phase = defocus_rad[:, None, None] * _R2 + _aberrations(chances[7:14], amplitude)
    phasor = np.cos(phase, dtype=np.float32) + 1j * np.sin(phase, dtype=np.float32)
    return Apertures(
        field=(amplitude * phasor).astype(np.complex64),
        defocus_rad=defocus_rad,
        phase_loss_db=-20 * np.log10(np.abs(_mean(phasor, amplitude))).ravel(),
        roughness=0.4 * chances[14] ** 6,
        grain=0.05 * 4 ** chances[15],
    )


def _illumination(taper: Floats, gaussian: Floats, shaping: Floats) -> Floats:
    """Between Gaussian and parabolic. A quarter are shaped: evenly lit nearly to the rim."""
    rim = 10 ** (-np.abs(10 + _laplace(taper, 3.5)) / 20)
    plain = gaussian * rim**_R2 + (1 - gaussian) * (1 - (1 - rim) * _R2)
    shaped = np.clip(8 * (shaping - 0.75), 0, 1)
    return np.asarray((1 - shaped) * plain + shaped * (1 - (1 - rim) * np.minimum(_R2, 1) ** 4))


def _clear(blockage: Floats, upright: Floats, strut_width: Floats) -> Floats:
    """The share of each cell that is inside the rim and out of the shadows of feed and struts."""
    radius = np.sqrt(_R2)
    inside = _cover(1 - radius) * _cover(radius - 0.28 * blockage)
    diagonal = np.abs(np.abs(_X) - np.abs(_Y)) / 2**0.5
    from_strut = np.where(upright < 0.5, np.minimum(np.abs(_X), np.abs(_Y)), diagonal)
    half_width = 0.03 * strut_width
    return inside * (1 - _cover(from_strut + half_width) + _cover(from_strut - half_width))


def _aberrations(chances: Floats, amplitude: Floats) -> Floats:
    # Coma also steers the beam. This much tilt steers it back, so that the peak stays on the axis.
    coma = _R2 - _mean(_R2**2, amplitude) / _mean(_R2, amplitude)
    sizes_and_shapes = (
        (0.45, _X**2 - _Y**2),  # astigmatism from gravity, along the axes
        (0.25, 2 * _X * _Y),
        (0.6, _X * coma),
        (0.6, _Y * coma),
        (0.3, _R2 * (_R2 - 1)),  # spherical
        (0.1, _X * (_X**2 - 3 * _Y**2)),  # trefoil
        (0.1, _Y * (_Y**2 - 3 * _X**2)),
    )
    pairs = zip(chances[:, :, None, None], sizes_and_shapes, strict=True)
    return np.asarray(sum(_laplace(chance, size) * shape for chance, (size, shape) in pairs))


def _cover(distance: Floats) -> Floats:
    """The share of a cell that lies inside an edge, from its centre's distance in dish radii."""
    return np.clip(distance * CELLS / 2 + 0.5, 0, 1)


def _mean(values: Floats, amplitude: Floats) -> Floats:
    total = np.sum(values * amplitude, axis=(1, 2), keepdims=True)
    return np.asarray(total / np.sum(amplitude, axis=(1, 2), keepdims=True))


def _laplace(chance: Floats, mean_size: float) -> Floats:
    """A heavy-tailed distribution, cut off at 4.6 times its mean size."""
    return np.asarray(-mean_size * np.sign(chance - 0.5) * np.log(1 - 1.98 * np.abs(chance - 0.5)))
