"""Linear fits to readings that hold bursts of interference."""

import numpy as np

from moongt_cloud.radiometry.robust import robust_sigma
from moongt_cloud.radiometry.units import Floats, Mask

CLIP_SIGMAS = 4


def scatter(residuals: Floats) -> float:
    """The standard deviation of the well-behaved part, from the median absolute deviation."""
    deviations = np.abs(residuals - np.median(residuals))
    # A meter with few digits can leave most residuals equal; the upper quantile then sees its step.
    return float(max(robust_sigma(deviations), np.quantile(deviations, 0.75) / 1.5))


def clipped_fit(design: Floats, values: Floats) -> tuple[Floats, Mask]:
    """Least-squares coefficients, and which values lie within four sigmas and so were used."""
    least = 1e-9 * max(float(np.ptp(values)), 1e-9)
    # Reweighting towards least absolute deviations gives a start that outliers have not spoiled.
    weights = np.ones(len(values))
    for _ in range(12):
        coefficients = np.linalg.lstsq(design * weights[:, None], values * weights)[0]
        residuals = values - design @ coefficients
        sigma = max(scatter(residuals), least)
        weights = (1 + (residuals / (2 * sigma)) ** 2) ** -0.5
    # With few values to spare the fit passes too close to some of them, and sigma comes out small.
    spare = max(len(values) - design.shape[1], 1)
    kept = np.abs(residuals) <= CLIP_SIGMAS * sigma * (1 + 2 * design.shape[1] / spare)
    return np.linalg.lstsq(design[kept], values[kept])[0], kept


def polynomial_terms(time_s: Floats, degree: int) -> Floats:
    """Design columns for a polynomial baseline, scaled so that the fit is well conditioned."""
    scaled = 2 * (time_s - time_s.min()) / (np.ptp(time_s) or 1) - 1
    return np.polynomial.legendre.legvander(scaled, degree).astype(np.float64)
