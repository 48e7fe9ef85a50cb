"""The simulator's sky against JPL Horizons, astropy and ERFA's refraction."""

import math
from datetime import UTC, datetime

import erfa
import numpy as np
import pytest

from moongt_sim.physics import air
from moongt_sim.physics.ephemeris import SOURCES, Ephemeris, lunar_phase
from moongt_sim.physics.weather import Weather
from moongt_sim.settings import Site

FLORIDA = Site(latitude_deg=29, longitude_deg=-81, altitude_m=10)


def unix_s(text):
    return datetime.strptime(text, "%Y-%b-%d %H:%M").replace(tzinfo=UTC).timestamp()


def horizons_rows(path):
    table = path.read_text().partition("$$SOE\n")[2].partition("$$EOE")[0]
    return [(unix_s(row[1:18]), *map(float, row.split()[-2:])) for row in table.splitlines()]


def miss_deg(site, source, time, az_deg, el_deg):
    places, row = Ephemeris(site).places(np.array([time])), SOURCES.index(source)
    ours = places.azimuth_rad[row, 0], places.elevation_rad[row, 0]
    return math.degrees(erfa.seps(*ours, math.radians(az_deg), math.radians(el_deg)))


def test_moon_matches_a_row_typed_from_jpl_horizons():
    assert miss_deg(FLORIDA, "moon", unix_s("2015-Jan-28 00:00"), 179.7202, 75.0261) < 0.005


def test_moon_matches_horizons_for_25_years(outside_data):
    rows = horizons_rows(outside_data("horizons") / "horizons_airless_Moon_2015_2039.txt")
    misses = [miss_deg(FLORIDA, "moon", *row) for row in rows]
    assert len(misses) > 500
    assert max(misses) < 0.005


def test_phase_matches_horizons_waxing_and_waning(outside_data):
    rows = horizons_rows(outside_data("horizons") / "horizons_moon_phase_2018.txt")
    phases = [lunar_phase(time)[0] for time, *_ in rows]
    assert [abs(180 - phase) for phase in phases] == pytest.approx([r[2] for r in rows], abs=0.01)
    assert all(5 < step < 20 for step in np.diff(phases) % 360)


def test_phase_of_the_night_in_sekuljica_2017():
    assert lunar_phase(unix_s("2016-Oct-13 19:23"))[0] == pytest.approx(147.1, abs=0.6)


@pytest.mark.parametrize("source", ["sun", "cas-a"])
def test_sun_and_cas_a_match_astropy(source):
    from astropy.coordinates import AltAz, EarthLocation, SkyCoord, get_sun
    from astropy.time import Time
    from astropy.utils import iers

    time = Time(unix_s("2021-May-05 15:37"), format="unix")
    frame = AltAz(obstime=time, location=EarthLocation.from_geodetic(-81, 29, 10))
    with iers.conf.set_temp("auto_download", False):
        body = get_sun(time) if source == "sun" else SkyCoord("23h23m27.9s +58d48m42s")
        place = body.transform_to(frame)
    assert miss_deg(FLORIDA, source, time.unix, place.az.deg, place.alt.deg) < 0.002


def test_the_waxing_moons_west_side_faces_the_sun():
    time = unix_s("2026-Mar-25 19:00")
    ephemeris = Ephemeris(Site())
    places = ephemeris.places(np.array([time]))
    (moon_az, sun_az, _), (moon_el, sun_el, _) = places.azimuth_rad.T[0], places.elevation_rad.T[0]
    sunward = math.pi / 2 - erfa.pas(moon_az, moon_el, sun_az, sun_el)
    assert 60 < lunar_phase(time)[0] < 120
    assert math.cos(ephemeris.lunar_west_rad(time) - sunward) > 0.99


@pytest.mark.parametrize(("celsius", "humidity_pct"), [(-10, 30), (15, 60), (32, 90)])
@pytest.mark.parametrize("elevation_deg", [15, 30, 60])
def test_refraction_matches_erfa_at_radio_wavelengths(celsius, humidity_pct, elevation_deg):
    column = air.column(Weather(celsius, humidity_pct, 1000), 8e9)
    bending = air.refraction_rad(column, np.radians([elevation_deg]))[0]
    a, b = erfa.refco(1000, celsius, humidity_pct / 100, 37_000)
    tangent = 1 / math.tan(math.radians(elevation_deg) + bending)
    assert bending == pytest.approx(a * tangent + b * tangent**3, rel=0.015)
