"""A station's normal G/T and its scatter, learnt from its own first results.

What the air correction leaves of elevation (spill-over, sag) and what the lunar model leaves of
phase are fitted too, by Bayesian linear regression. The priors keep a short baseline from
extrapolating, and the posterior says how far to trust it at a new elevation or phase.
"""

import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from moongt_cloud.alerts.detection.sample import Sample

_PRIOR_DB = np.array([100, 0.15, 0.04, 0.04])
"""1 sigma of the level, and of the terms in air mass, cos(phase) and sin(phase)."""
_PRIOR_SCATTER_DB = 0.06
_PRIOR_SAMPLES = 4
_OUTLIER_SIGMAS = 3
_SIGMA_PER_MAD = 1.4826
_FLICKER_RATIO = 4
_POWER_PER_SCATTER = 1.5
"""A transmitter can only add power, so on average it adds more than the scatter it causes."""


@dataclass(frozen=True)
class Baseline:
    coefficients: tuple[float, ...]
    covariance: tuple[tuple[float, ...], ...]
    excess_db: float
    """Scatter beyond the repeatability that the results state, 1 sigma."""
    scan_scatter_db: float | None = None
    """The usual scatter of one scan reading."""

    def expected_dbk(self, sample: Sample) -> float:
        return _dot(self.coefficients, _terms(sample))

    def doubt_db(self, sample: Sample) -> float:
        """The standard error of `expected_dbk`. It does not average out over observations."""
        terms = _terms(sample)
        return math.sqrt(_dot(terms, [_dot(row, terms) for row in self.covariance]))

    def sigma_db(self, sample: Sample) -> float:
        return math.hypot(sample.sigma_db, self.excess_db)

    def interference_db(self, scan_scatter_db: float | None) -> float:
        """Roughly the noise that a flickering transmitter adds. Zero while readings are steady."""
        usual_db, seen_db = self.scan_scatter_db, scan_scatter_db or 0
        if usual_db is None or seen_db < _FLICKER_RATIO * usual_db:
            return 0
        return _POWER_PER_SCATTER * (seen_db - usual_db)


def fit_baseline(samples: Sequence[Sample]) -> Baseline:
    """Iteratively reweighted, so that a wild result moves neither the level nor the limits."""
    terms = np.array([_terms(sample) for sample in samples])
    values = np.array([sample.usable_gt_dbk for sample in samples])
    stated = np.array([sample.sigma_db for sample in samples]) ** 2
    centre = float(np.median(values))
    values = residuals = values - centre
    for _ in range(3):
        robust = max(_SIGMA_PER_MAD * float(np.median(abs(residuals))), _PRIOR_SCATTER_DB)
        kept = abs(residuals) <= _OUTLIER_SIGMAS * np.sqrt(np.maximum(robust**2, stated))
        seen = float(np.sum(residuals[kept] ** 2 - stated[kept]))
        prior = _PRIOR_SAMPLES * _PRIOR_SCATTER_DB**2
        excess = (max(seen, 0) + prior) / (np.sum(kept) - 2 + _PRIOR_SAMPLES)
        weighted = terms.T * kept / (stated + excess)
        covariance = np.linalg.inv(weighted @ terms + np.diag(_PRIOR_DB**-2))
        coefficients = covariance @ weighted @ values
        residuals = values - terms @ coefficients
    coefficients[0] += centre
    scatters_db = [sample.scan_scatter_db for sample in samples if sample.scan_scatter_db]
    return Baseline(
        coefficients=tuple(coefficients.tolist()),
        covariance=tuple(map(tuple, covariance.tolist())),
        excess_db=math.sqrt(excess),
        scan_scatter_db=float(np.median(scatters_db)) if scatters_db else None,
    )


def _terms(sample: Sample) -> tuple[float, ...]:
    phase_rad = math.radians(sample.phase_deg)
    return (1, sample.air_mass - 1.4, math.cos(phase_rad) + 1, math.sin(phase_rad))


def _dot(left: Sequence[float], right: Sequence[float]) -> float:
    return math.fsum(map(operator.mul, left, right))
