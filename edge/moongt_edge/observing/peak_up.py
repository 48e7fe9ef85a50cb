"""Finds the source's centre in a cut."""

import numpy as np

BASELINE_POINTS = 4
MIN_POINTS = 4 * BASELINE_POINTS
MIN_SIGNAL_TO_NOISE = 8


def centre_deg(offsets_deg: list[float], powers_dbm: list[float]) -> float:
    """The centroid of the upper part of the cut, or 0 where no source stands out.

    The highest reading would not do: a narrow beam sees the Moon as a flat top.
    """
    if len(offsets_deg) < MIN_POINTS:
        return 0
    x, raw = np.array(offsets_deg), 10 ** (np.array(powers_dbm) / 10)
    # A running median of three takes out a burst of interference.
    power = np.median([np.r_[raw[1], raw[:-1]], raw, np.r_[raw[1:], raw[-2]]], axis=0)
    left, right = slice(BASELINE_POINTS), slice(-BASELINE_POINTS, None)
    ends_deg = [x[left].mean(), x[right].mean()]
    excess = power - np.interp(x, ends_deg, [power[left].mean(), power[right].mean()])
    noise = 0.6 * np.median(np.abs(np.diff(raw, 2)))
    if not excess.max() > MIN_SIGNAL_TO_NOISE * noise:
        return 0
    weights = np.maximum(excess - 0.3 * excess.max(), 0)
    return float(np.average(x, weights=weights))
