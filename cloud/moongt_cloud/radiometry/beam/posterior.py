"""Weighs every beam of the library against readings that are linear in it.

The readings are `components @ beam + nuisances @ b + noise`, scaled so that the noise and the prior
of each b are unit Gaussians. The prior of the beam is a small Gaussian cloud around each member of
the library, of any strength. All clouds have one shape, so one matrix inverse serves them all.
"""

from dataclasses import dataclass

import numpy as np

from moongt_cloud.radiometry.beam.library import library
from moongt_cloud.radiometry.units import Floats

_CLOUD = 0.33
"""The size of each cloud, as a share of the spread of the whole library."""
_UNLIKELY = 1e-4
_NEGLIGIBLE = 1e-6
_LEAST_STRENGTH = 1e-12


@dataclass(frozen=True)
class Posterior:
    """Of the beam's weights, followed by the nuisances."""

    mean: Floats
    covariance: Floats
    scatter: Floats
    """Noise moves the mean by `covariance` times a random vector, which has this covariance."""
    traits: Floats
    """As in the library."""
    trait_errors: Floats

    def error(self, gradient: Floats) -> float:
        """The standard error of a quantity with this gradient."""
        return float(np.sqrt(max(0, float(gradient @ self.covariance @ gradient))))

    def noise_error(self, gradient: Floats) -> float:
        """The part of that error which changes from one scan to the next."""
        gain = self.covariance @ gradient
        return float(np.sqrt(max(0, float(gain @ self.scatter @ gain))))


def weigh_beams(design: Floats, readings: Floats, scatter: Floats, strength: float) -> Posterior:
    """`design` is the components and the nuisances side by side. `strength` is about the beam's."""
    shelf, strength = library(), max(strength, _LEAST_STRENGTH)
    size = shelf.beams.shape[1]
    information, evidence = design.T @ design, design.T @ readings
    prior = np.eye(design.shape[1])
    prior[:size, :size] = (_CLOUD * strength) ** 2 * shelf.covariance

    # Starting from any one beam, the readings leave `kept` of it and add `within @ evidence`.
    kept = np.linalg.inv(np.eye(len(prior)) + prior @ information)
    within = kept @ prior
    kept = kept[:, :size]
    curvature = np.einsum("ij,ij->i", shelf.beams @ (information @ kept)[:size], shelf.beams)
    curvature = np.maximum(curvature, _NEGLIGIBLE)
    strengths = np.maximum(shelf.beams @ (evidence @ kept), 0) / curvature
    log_likelihood = strengths**2 * curvature / 2
    shares = np.exp(log_likelihood - log_likelihood.max())

    likely = shares > _UNLIKELY
    shares = shares[likely] / shares[likely].sum()
    beams, strengths = shelf.beams[likely], strengths[likely]
    start = shares @ (beams * strengths[:, None])
    deviations = beams * strengths[:, None] - start
    between = (deviations.T * shares) @ deviations + (beams.T * shares / curvature[likely]) @ beams
    mean = kept @ start + within @ evidence

    traits = shelf.traits[likely]
    slopes = shelf.trait_slopes / max(shares @ strengths, strength * _NEGLIGIBLE)
    moved = traits + (
        deviations @ (kept[:size].T @ slopes - slopes) + (mean[:size] - start) @ slopes
    )
    mean_traits = shares @ moved
    variances = shares @ (moved - mean_traits) ** 2 + np.diag(
        slopes.T @ within[:size, :size] @ slopes
    )
    covariance = within + kept @ between @ kept.T
    return Posterior(mean, covariance, scatter, mean_traits, np.sqrt(np.abs(variances)))
