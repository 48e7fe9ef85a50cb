"""A scan as a linear model, about one guess at the pointing and the beam."""

from dataclasses import dataclass

import numpy as np

from moongt_cloud.radiometry.beam.noise import Noise, Signal
from moongt_cloud.radiometry.beam.posterior import Posterior, weigh_beams
from moongt_cloud.radiometry.beam.response import Response, peak_gain, total_power
from moongt_cloud.radiometry.units import Floats, Mask

_POINTING_PRIOR = 0.25


@dataclass(frozen=True)
class Scan:
    """Readings in order of time. Powers are in units of about the cold sky's."""

    offsets: Floats
    """A row of x and y for each reading."""
    power: Floats
    sky: Floats
    """Columns by which the baseline may change, each at its likely size."""
    drift: Floats
    """Columns by which the gain may wander, each at its likely size. The first is a ramp."""
    axes: Floats
    """A row for each direction in which the scan can tell the pointing."""
    centre: Floats
    """A first guess at the offset of the peak."""
    restless: bool = False
    """Whether `drift` has been widened beyond what receivers usually do."""


@dataclass(frozen=True)
class Dwell:
    """A Y factor measured apart from the scan."""

    on: Floats
    off: Floats
    """Offsets, as in a scan. A wide beam still sees some of the source from beside it."""
    rise: float
    """Y − 1."""
    error: float
    change: float
    """By what share the signal may have changed between the scan and the dwell."""

    def weights(self) -> Floats:
        """Times the source's share of each reading, on and then off, they give Y − 1."""
        counts = [len(self.on), len(self.off)]
        return np.repeat(np.array([1, -1 - self.rise]) / counts, counts)


@dataclass(frozen=True)
class Estimate:
    value: float
    error: float
    noise_error: float
    """The part of the error that changes from one observation to the next."""


class Model:
    """The unknowns are, in order: the beam, the source's irregularities, the pointing, the sky,
    the drift, the change between scan and dwell, and the cold sky's power less 1.

    `response` is about `centre`, and its rows are the scan's followed by the dwell's.
    """

    def __init__(self, scan: Scan, response: Response, beam: Floats, centre: Floats) -> None:
        self._scan, self._beam, count = scan, beam, len(scan.power)
        slopes = response.slopes(beam)
        pointing = -_POINTING_PRIOR * slopes @ scan.axes.T
        source = np.hstack([response.components, response.irregularities(beam), pointing])
        drift = scan.drift * scan.power[:, None]
        baseline = np.hstack([scan.sky, drift, np.zeros((count, 1)), np.ones((count, 1))])
        self._design = np.hstack([source[:count], baseline])
        self._source = np.hstack([source, np.zeros((len(source), baseline.shape[1]))])
        # The prior of the pointing stays at the first guess, wherever the model is linearised.
        self._known = slopes @ (centre - scan.centre)
        self._slope = np.hypot(*slopes[:count].T)
        self._pointing = slice(source.shape[1] - len(scan.axes), source.shape[1])
        self._random = slice(-2 - drift.shape[1], -1)

    def solve(self, noise: Noise, signal: Signal, used: Mask, dwell: Dwell | None) -> Posterior:
        sigma = np.where(used, noise.sigma(signal), np.inf)
        count, random = len(sigma), noise.random(signal) / sigma
        design = self._design / sigma[:, None]
        readings = (self._scan.power - 1 - self._known[:count]) / sigma
        if dwell is not None:
            row, known = self._at_dwell(dwell)
            row[-2:] = dwell.rise * dwell.change, -dwell.rise
            design = np.vstack([design, row / dwell.error])
            readings = np.append(readings, (dwell.rise - known) / dwell.error)
            random = np.append(random, 1)
        # Misfit is the same every time, so only noise and the random nuisances make scatter.
        scatter = (design.T * random**2) @ design
        nuisances = np.arange(len(scatter))[self._random]
        scatter[nuisances, nuisances] += 1
        return weigh_beams(design, readings, scatter, abs(float(total_power() @ self._beam)))

    def signal(self, unknowns: Floats | None = None) -> Signal:
        """The model at each reading, as solved or else as first guessed."""
        count = len(self._scan.power)
        if unknowns is None:
            excess = self._source[:count, : len(self._beam)] @ self._beam
            power = 1 + excess
        else:
            excess = self.excess(unknowns)
            power = self._design @ unknowns + 1 + self._known[:count]
        size = np.abs(excess)
        return Signal(power, self._slope, np.sqrt(size * size.max()))

    def excess(self, unknowns: Floats) -> Floats:
        """What the source adds to each reading of the scan."""
        return np.asarray(self._source @ unknowns + self._known)[: len(self._scan.power)]

    def gain_swing(self, unknowns: Floats) -> float:
        return float(np.std(self._scan.drift[:, 1:] @ unknowns[self._random][1:-1]))

    def centre(self, unknowns: Floats) -> Floats:
        return self._scan.centre + _POINTING_PRIOR * unknowns[self._pointing] @ self._scan.axes

    def centre_error(self, posterior: Posterior) -> Floats:
        """In a direction that the scan cannot tell, it is the prior's."""
        axes, inner = self._scan.axes, posterior.covariance[self._pointing, self._pointing]
        covariance = axes.T @ inner @ axes + np.eye(2) - axes.T @ axes
        return np.asarray(_POINTING_PRIOR * np.sqrt(np.abs(np.diag(covariance))))

    def rise(self, posterior: Posterior, dwell: Dwell | None) -> Estimate:
        """Y − 1 at the dwell or, without one, where the scan is strongest."""
        if dwell is not None:
            return self._over_cold_sky(posterior, *self._at_dwell(dwell), dwell)
        top = self.excess(posterior.mean).argmax()
        return self._over_cold_sky(posterior, self._source[top], float(self._known[top]), None)

    def point_rise(self, posterior: Posterior, dwell: Dwell | None) -> Estimate:
        """Y − 1 if all the source's flux came from a point at the peak of the beam."""
        row = np.pad(peak_gain(), (0, len(posterior.mean) - len(self._beam)))
        return self._over_cold_sky(posterior, row, 0.0, dwell)

    def _at_dwell(self, dwell: Dwell) -> tuple[Floats, float]:
        weights, count = dwell.weights(), len(self._scan.power)
        return weights @ self._source[count:], float(weights @ self._known[count:])

    def _over_cold_sky(
        self, posterior: Posterior, row: Floats, known: float, dwell: Dwell | None
    ) -> Estimate:
        change = dwell.change if dwell else 0.0
        scale, cold_sky = 1 + change * posterior.mean[-2], 1 + posterior.mean[-1]
        excess = float(row @ posterior.mean) + known
        gradient = row * scale / cold_sky
        gradient[-2:] = excess * change / cold_sky, -excess * scale / cold_sky**2
        noise_error = posterior.noise_error(gradient)
        return Estimate(float(excess * scale / cold_sky), posterior.error(gradient), noise_error)
