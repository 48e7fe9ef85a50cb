"""Beams that a reflector antenna may plausibly have, from diffraction by its aperture.

Each beam is held as its transfer function, the autocorrelation of the aperture field. That is
expanded in harmonics of the angle and Chebyshev polynomials of the baseline, and then reduced to
the principal components of the whole library. All beams carry the same total power.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from numpy.typing import NDArray
from scipy import fft
from scipy.special import ndtri

from moongt_cloud.radiometry.units import Floats

ORDERS = (0, 1, 1, 2, 2, 3, 3, 4, 4)
"""Of the harmonics: 1, cos θ, sin θ, cos 2θ, sin 2θ and so on."""

_BEAMS = 2048
_COMPONENTS = 30
_CELLS = 24
_DEGREE = 11
_BATCH = 128


@dataclass(frozen=True)
class Library:
    coefficients: Floats
    """The components: harmonic by polynomial by component."""
    beams: Floats
    """A row of component weights for each beam."""
    covariance: Floats
    """Of those weights."""
    traits: Floats
    """For each beam: the square of its defocus, and its loss to phase errors in dB."""
    trait_slopes: Floats
    """How the traits change with the weights, by regression."""

    def transfer(self, baselines: Floats) -> Floats:
        """Harmonic by baseline by component, for baselines from 0 to 1 diameter."""
        return np.asarray(chebvander(2 * baselines - 1, _DEGREE) @ self.coefficients)


def harmonics(angle_rad: Floats) -> Floats:
    """A row for each of `ORDERS`."""
    turns = np.exp(1j * angle_rad) ** np.arange(1, ORDERS[-1] + 1)[:, None]
    pairs = np.stack([turns.real, turns.imag], axis=1).reshape(-1, len(angle_rad))
    return np.vstack([np.ones(len(angle_rad)), pairs])


@cache
def library() -> Library:
    """Built on first use, in a fraction of a second. It is the same every time."""
    expansions, traits = [], []
    for first in range(0, _BEAMS, _BATCH):
        fields, batch_traits = _aperture_fields(np.arange(first, first + _BATCH))
        expansions.append(_expand(fields))
        traits.append(batch_traits)
    expanded, all_traits = np.vstack(expansions), np.vstack(traits)
    components = np.linalg.eigh(expanded.T @ expanded)[1][:, -_COMPONENTS:]
    beams = expanded @ components
    slopes = np.linalg.lstsq(beams - beams.mean(axis=0), all_traits, rcond=1e-2)[0]
    coefficients = components.reshape(len(ORDERS), _DEGREE + 1, _COMPONENTS)
    return Library(coefficients, beams, np.cov(beams.T), all_traits, slopes)


def _aperture_fields(numbers: NDArray[np.int_]) -> tuple[NDArray[np.complex64], Floats]:
    """The prior. Most dishes are nearly sound, and focus is what most often goes wrong."""
    # Multiples of irrational numbers cover the possibilities more evenly than random draws.
    roots = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31])
    u = ((numbers + 1) * roots[:, None] % 1)[:, :, None, None]
    centres = (2 * np.arange(_CELLS) + 1) / _CELLS - 1
    x, y = np.meshgrid(centres, centres)
    r2 = x**2 + y**2

    rim = 10 ** (-np.abs(10 + 4.5 * ndtri(u[0])) / 20)
    lit = u[1] * rim**r2 + (1 - u[1]) * (1 - (1 - rim) * r2)
    inside = _cover(1 - np.sqrt(r2)) * _cover(np.sqrt(r2) - 0.25 * u[2])
    from_strut = np.where(u[3] < 0.5, np.minimum(abs(x), abs(y)), abs(abs(x) - abs(y)) / 2**0.5)
    half_width = 0.03 * u[4]
    shadow = _cover(from_strut + half_width) - _cover(from_strut - half_width)
    amplitude = lit * inside * (1 - shadow)

    defocus = 4.5 * (0.3 * u[5] ** 1.5 + 0.7 * u[5] ** 6)
    # Coma also steers the beam. This much tilt steers it back, so that the peak stays on the axis.
    balance = _mean(r2**2, amplitude) / _mean(r2, amplitude)
    phase = (
        defocus * r2
        + _heavy_tailed(u[6], 0.35) * (x**2 - y**2)
        + _heavy_tailed(u[7], 0.15) * 2 * x * y
        + (_heavy_tailed(u[8], 0.6) * x + _heavy_tailed(u[9], 0.6) * y) * (r2 - balance)
        + _heavy_tailed(u[10], 0.2) * r2 * (r2 - 1)
    ).astype(np.float32)
    phasor = np.cos(phase) + 1j * np.sin(phase)
    loss_db = -20 * np.log10(np.abs(_mean(phasor, amplitude)))
    traits = np.column_stack([defocus.ravel() ** 2, loss_db.ravel()])
    return (amplitude * phasor).astype(np.complex64), traits


def _cover(distance: Floats) -> Floats:
    """The share of a cell that lies inside an edge, from its centre's distance in dish radii."""
    return np.clip(distance * _CELLS / 2 + 0.5, 0, 1)


def _mean(values: Floats, amplitude: Floats) -> Floats:
    total = np.sum(values * amplitude, axis=(1, 2), keepdims=True)
    return np.asarray(total / np.sum(amplitude, axis=(1, 2), keepdims=True))


def _heavy_tailed(uniform: Floats, mean_size: float) -> Floats:
    """A Laplace distribution, cut off at 4.6 times its mean size."""
    return -mean_size * np.sign(uniform - 0.5) * np.log(1 - 1.98 * np.abs(uniform - 0.5))


def _expand(fields: NDArray[np.complex64]) -> Floats:
    power = np.abs(fft.fft2(fields, (2 * _CELLS, 2 * _CELLS))) ** 2
    transfer = fft.rfft2(power / power.sum(axis=(1, 2), keepdims=True))
    inside, projection = _projection()
    lags = transfer.reshape(len(fields), -1)[:, inside]
    return np.asarray(np.hstack([lags.real, lags.imag]) @ projection, dtype=float)


@cache
def _projection() -> tuple[NDArray[np.bool_], NDArray[np.float32]]:
    """Which lags are shorter than the dish, and the least-squares map from them to an expansion."""
    u, v = np.meshgrid(fft.rfftfreq(2 * _CELLS), fft.fftfreq(2 * _CELLS))
    baselines, angles = 2 * np.hypot(u, v).ravel(), np.arctan2(v, u).ravel()
    inside = (baselines <= 1) & ((u > 0) | (v >= 0)).ravel()
    baselines, angles = baselines[inside], angles[inside]

    # These are the factors i^m of the transform from baselines to angles.
    phases = 1j ** np.array(ORDERS)[:, None] * harmonics(angles)
    design = phases.T[:, :, None] * chebvander(2 * baselines - 1, _DEGREE)[:, None, :]
    design = design.reshape(len(baselines), -1)
    # Short baselines are few, but they are all that a large source is seen with.
    weights = np.tile((baselines + 0.5 / _CELLS) ** -0.5, 2)
    inverse = np.linalg.pinv(np.vstack([design.real, design.imag]) * weights[:, None], rcond=3e-3)
    return inside, (inverse * weights).T.astype(np.float32)
