"""From an instrument's levels to one sample."""

import math
from collections.abc import Sequence

from moongt_edge.devices.interfaces import DeviceError, Sample

LOWEST_DBM = -250.0
HIGHEST_DBM = 60.0


def mean_power_dbm(levels_dbm: Sequence[float]) -> float:
    """The mean in milliwatts. A mean of decibels would read noise 2.5 dB low."""
    powers_mw = [10 ** (level / 10) for level in levels_dbm if LOWEST_DBM <= level <= HIGHEST_DBM]
    # NaN is left out above, and so are SCPI's stand-ins for "no data", such as 9.91e37 and -1000.
    if not powers_mw or len(powers_mw) < len(levels_dbm):
        raise DeviceError(
            "the instrument gave levels that are missing or impossible; check its input and scale"
        )
    mean_dbm = 10 * math.log10(sum(powers_mw) / len(powers_mw))
    return min(max(mean_dbm, LOWEST_DBM), HIGHEST_DBM)  # Only rounding can take it outside.


def combined(samples: Sequence[Sample]) -> Sample:
    power_dbm = mean_power_dbm([sample.power_dbm for sample in samples])
    return Sample(power_dbm, any(sample.overloaded for sample in samples))
