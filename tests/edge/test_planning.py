"""Plans keep every rule, judged by the simulator's sky, and refusals say which rule."""

import erfa
import numpy as np
import pytest

from moongt_edge.planning.plan import RefusedError
from moongt_edge.planning.planner import Planner
from moongt_edge.planning.windows import look_ahead
from moongt_edge.settings import AgentSettings
from moongt_edge.site.bookings import Diary
from tests.edge.truth import apart_deg, true_direction, unix_s

SITE = {"latitude_deg": 40.649, "longitude_deg": 16.704, "altitude_m": 537}
MOON_UP_S = unix_s("2026-03-27T21:15Z")
"""The Moon is at azimuth 254°, elevation 55°, and its phase is 117°."""


def planner_of(**tables):
    station = {"id": "dish", "diameter_m": 11.28, "frequency_hz": 8.1775e9, **SITE}
    devices = {"rotator": {}, "analyser": {"address": "tcp://127.0.0.1:5025"}}
    settings = AgentSettings.model_validate({"station": station} | devices | tables)
    return Planner(settings, Diary(settings.bookings))


def places(plan, kind=None):
    return [
        (time_s, (position.az_deg, position.el_deg))
        for time_s, step, position in zip(plan.times_s, plan.steps, plan.positions, strict=True)
        if kind in (None, step.kind)
    ]


def geostationary_arc():
    latitude, east = np.radians(SITE["latitude_deg"]), np.radians(np.arange(-85, 85, 0.2))
    hour, declination = erfa.c2s(42164e3 * erfa.s2c(east, 0) - erfa.gd2gc(1, 0, latitude, 0))
    return np.degrees(erfa.hd2ae(-hour, declination, latitude))


@pytest.mark.parametrize(
    ("tables", "reason"),
    [
        ({"schedule": {"min_elevation_deg": 56}}, "the Moon is below 56°"),
        ({"schedule": {"min_elevation_deg": 53, "profile": "hourly"}}, "the Moon is below 53°"),
        ({"schedule": {"max_elevation_deg": 50}}, "the Moon is above 50°"),
        ({"schedule": {"min_phase_deg": 180}}, "phase is outside the window"),
        ({"mount": {"horizon": [[200, 0], [250, 60], [300, 0]]}}, "too near the horizon mask"),
        ({"mount": {"horizon": [[0, 8]]}}, "the reference position is too near the horizon mask"),
        ({"mount": {"max_el_deg": 55}}, "elevation limits"),
        ({"mount": {"max_az_deg": 250}}, "cable wrap"),
        ({"mount": {"speed_deg_s": 0.01}}, "too fast for the mount"),
        ({"keep_out": {"geostationary_deg": 30}}, "too near the geostationary arc"),
    ],
)
def test_a_refusal_names_its_rule(tables, reason):
    with pytest.raises(RefusedError, match=reason):
        planner_of(**tables).plan(MOON_UP_S)


def test_the_moon_beside_the_crab_nebula_is_refused():
    with pytest.raises(RefusedError, match="the Moon is too near Tau A"):
        planner_of(keep_out={"radio_sources_deg": 7}).plan(unix_s("2026-02-25T21:00Z"))


def test_the_next_source_is_taken_when_the_first_is_refused():
    planner = planner_of(schedule={"sources": ["moon", "cas-a"]})
    assert planner.plan(MOON_UP_S).source == "moon"
    assert planner.plan(MOON_UP_S + 9 * 3600).source == "cas-a"


def test_the_reference_is_read_where_the_horizon_is_clear():
    hills = [[0, 0], [229, 0], [230, 12], [300, 12], [301, 0]]
    (_, (az_deg, el_deg)), _ = places(planner_of(mount={"horizon": hills}).plan(MOON_UP_S), "ref")
    assert not 229 < az_deg < 301
    assert el_deg == pytest.approx(5.16, abs=0.02)


def test_near_the_zenith_the_off_positions_lie_above_and_below():
    plan = planner_of().plan(unix_s("2026-01-29T20:10Z"))
    rises_deg = [at[1] - true_direction("moon", time_s)[1] for time_s, at in places(plan, "off")]
    assert rises_deg == pytest.approx([-5, -5, 5, 5], abs=0.02)


def test_through_a_month_no_reading_is_planned_near_the_sun_or_the_arc():
    wide = {"min_phase_deg": 0, "max_phase_deg": 360, "min_elevation_deg": 15, "profile": "esa"}
    planner = planner_of(schedule=wide, keep_out={"sun_deg": 20, "geostationary_deg": 4})
    arc, planned, reasons = geostationary_arc(), 0, set()
    for start_s in MOON_UP_S + np.arange(0, 30 * 86400, 11_000.0):
        try:
            plan = planner.plan(start_s)
        except RefusedError as refusal:
            reasons.add(str(refusal))
            continue
        planned += 1
        for time_s, at in [*places(plan, "on"), *places(plan, "off"), *places(plan, "ref")]:
            sun = true_direction("sun", time_s)
            assert sun[1] < -2 or apart_deg(at, sun) > 20
            assert apart_deg(at, arc).min() > 3.8  # Less refraction.
    assert planned > 50
    assert "the Moon is too near the Sun" in reasons
    assert "the Moon is too near the geostationary arc (keep_out.geostationary_deg)" in reasons


def test_windows_and_refusals_cover_the_time_asked_for_and_end_at_the_floor():
    window, refused = look_ahead(planner_of(), MOON_UP_S, MOON_UP_S + 6 * 3600, 0.01)
    assert (window.start_s, window.end_s) == (MOON_UP_S, refused.start_s)
    assert (refused.end_s, refused.reason) == (MOON_UP_S + 6 * 3600, "the Moon is below 30°")
    assert true_direction("moon", window.end_s)[1] == pytest.approx(30, abs=1)
