"""Places, sizes and phases against JPL Horizons, astropy's own frames and Daywitt's formula."""

import socket
from datetime import UTC, datetime

import numpy as np
import pytest
from astropy import units
from astropy.coordinates import AltAz, EarthLocation, SkyCoord
from astropy.time import Time
from astropy.utils import iers

from moongt_cloud.geometry.ephemeris import geocentric_km
from moongt_cloud.geometry.sky import Site, lunar_phase_deg, offsets_deg, sun_distance_au, track
from moongt_schemas.errors import InputError
from moongt_schemas.observation import Source
from tests.radiometry.tables import MATERA, unix_s

FLORIDA = Site(29, -81, 10)
A_YEAR_S = unix_s("2026-01-01T00:00Z") + np.arange(0, 365 * 86400, 200_000.0)


def horizons_rows(path):
    """The times, and the last two columns."""
    lines = path.read_text().split("$$SOE")[1].split("$$EOE")[0].strip().splitlines()
    times = [datetime.strptime(f"{line.strip()[:17]}Z", "%Y-%b-%d %H:%M%z") for line in lines]
    columns = np.array([line.split()[-2:] for line in lines], dtype=float).T
    return np.array([time.timestamp() for time in times]), *columns


def miss_deg(source, site, time_s, azimuth_deg, elevation_deg):
    return np.hypot(*offsets_deg(track(source, site, time_s), azimuth_deg, elevation_deg))


def test_the_moon_stands_where_horizons_has_it_from_2015_to_2039(outside_data):
    rows = horizons_rows(outside_data("horizons") / "horizons_airless_Moon_2015_2039.txt")
    assert len(rows[0]) > 500
    assert miss_deg(Source.MOON, FLORIDA, *rows).max() < 0.005


def test_places_need_no_network(monkeypatch):
    def refuse(*_):
        raise AssertionError("the network was used")

    monkeypatch.setattr(socket.socket, "connect", refuse)
    monkeypatch.setattr(socket, "getaddrinfo", refuse)
    # A row from JPL Horizons, and a date past every table of leap seconds.
    assert miss_deg(Source.MOON, FLORIDA, unix_s("2015-01-28T00:00Z"), 179.7202, 75.0261) < 0.005
    assert 0.48 < track(Source.MOON, FLORIDA, unix_s("2051-06-01T00:00Z")).diameter_deg < 0.57


def test_the_phase_passes_through_new_moon_as_in_horizons(outside_data):
    time_s, _, angle_deg = horizons_rows(outside_data("horizons") / "horizons_moon_phase_2018.txt")
    expected_deg = np.where(time_s < unix_s("2018-09-09T18:01Z"), 180 + angle_deg, 180 - angle_deg)
    # The rows are geocentric. The parallax of one pole undoes the other's, to first order.
    poles_deg = [lunar_phase_deg(Site(latitude, 0), time_s) for latitude in (90, -90)]
    assert np.mean(poles_deg, axis=0) == pytest.approx(expected_deg, abs=0.07)


@pytest.mark.parametrize(("hour", "angle_deg"), [(0, 157.6700), (3, 155.8391)])
def test_the_phase_is_that_seen_from_the_site(hour, angle_deg):
    """Rows from JPL Horizons in Šekuljica's notes."""
    time_s = datetime(2016, 10, 3, hour, tzinfo=UTC).timestamp()
    assert lunar_phase_deg(Site(41.8667, 12.6167), time_s) == pytest.approx(
        180 - angle_deg, abs=0.01
    )


@pytest.mark.parametrize(("time", "phase_deg"), [("09T04:33", 90), ("22T19:14", 270)])
def test_the_phase_runs_on_past_full_moon(time, phase_deg):
    """The quarters of October 2016."""
    assert lunar_phase_deg(MATERA, unix_s(f"2016-10-{time}Z")) == pytest.approx(phase_deg, abs=1.2)


def test_the_diameter_follows_daywitts_formula_b2():
    place = track(Source.MOON, MATERA, A_YEAR_S)
    earth_radii = np.linalg.norm(geocentric_km(Source.MOON, A_YEAR_S), axis=1) / 6378.14
    b2_deg = 0.5182 / (earth_radii / 60.268 - 0.0166 * np.sin(np.radians(place.elevation_deg)))
    assert place.diameter_deg == pytest.approx(b2_deg, rel=0.001)


def test_cas_a_stands_where_astropys_frames_put_it():
    time_s = unix_s("2016-10-19T17:28Z") + np.arange(0, 86400, 9000.0)
    site = EarthLocation.from_geodetic(MATERA.longitude_deg, MATERA.latitude_deg, 537 * units.m)
    with (
        iers.conf.set_temp("auto_download", False),
        iers.earth_orientation_table.set(iers.IERS_B.open()),
    ):
        frame = AltAz(obstime=Time(time_s, format="unix"), location=site)
        seen = SkyCoord("23h23m24s", "+58d48m54s").transform_to(frame)
    assert miss_deg(Source.CAS_A, MATERA, time_s, seen.az.deg, seen.alt.deg).max() < 0.003


def test_the_sun_at_the_solstice_and_through_the_year():
    noon = track(Source.SUN, Site(23.436, 0), unix_s("2026-06-21T12:01:49Z"))
    assert noon.elevation_deg == pytest.approx(90, abs=0.02)
    assert noon.diameter_deg == pytest.approx(0.5244, abs=0.0005)
    distance_au = sun_distance_au(A_YEAR_S)
    assert (distance_au.min(), distance_au.max()) == pytest.approx((0.9833, 1.0167), abs=2e-4)


def test_an_azimuth_offset_shrinks_on_the_sky_even_across_north():
    place = track(Source.CAS_A, MATERA, unix_s("2016-10-19T20:22Z"))
    assert 0 < place.azimuth_deg < 1
    across_deg, along_deg = offsets_deg(place, place.azimuth_deg + 359, place.elevation_deg)
    assert across_deg == pytest.approx(-np.cos(np.radians(place.elevation_deg)), rel=1e-3)
    assert along_deg == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("time_s", [unix_s("1950-01-01T00:00Z"), 1e12, np.nan])
def test_a_time_outside_the_ephemeris_is_refused(time_s):
    with pytest.raises(InputError, match="check the date"):
        track(Source.MOON, MATERA, time_s)
