"""Figures that describe a fitted beam."""

from functools import cache

import numpy as np

from moongt_cloud.radiometry.beam.fit import BeamFit
from moongt_cloud.radiometry.beam.model import Estimate
from moongt_cloud.radiometry.beam.response import Disc, Response, peak_gain
from moongt_cloud.radiometry.units import Floats

_DISTANCES = np.linspace(0, 2.5, 101)


def half_power_widths(fit: BeamFit) -> tuple[float, float, Estimate]:
    """The full widths along x and y, and their mean."""
    half_peak = peak_gain() / 2
    radii, gradient = [], np.zeros(len(fit.posterior.mean))
    for spoke in _spokes():
        margin = (spoke - half_peak) @ fit.beam
        outer = int(np.argmax(margin < 0)) or len(margin) - 1
        slope = (margin[outer] - margin[outer - 1]) / _DISTANCES[1]
        radii.append(np.clip(_DISTANCES[outer] - margin[outer] / slope, 0.1, _DISTANCES[-1]))
        gradient[: len(fit.beam)] -= (spoke[outer] - half_peak) / slope / 2
    errors = fit.posterior.error(gradient), fit.posterior.noise_error(gradient)
    return float(sum(radii[:2])), float(sum(radii[2:])), Estimate(float(sum(radii) / 2), *errors)


def defocus_rad(fit: BeamFit) -> tuple[float, float]:
    """The size of the defocus, and its error. A scan shows only its square."""
    square, error = max(0.0, fit.posterior.traits[0]), fit.posterior.trait_errors[0]
    return float(np.sqrt(square)), float(np.sqrt(square + error) - np.sqrt(square))


def phase_loss_db(fit: BeamFit) -> tuple[float, float]:
    """The gain lost to defocus, astigmatism, coma and their like, and its error."""
    return max(0.0, float(fit.posterior.traits[1])), float(fit.posterior.trait_errors[1])


def centred_k2(fit: BeamFit, disc: Disc) -> float:
    """Šekuljica's eq. 7, with the peak of the beam on the centre of the source."""
    collected = Response(disc, np.zeros(1), np.zeros(1)).components[0] @ fit.beam
    return float(peak_gain() @ fit.beam / collected)


@cache
def _spokes() -> list[Floats]:
    """The components' patterns outwards from the peak: along +x, −x, +y and −y."""
    directions = [(1, 0), (-1, 0), (0, 1), (0, -1)]
    return [Response(Disc(0), x * _DISTANCES, y * _DISTANCES).components for x, y in directions]
