"""The flux density of Cassiopeia A, a supernova remnant that fades."""

import math

from moongt_cloud.radiometry.units import require_within

CAS_A_DIAMETER_DEG = 0.0767
"""Šekuljica 2017, table 8."""

CAS_A_HIGHEST_HZ = 31e9

_EPOCH_YEAR = 1980.0
_YEAR_S = 365.25 * 86400
# Later work finds it brighter than Baars' fading predicts: by 0.4 to 0.7 dB in 2026.
_SPREAD_DB_PER_YEAR = 0.55 / (2026 - _EPOCH_YEAR)


def cas_a_flux_jy(frequency_hz: float, time_s: float) -> float:
    """Baars et al. 1977, from 0.3 to 31 GHz, at a Unix time.

    log S = 5.745 − 0.770 log f(MHz) in 1980, less 0.97 − 0.30 log f(GHz) per cent a year.
    """
    ghz = frequency_hz / 1e9
    highest_ghz = CAS_A_HIGHEST_HZ / 1e9
    require_within("the frequency for Cas A", ghz, 0.3, highest_ghz, "GHz, or give the flux")
    at_epoch_jy = math.pow(10, 5.745 - 0.770 * math.log10(1000 * ghz))
    fading = (0.97 - 0.30 * math.log10(ghz)) / 100
    return at_epoch_jy * math.pow(1 - fading, _years_since_epoch(time_s))


def cas_a_spread_db(time_s: float) -> float:
    """How far models of the fading have drifted apart by a Unix time."""
    return _SPREAD_DB_PER_YEAR * abs(_years_since_epoch(time_s))


def _years_since_epoch(time_s: float) -> float:
    return 1970 + time_s / _YEAR_S - _EPOCH_YEAR
