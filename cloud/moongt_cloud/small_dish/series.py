"""What a small dish records."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from moongt_cloud.radiometry.units import Floats, Mask


@dataclass(frozen=True)
class Series:
    """Power against time, as read from a file."""

    time_s: Floats
    """Unix seconds."""
    power_db: Floats
    on_source: Mask | None
    """None where the file does not mark readings as on and off."""
    rows: NDArray[np.int_]
    """Where each reading stands in the file."""
    notes: tuple[str, ...]
    """What was passed over or assumed in reading it."""
