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

from moongt_cloud.radiometry.beam.apertures import CELLS, Apertures, draw_apertures
from moongt_cloud.radiometry.units import Floats

ORDERS = (0, 1, 1, 2, 2, 3, 3, 4, 4)
"""Of the harmonics: 1, cos θ, sin θ, cos 2θ, sin 2θ and so on."""

_BEAMS = 2048
_COMPONENTS = 36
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
        apertures = draw_apertures(np.arange(first, first + _BATCH))
        expansions.append(_expand(apertures))
        traits.append(np.column_stack([apertures.defocus_rad**2, apertures.phase_loss_db]))
    expanded, all_traits = np.vstack(expansions), np.vstack(traits)
    components = np.linalg.eigh(expanded.T @ expanded)[1][:, -_COMPONENTS:]
    beams = expanded @ components
    slopes = np.linalg.lstsq(beams - beams.mean(axis=0), all_traits, rcond=1e-2)[0]
    coefficients = components.reshape(len(ORDERS), _DEGREE + 1, _COMPONENTS)
    return Library(coefficients, beams, np.cov(beams.T), all_traits, slopes)


def _expand(apertures: Apertures) -> Floats:
    power = np.abs(fft.fft2(apertures.field, (2 * CELLS, 2 * CELLS))) ** 2
    transfer = fft.rfft2(power / power.sum(axis=(1, 2), keepdims=True))
    inside, baselines, projection = _projection()
    lags = transfer.reshape(len(transfer), -1)[:, inside]
    # Ruze: what a rough surface takes from the main beam goes into a broad halo.
    decorrelation = np.expm1(-((baselines / apertures.grain[:, None]) ** 2))
    lags *= np.exp(apertures.roughness[:, None] * decorrelation)
    return np.asarray(np.hstack([lags.real, lags.imag]) @ projection, dtype=float)


@cache
def _projection() -> tuple[NDArray[np.bool_], Floats, NDArray[np.float32]]:
    """The lags that fit on the dish, their lengths, and a least-squares map to an expansion."""
    u, v = np.meshgrid(fft.rfftfreq(2 * CELLS), fft.fftfreq(2 * CELLS))
    baselines, angles = 2 * np.hypot(u, v).ravel(), np.arctan2(v, u).ravel()
    inside = (baselines <= 1) & ((u > 0) | (v >= 0)).ravel()
    baselines, angles = baselines[inside], angles[inside]

    # These are the factors i^m of the transform from baselines to angles.
    phases = 1j ** np.array(ORDERS)[:, None] * harmonics(angles)
    design = phases.T[:, :, None] * chebvander(2 * baselines - 1, _DEGREE)[:, None, :]
    design = design.reshape(len(baselines), -1)
    # Short baselines are few, but they are all that a large source is seen with.
    weights = np.tile((baselines + 0.5 / CELLS) ** -0.5, 2)
    inverse = np.linalg.pinv(np.vstack([design.real, design.imag]) * weights[:, None], rcond=3e-3)
    return inside, baselines, (inverse * weights).T.astype(np.float32)
