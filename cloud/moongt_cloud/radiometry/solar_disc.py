"""The size of the radio Sun, and its flux when quiet."""

import math

import numpy as np

from moongt_cloud.radiometry.solar_flux import JY_PER_SFU

SUN_DIAMETER_ERROR = 0.05
"""Relative. The radio Sun has no sharp edge, and active regions make it uneven."""

# NOAA's noon values for late September 2016, rounded. The last is a disc at 7,000 K.
_QUIET_SFU = {0.6: 37, 1.415: 57, 2.695: 80, 4.995: 125, 8.8: 253, 15.4: 530, 75: 8600}


def sun_radio_diameter_deg(frequency_hz: float, optical_diameter_deg: float) -> float:
    """The optical diameter times 1.24 − 0.162 log f(GHz), the usual rule for G/T on the Sun.

    From 23 GHz up it is held at 1.02: the emitting layer stays above the visible surface.
    """
    return optical_diameter_deg * max(1.02, 1.24 - 0.162 * math.log10(frequency_hz / 1e9))


def quiet_sun_flux_jy(frequency_hz: float) -> float:
    """For planning only. An active Sun is up to three times as bright below 5 GHz."""
    log_ghz, log_sfu = np.log(list(_QUIET_SFU)), np.log(list(_QUIET_SFU.values()))
    return JY_PER_SFU * math.exp(np.interp(math.log(frequency_hz / 1e9), log_ghz, log_sfu))
