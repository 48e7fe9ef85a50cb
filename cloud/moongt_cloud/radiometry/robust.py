"""Scatter that a few wild values do not inflate."""

import numpy as np

from moongt_cloud.radiometry.units import Floats


def robust_sigma(deviations: Floats) -> float:
    """The standard deviation of Gaussian noise about zero, from the median of its magnitude."""
    return 1.4826 * float(np.median(np.abs(deviations)))
