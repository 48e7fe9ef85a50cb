"""Scatter that a few wild values do not inflate."""

import numpy as np

from moongt_cloud.radiometry.units import Floats


def robust_sigma(deviations: Floats) -> float:
    """The standard deviation of Gaussian noise about zero, from the median of its magnitude."""
    # A fit calls this often on short arrays, where `np.median` is several times slower.
    ordered, middle = np.sort(np.abs(deviations)), len(deviations) // 2
    return 1.4826 * float(ordered[middle] + ordered[~middle]) / 2
