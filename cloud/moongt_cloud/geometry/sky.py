"""A source as seen from a site. Angles are airless; times are Unix seconds."""

from dataclasses import dataclass

import erfa
import numpy as np
from numpy.typing import ArrayLike

from moongt_cloud.geometry.ephemeris import earth_rotation_rad, geocentric_km
from moongt_cloud.radiometry.cas_a import CAS_A_DIAMETER_DEG
from moongt_cloud.radiometry.units import Floats, require_within
from moongt_schemas.observation import Source

_RADIUS_KM = {Source.MOON: 1737.4, Source.SUN: 695_700.0}
_AU_KM = 149_597_870.7
_ECLIPTIC_POLE = np.array([0.0, -0.3978, 0.9175])


@dataclass(frozen=True)
class Site:
    """A place on Earth: geodetic latitude, longitude east, and height above sea level."""

    latitude_deg: float
    longitude_deg: float
    altitude_m: float = 0.0

    def __post_init__(self) -> None:
        require_within("the latitude", self.latitude_deg, -90, 90, "degrees")
        require_within("the longitude", self.longitude_deg, -180, 360, "degrees")
        require_within("the altitude", self.altitude_m, -500, 9000, "m")


@dataclass(frozen=True)
class Track:
    """Where a source stands, with one value for each time asked for."""

    azimuth_deg: Floats
    elevation_deg: Floats
    diameter_deg: Floats
    """Optical for the Moon and the Sun."""


def track(source: Source, site: Site, time_s: ArrayLike) -> Track:
    """The apparent place of a source, without refraction."""
    times = _as_times(time_s)
    x, y, z = _topocentric_km(source, site, times).T
    sidereal = earth_rotation_rad(times) + np.radians(site.longitude_deg)
    azimuth, elevation = erfa.hd2ae(
        sidereal - np.arctan2(y, x), np.arctan2(z, np.hypot(x, y)), np.radians(site.latitude_deg)
    )
    if source == Source.CAS_A:
        diameter_deg = np.full(len(times), CAS_A_DIAMETER_DEG)
    else:
        diameter_deg = np.degrees(2 * np.arcsin(_RADIUS_KM[source] / np.sqrt(x**2 + y**2 + z**2)))
    return Track(np.degrees(azimuth), np.degrees(elevation), diameter_deg)


def lunar_phase_deg(site: Site, time_s: ArrayLike) -> Floats:
    """Daywitt's phase: 0° at new Moon, 180° at full, and on to 360°."""
    times = _as_times(time_s)
    moon = _topocentric_km(Source.MOON, site, times)
    sun = _topocentric_km(Source.SUN, site, times)
    from_new_deg = np.degrees(erfa.sepp(moon, sun - moon))
    waxing = erfa.pxp(sun, moon) @ _ECLIPTIC_POLE >= 0
    return np.asarray(np.where(waxing, from_new_deg, 360 - from_new_deg))


def sun_distance_au(time_s: ArrayLike) -> Floats:
    """From the Sun to the Earth, which is the Moon's distance averaged over a lunation."""
    return np.asarray(erfa.pm(geocentric_km(Source.SUN, _as_times(time_s))) / _AU_KM)


def offsets_deg(centre: Track, azimuth_deg: Floats, elevation_deg: Floats) -> tuple[Floats, Floats]:
    """Angles on the sky from a source to where a dish points: across elevation, and along it.

    Their hypotenuse is the separation.
    """
    azimuth, elevation = np.radians(centre.azimuth_deg), np.radians(centre.elevation_deg)
    pair = (azimuth, elevation, np.radians(azimuth_deg), np.radians(elevation_deg))
    separation_deg, bearing = np.degrees(erfa.seps(*pair)), erfa.pas(*pair)
    return separation_deg * np.sin(bearing), separation_deg * np.cos(bearing)


def _as_times(time_s: ArrayLike) -> Floats:
    return np.atleast_1d(np.asarray(time_s, dtype=float))


def _topocentric_km(source: Source, site: Site, time_s: Floats) -> Floats:
    position_km = geocentric_km(source, time_s)
    sidereal = earth_rotation_rad(time_s) + np.radians(site.longitude_deg)
    site_m = erfa.gd2gc(erfa.WGS84, sidereal, np.radians(site.latitude_deg), site.altitude_m)
    return np.asarray(position_km - site_m / 1000)
