"""Names for the array types, and interpolation between evenly spaced knots."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]


def interpolate(knots: Floats, places: Floats) -> Floats:
    """Linear, along the last axis. A place of 1.5 lies midway between knots 1 and 2."""
    index = places.astype(int)
    before = knots.take(index, axis=-1)
    between: Floats = before + (knots.take(index + 1, axis=-1) - before) * (places - index)
    return between
