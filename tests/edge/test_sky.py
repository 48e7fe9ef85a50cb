"""The agent's sky against JPL Horizons, astropy and ERFA."""

import math
import socket
from datetime import UTC, datetime

import erfa
import numpy as np
import pytest

from moongt_edge.mount.pointing import Pointing
from moongt_edge.settings import MountSettings
from moongt_edge.site.weather import standard_weather
from moongt_edge.sky import ephemeris
from moongt_edge.sky.angles import Direction, offset
from moongt_edge.sky.ephemeris import Sky, earth_rotation_note
from moongt_edge.sky.geostationary import distance_to_arc_deg
from moongt_edge.sky.refraction import lift_deg, refractivity
from moongt_schemas.errors import InputError
from moongt_schemas.station import Station
from tests.edge.truth import apart_deg, true_direction, unix_s
from tests.sim.test_ephemeris import horizons_rows

FLORIDA = {"latitude_deg": 29, "longitude_deg": -81, "altitude_m": 10}


@pytest.fixture
def sky(monkeypatch, tmp_path):
    """Loaded afresh with the network off, in a folder that must stay empty."""

    def no_network(*_):
        raise AssertionError("the network was used")

    monkeypatch.setattr(socket.socket, "connect", no_network)
    monkeypatch.setattr(socket, "getaddrinfo", no_network)
    monkeypatch.chdir(tmp_path)
    ephemeris._planets.cache_clear()
    ephemeris._timescale.cache_clear()
    yield Sky(Station(id="florida", diameter_m=11, frequency_hz=8e9, **FLORIDA))
    assert not list(tmp_path.iterdir())


def test_the_moon_matches_a_row_typed_from_jpl_horizons(sky):
    ours = sky.direction("moon", unix_s("2015-01-28T00:00Z"))
    assert apart_deg(ours, (179.7202, 75.0261)) < 0.005


def test_the_moon_matches_horizons_for_25_years(sky, outside_data):
    rows = horizons_rows(outside_data("horizons") / "horizons_airless_Moon_2015_2039.txt")[::5]
    assert len(rows) > 100
    assert max(apart_deg(sky.direction("moon", time_s), row) for time_s, *row in rows) < 0.005


def test_the_phase_matches_horizons_waxing_and_waning(sky, outside_data):
    rows = horizons_rows(outside_data("horizons") / "horizons_moon_phase_2018.txt")[:30]
    phases_deg = [sky.moon_phase_deg(time_s) for time_s, *_ in rows]
    assert all(10 < step < 16 for step in np.diff(phases_deg) % 360)
    # Longitude and phase angle part near new and full Moon, where the Moon's latitude counts.
    away = [
        (phase, row[2]) for phase, row in zip(phases_deg, rows, strict=True) if 20 < row[2] < 160
    ]
    assert all(abs(abs(180 - phase) - angle) < 1.5 for phase, angle in away)


@pytest.mark.parametrize(
    ("source", "limit_deg"), [("moon", 0.005), ("sun", 0.005), ("cas-a", 0.012)]
)
def test_between_its_nodes_and_through_midnight_it_matches_the_simulator(sky, source, limit_deg):
    """Cas A is a shell 0.08° wide, and the two take centres for it that lie 0.009° apart."""
    times_s = unix_s("2026-03-27T19:00Z") + np.arange(0, 36000, 1111.0)
    together = np.transpose(sky.direction(source, times_s))
    for time_s, ours in zip(times_s.tolist(), together, strict=True):
        assert sky.direction(source, time_s) == pytest.approx(ours, abs=1e-9)
        assert apart_deg(ours, true_direction(source, time_s, **FLORIDA)) < limit_deg


def test_an_expired_earth_rotation_table_is_reported_and_stops_nothing(sky):
    assert "days ago" in earth_rotation_note(datetime(2045, 1, 1, tzinfo=UTC))
    time_s = unix_s("2045-01-01T00:00Z")
    assert apart_deg(sky.direction("sun", time_s), true_direction("sun", time_s, **FLORIDA)) < 0.01


@pytest.mark.parametrize("time", ["1969-12-31T00:00Z", "2053-10-09T00:00Z"])
def test_a_date_beyond_the_ephemeris_is_named(sky, time):
    with pytest.raises(InputError, match="check the date"):
        sky.direction("moon", unix_s(time))


def test_the_last_day_of_the_ephemeris_can_be_computed(sky):
    assert math.isfinite(sky.direction("moon", ephemeris.LAST_DAY * 86400 + 86399.0).el_deg)


@pytest.mark.parametrize("el_deg", [10.0, 20.0, 45.0, 80.0])
@pytest.mark.parametrize("humidity_pct", [0, 90])
def test_refraction_matches_erfas_at_radio_wavelengths(el_deg, humidity_pct):
    weather = standard_weather(0, 0).model_copy(update={"humidity_pct": humidity_pct})
    ours_deg = lift_deg(el_deg, refractivity(weather))
    a, b = erfa.refco(1013.25, 15, humidity_pct / 100, 36_000)
    tangent = math.tan(math.radians(90 - el_deg - ours_deg))
    assert ours_deg == pytest.approx(math.degrees(a * tangent + b * tangent**3), rel=0.03)


def test_pointing_applies_offsets_refraction_and_wrap_and_takes_them_out_again():
    mount = MountSettings(az_offset_deg=2, el_offset_deg=-0.5)
    pointing = Pointing.of(mount, standard_weather(0, 0))
    position = pointing.to_mount(Direction(359.0, 5.0), near_az_deg=380)
    assert (position.az_deg, position.el_deg) == pytest.approx((361, 4.68), abs=0.01)
    assert pointing.to_sky(position) == pytest.approx((359, 5), abs=1e-4)


@pytest.mark.parametrize("el_deg", [10.0, 45.0, 80.0])
def test_an_offset_in_azimuth_keeps_its_angle_on_the_sky(el_deg):
    centre = Direction(100.0, el_deg)
    assert apart_deg(offset(centre, 5.0, 0.0), centre) == pytest.approx(5)


@pytest.mark.parametrize("latitude_deg", [52.0, -33.0, 5.0])
@pytest.mark.parametrize("east_deg", [0, 40, -60])
def test_a_geostationary_satellite_lies_on_the_arc(latitude_deg, east_deg):
    latitude, east = math.radians(latitude_deg), math.radians(east_deg)
    sight = 42164 * erfa.s2c(east, 0) - erfa.gd2gc(1, 0, latitude, 0) / 1000
    hour, declination = erfa.c2s(sight)
    az_deg, el_deg = np.degrees(erfa.hd2ae(-hour, declination, latitude))
    assert distance_to_arc_deg(Direction(az_deg, el_deg), latitude_deg) < 0.05
    az_deg, el_deg = np.degrees(erfa.hd2ae(-hour, declination + math.radians(3), latitude))
    assert distance_to_arc_deg(Direction(az_deg, el_deg), latitude_deg) == pytest.approx(
        3, abs=0.05
    )
