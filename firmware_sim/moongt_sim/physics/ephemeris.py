"""Where the Moon, the Sun and Cas A are, from ERFA's analytic series.

The agent and the consumer use DE421, so nothing is shared with them. UT1 is taken as UTC.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import erfa
import numpy as np

from moongt_sim.physics.arrays import Floats, interpolate
from moongt_sim.settings import Site

SOURCES = ("moon", "sun", "cas-a")
AU_KM = 149_597_870.7

_UNIX_EPOCH_JD = 2_440_587.5
_J2000_UNIX_S = 946_728_000
_TT_MINUS_UTC_S = 69.184
_KNOT_S = 3600
"""Interpolating the Moon linearly over an hour is good to 0.3 arcseconds."""
_CAS_A_RA_DEC_DEG = (350.866, 58.812)
_ECLIPTIC_POLE = (0.0, -0.397777, 0.917482)


@dataclass(frozen=True)
class Places:
    """Airless and topocentric: a row for each of `SOURCES`, a column for each time."""

    azimuth_rad: Floats
    elevation_rad: Floats
    distance_km: Floats


class Ephemeris:
    def __init__(self, site: Site) -> None:
        latitude, self._longitude = map(math.radians, (site.latitude_deg, site.longitude_deg))
        self._sin, self._cos = math.sin(latitude), math.cos(latitude)
        self._site_km = erfa.gd2gc(erfa.WGS84, 0.0, latitude, site.altitude_m) / 1000

    def places(self, unix_s: Floats) -> Places:
        east, north, up = self._local(_geocentric(unix_s)[:3], unix_s)
        level = np.hypot(east, north)
        return Places(np.arctan2(east, north), np.arctan2(up, level), np.hypot(level, up))

    def lunar_west_rad(self, unix_s: float) -> float:
        """Which way the Moon's equator runs west, turning from rising azimuth towards up."""
        time = np.array([unix_s])
        moon, _, _, pole = np.array(self._local(_geocentric(time), time))[:, :, 0].T
        moon /= math.hypot(*moon)
        across = np.array([moon[1], -moon[0], 0.0])
        upward = np.array([0.0, 0.0, 1.0]) - moon[2] * moon
        return math.atan2(pole @ upward, pole @ across) - math.pi / 2

    def _local(self, vectors_km: Floats, unix_s: Floats) -> tuple[Floats, Floats, Floats]:
        turns = 0.779057273264 + 1.00273781191135448 * (unix_s - _J2000_UNIX_S) / 86400
        meridian = 2 * np.pi * (turns % 1) + self._longitude
        cos, sin = np.cos(meridian), np.sin(meridian)
        x, y = vectors_km[:, 0], vectors_km[:, 1]
        outward = x * cos + y * sin - self._site_km[0]
        polar = vectors_km[:, 2] - self._site_km[2]
        north = polar * self._cos - outward * self._sin
        return y * cos - x * sin, north, outward * self._cos + polar * self._sin


def lunar_phase(unix_s: float) -> tuple[float, float]:
    """The phase in degrees, from 0 at new Moon to 360, and the Moon's distance to the Sun in au."""
    moon, sun, _, pole = _geocentric(np.array([unix_s]))[:, :, 0]
    sunward = sun - moon
    distance_km = math.hypot(*sunward)
    from_new_deg = math.degrees(math.acos(moon @ sunward / (math.hypot(*moon) * distance_km)))
    waxing = np.linalg.det([sun, moon, pole]) > 0
    return from_new_deg if waxing else 360 - from_new_deg, distance_km / AU_KM


def _geocentric(unix_s: Floats) -> Floats:
    """Indexed by body, axis and time."""
    hours = unix_s / _KNOT_S
    first, last = math.floor(hours.min()), math.floor(hours.max())
    vectors_km: Floats
    if first == last:
        start, end = _knot(first)[:, :, None], _knot(first + 1)[:, :, None]
        vectors_km = start + (end - start) * (hours - first)
    else:
        knots = np.array([_knot(hour) for hour in range(first, last + 2)]).transpose(1, 2, 0)
        vectors_km = interpolate(knots, hours - first)
    return vectors_km


@lru_cache(maxsize=64)
def _knot(hour: int) -> Floats:
    """The apparent sources and the ecliptic's pole, in km, in the intermediate frame of date."""
    day = (hour * _KNOT_S + _TT_MINUS_UTC_S) / 86400
    moon = erfa.moon98(_UNIX_EPOCH_JD, day)
    heliocentric, barycentric, _ = erfa.ufunc.epv00(_UNIX_EPOCH_JD, day)
    aberration = barycentric["v"] / erfa.DC
    bodies_au = [
        moon["p"] - moon["v"] * math.hypot(*moon["p"]) / erfa.DC,
        aberration * math.hypot(*heliocentric["p"]) - heliocentric["p"],
        (erfa.s2c(*np.radians(_CAS_A_RA_DEC_DEG)) + aberration) * 1e6,
        np.array(_ECLIPTIC_POLE) * 1e6,
    ]
    vectors_km: Floats = np.array(bodies_au) @ erfa.c2i00b(_UNIX_EPOCH_JD, day).T * AU_KM
    return vectors_km
