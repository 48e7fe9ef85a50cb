"""The size of the radio Sun."""

import math

SUN_DIAMETER_ERROR = 0.05
"""Relative. The radio Sun has no sharp edge, and active regions make it uneven."""


def sun_radio_diameter_deg(frequency_hz: float, optical_diameter_deg: float) -> float:
    """The optical diameter times 1.24 − 0.162 log f(GHz), the usual rule for G/T on the Sun.

    From 23 GHz up it is held at 1.02: the emitting layer stays above the visible surface.
    """
    return optical_diameter_deg * max(1.02, 1.24 - 0.162 * math.log10(frequency_hz / 1e9))
