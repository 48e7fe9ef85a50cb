"""No route that the guard gives leaves the limits, dips under the mask or nears the Sun."""

import math
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moongt_edge.devices.interfaces import Position
from moongt_edge.mount.guard import Guard, UnsafeMoveError
from moongt_edge.mount.horizon import Horizon
from moongt_edge.mount.slew import slew_s, travel_deg
from moongt_edge.settings import MountSettings
from moongt_edge.sky.ephemeris import Sky
from moongt_schemas.station import Station
from tests.edge.truth import apart_deg, true_direction, unix_s

SITE = {"latitude_deg": 20, "longitude_deg": 0}
SKY = Sky(Station(id="tropic", diameter_m=11, frequency_hz=8e9, **SITE))
NOON_S = unix_s("2026-06-01T12:00Z")
"""The Sun passes 2° from the zenith."""
NIGHT_S = NOON_S + 43000
MORNING_S = NOON_S - 4 * 3600
"""The Sun is at azimuth 76°, elevation 34°."""
MANY = settings(max_examples=5 * settings().max_examples)


def guard_of(sun_deg=10, step_deg=0.01, **mount):
    mount = MountSettings(**mount)
    return Guard(mount, Horizon(mount.horizon), SKY, sun_deg, step_deg)


def route_or_none(guard, start, target, time_s):
    try:
        return guard.route(start, target, time_s)
    except UnsafeMoveError:
        return []


def anywhere_between(start, end):
    """The axes are independent, so the dish may be at any pair of their angles."""
    az_deg = np.linspace(start.az_deg, end.az_deg, 120)
    return np.reshape(np.meshgrid(az_deg, np.linspace(start.el_deg, end.el_deg, 60)), (2, -1))


@cache
def tenths(low, high):
    """Spread evenly, where `floats` would crowd around zero."""
    return st.sampled_from(np.random.default_rng(0).permutation(np.arange(low, high, 0.1)).tolist())


def around(low, high):
    return st.builds(float.__add__, st.sampled_from([low, high, (low + high) / 2]), near_zero)


near_zero = st.sampled_from([0.0, 1e-9, -1e-9]) | tenths(-1, 1)
steps = st.sampled_from([0.01, 0.1, 0.25, 0.5, 1.0])
wild = st.builds(Position, st.floats() | tenths(-200, 560), st.floats() | tenths(-5, 95))
inside = st.builds(Position, tenths(-90, 450), tenths(0, 90))
wrap = {"min_az_deg": -90, "max_az_deg": 450}


@MANY
@given(tenths(-180, 100), tenths(200, 540), tenths(-5, 20), tenths(60, 90), steps, st.data())
def test_no_command_leaves_the_limits(min_az, max_az, min_el, max_el, step_deg, data):
    start = data.draw(inside)
    target = data.draw(wild | st.builds(Position, around(min_az, max_az), around(min_el, max_el)))
    limits = {
        "min_az_deg": min_az,
        "max_az_deg": max_az,
        "min_el_deg": min_el,
        "max_el_deg": max_el,
    }
    guard = guard_of(step_deg=step_deg, **limits)
    route = route_or_none(guard, start, target, NIGHT_S)
    for before, point in pairwise([start, *route]):
        assert min_az <= point.az_deg <= max_az
        assert min_el <= point.el_deg <= max_el
        assert abs(point.az_deg - before.az_deg) < 180
        assert math.remainder(point.az_deg, step_deg) == pytest.approx(0, abs=1e-6)
    if guard.mount.allows(start.az_deg, start.el_deg):
        assert bool(route) == guard.mount.allows(target.az_deg, target.el_deg)
    if route:
        assert travel_deg(route[-1], target) <= step_deg + 1e-6


@MANY
@given(inside, inside, tenths(-6.5, 6.5), tenths(3, 30), tenths(-30, 30), tenths(0.3, 6), steps)
def test_no_slew_nears_the_sun(start, target, hours, sun_deg, turn_deg, speed_deg_s, step_deg):
    guard = guard_of(sun_deg, step_deg, az_offset_deg=turn_deg, speed_deg_s=speed_deg_s, **wrap)
    time_s = NOON_S + 3600 * hours
    sun = true_direction("sun", time_s, **SITE)
    found_deg = apart_deg((start.az_deg - turn_deg, start.el_deg), sun)
    for leg in pairwise([start, *route_or_none(guard, start, target, time_s)]):
        az_deg, el_deg = anywhere_between(*leg)
        nearest_deg = apart_deg((az_deg - turn_deg, el_deg), sun).min()
        # Refraction lifts a low Sun by up to half a degree from where it is tested here.
        assert sun[1] < -2 or nearest_deg > min(sun_deg, found_deg - step_deg - 0.6)
        time_s += slew_s(travel_deg(*leg), guard.mount)
        sun = true_direction("sun", time_s, **SITE)
        assert sun[1] < -2 or apart_deg((leg[1].az_deg - turn_deg, leg[1].el_deg), sun) > sun_deg


@MANY
@given(inside, inside, st.dictionaries(tenths(0, 360), tenths(0, 50), min_size=1, max_size=6))
def test_no_slew_dips_under_the_mask(start, target, mask):
    guard = guard_of(horizon=list(mask.items()), **wrap)

    def height_deg(az_deg, el_deg):
        return el_deg - np.interp(az_deg, list(mask), list(mask.values()), period=360)

    for before, point in pairwise([start, *route_or_none(guard, start, target, NIGHT_S)]):
        assert height_deg(point.az_deg, point.el_deg) >= -1e-6
        if height_deg(*anywhere_between(before, point)).min() < -1e-6:
            assert before is start
            assert point.az_deg == pytest.approx(start.az_deg, abs=0.011)
            assert point.el_deg > start.el_deg


def test_a_slew_goes_round_the_sun():
    guard, start, target = guard_of(), Position(40, 34), Position(120, 34)
    with pytest.raises(UnsafeMoveError, match="too near the Sun"):
        guard.approve(start, target, MORNING_S)
    *corners, last = guard.route(start, target, MORNING_S)
    assert last == target
    assert {corner.el_deg for corner in corners} == {90}


def test_a_dish_left_near_the_sun_may_leave_but_not_cross_it():
    guard, start = guard_of(), Position(80, 34)
    assert guard.sun_is_closing_in(start, MORNING_S)
    assert guard.approve(start, Position(120, 34), MORNING_S)
    with pytest.raises(UnsafeMoveError, match="too near the Sun"):
        guard.approve(start, Position(30, 34), MORNING_S)


def test_a_dish_flipped_over_the_zenith_is_not_brought_back_through_the_sun():
    with pytest.raises(UnsafeMoveError, match="too near the Sun"):
        guard_of().approve(Position(256, 175), Position(256, 80), MORNING_S)


def test_a_slew_climbs_over_a_building():
    guard = guard_of(horizon=[(99, 2), (100, 40), (101, 2)])
    route = guard.route(Position(60, 10), Position(140, 10), NIGHT_S)
    assert route == [Position(60, 90), Position(140, 90), Position(140, 10)]
