"""Apparent geocentric positions, from astropy and JPL's DE421.

A call to astropy takes longer than a whole reduction, so positions are tabulated once for a few
days and interpolated. Only barycentric time is handed to astropy: it then has no use for its
leap-second and IERS files, which expire, and which it would try to download.
"""

from datetime import UTC, datetime
from functools import lru_cache
from importlib import resources

import erfa
import numpy as np

from moongt_cloud.radiometry.units import SPEED_OF_LIGHT_M_S, Floats
from moongt_schemas.errors import InputError
from moongt_schemas.observation import Source

_FIRST_YEAR, _LAST_YEAR = 1960, 2052
_UNIX_EPOCH_JD = 2440587.5
_DAY_S = 86400.0
_STEP_S = 4 * 3600
_STEPS_PER_TABLE = 96
_LIGHT_KM_S = SPEED_OF_LIGHT_M_S / 1000
_LIGHT_TIME_S = {Source.MOON: 1.28, Source.SUN: 499.0}
_CAS_A_ICRS_DEG = (350.85, 58.815)
_STAR_DISTANCE_KM = 1e17


def geocentric_km(source: Source, time_s: Floats) -> Floats:
    """Apparent positions at Unix times, a row each, in the celestial intermediate system."""
    _check_range(time_s)
    step, fraction = np.divmod(time_s / _STEP_S, 1)
    table_numbers, rows = np.divmod(step.astype(int), _STEPS_PER_TABLE)
    nodes = np.empty((len(time_s), 4, 3))
    for number in np.unique(table_numbers):
        chosen = table_numbers == number
        nodes[chosen] = _table(source, int(number))[rows[chosen, None] + np.arange(4)]
    positions: Floats = np.einsum("kn,nkx->nx", _cubic_weights(fraction), nodes)
    return positions


def earth_rotation_rad(time_s: Floats) -> Floats:
    """The Earth rotation angle. UTC stands in for UT1, which costs at most 0.004°."""
    return np.asarray(erfa.era00(_UNIX_EPOCH_JD, time_s / _DAY_S))


def _check_range(time_s: Floats) -> None:
    first = datetime(_FIRST_YEAR, 1, 1, tzinfo=UTC).timestamp()
    end = datetime(_LAST_YEAR + 1, 1, 1, tzinfo=UTC).timestamp()
    if not np.all((time_s >= first) & (time_s < end)):
        raise InputError(
            f"a time lies outside the ephemeris ({_FIRST_YEAR} to {_LAST_YEAR}); check the date"
        )


def _cubic_weights(x: Floats) -> Floats:
    """Lagrange weights of the nodes -1, 0, 1 and 2."""
    a, b, c, d = x + 1, x, x - 1, x - 2
    return np.array([-b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6])


@lru_cache(maxsize=2048)
def _table(source: Source, number: int) -> Floats:
    steps = number * _STEPS_PER_TABLE + np.arange(-1, _STEPS_PER_TABLE + 2)
    days = _terrestrial_days(steps.astype(float) * _STEP_S)
    if source == Source.CAS_A:
        _, earth_km_s = _barycentric("earth", days)
        direction = erfa.s2c(*np.radians(_CAS_A_ICRS_DEG)) + earth_km_s / _LIGHT_KM_S
        apparent_km = direction * _STAR_DISTANCE_KM
    else:
        # Taking both bodies as they stood when the light left gives light time and aberration.
        emitted = days - _LIGHT_TIME_S[source] / _DAY_S
        apparent_km = _barycentric(str(source), emitted)[0] - _barycentric("earth", emitted)[0]
    return np.asarray(erfa.rxp(erfa.c2i00b(_UNIX_EPOCH_JD, days), apparent_km))


def _terrestrial_days(time_s: Floats) -> Floats:
    """Days of TT since 1970. A leap second that ERFA has not heard of costs 0.0002°."""
    year, month, day, fraction = erfa.jd2cal(_UNIX_EPOCH_JD, time_s / _DAY_S)
    # The bare ufunc returns the status that the wrapper would raise as a "dubious year" warning.
    leap_s, _ = erfa.ufunc.dat(year, month, day, fraction)
    return np.asarray((time_s + leap_s + erfa.TTMTAI) / _DAY_S)


def _barycentric(body: str, days: Floats) -> tuple[Floats, Floats]:
    """Position in km and velocity in km/s. TT stands in for TDB, which is within 2 ms of it."""
    # Imported late: it takes a second, and much of radiometry needs no position.
    from astropy.coordinates import get_body_barycentric_posvel
    from astropy.time import Time

    kernel = str(resources.files("skyfield_data") / "data" / "de421.bsp")
    time = Time(_UNIX_EPOCH_JD, days, format="jd", scale="tdb")
    position, velocity = get_body_barycentric_posvel(body, time, ephemeris=kernel)
    return position.xyz.to_value("km").T, velocity.xyz.to_value("km/s").T
