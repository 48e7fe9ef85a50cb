"""From an instrument's levels to one sample."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from moongt_edge.devices.interfaces import DeviceError, Sample

LOWEST_DBM = -250.0
HIGHEST_DBM = 60.0


def mean_power_dbm(levels_dbm: ArrayLike) -> float:
    """The mean in milliwatts. A mean of decibels would read noise 2.5 dB low."""
    levels = np.asarray(levels_dbm, dtype=float)
    # NaN fails this too, and so do SCPI's stand-ins for "no data", such as 9.91e37 and -1000.
    if not (levels.size and np.all((levels >= LOWEST_DBM) & (levels <= HIGHEST_DBM))):
        raise DeviceError(
            "the instrument gave levels that are missing or impossible; check its input and scale"
        )
    return float(np.clip(10 * np.log10(np.mean(10 ** (levels / 10))), LOWEST_DBM, HIGHEST_DBM))


def combined(samples: Sequence[Sample]) -> Sample:
    power_dbm = mean_power_dbm([sample.power_dbm for sample in samples])
    return Sample(power_dbm, any(sample.overloaded for sample in samples))
