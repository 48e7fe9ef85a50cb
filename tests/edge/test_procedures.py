"""What the agent measures, reduced by the consumer and set beside the simulator's truth."""

import pytest

from harness.agents import station
from moongt_cloud.reduction.observation import reduce_observation
from tests.edge.truth import ZENITH, apart_deg, stands_at, true_direction

SUN_SFU = 250
STARTS_UTC = {
    "moon": "2026-03-27T21:15:00Z",
    "sun": "2026-05-21T08:00:00Z",
    "cas-a": "2026-10-19T17:30:00Z",
}
SMALL_DISH = {"diameter_m": 3, "frequency_hz": 10e9}


def observe(rig, flux_jy=None):
    """One whole observation, and how far its G/T is from the truth."""
    rig.run()
    (observation,) = rig.observations
    assert observation.closing.outcome == "complete"
    assert observation.closing.reading_count == len(observation.readings)
    assert stands_at(rig.sim, ZENITH)
    result = reduce_observation(observation, flux_jy=flux_jy)
    assert result.gt_ref_dbk < result.gt_dbk
    error_db = result.gt_dbk - rig.sim.truth(result.time_s, result.elevation_deg)["gt_dbk"]
    assert abs(error_db) < result.uncertainty_db
    return observation, error_db


@pytest.mark.parametrize("source", STARTS_UTC)
@pytest.mark.parametrize("profile", ["fast", "esa", "hourly", "beam_switching", "transit"])
def test_each_profile_measures_gt_on_each_source(tmp_path, profile, source):
    world = {"clock": {"start_utc": STARTS_UTC[source]}, "sky": {"sun_sfu": SUN_SFU}}
    schedule = {"profile": profile, "sources": [source], "sets": 2}
    keep_out = {"allow_sun": source == "sun"}
    with station(tmp_path, world, schedule=schedule, keep_out=keep_out) as rig:
        observation, error_db = observe(rig, SUN_SFU * 1e4 if source == "sun" else None)
    assert source != "moon" or abs(error_db) < 0.15
    assert (observation.setup.profile, observation.setup.source) == (profile, source)
    assert {reading.status for reading in observation.readings} == {"ok"}
    references = [reading for reading in observation.readings if reading.kind == "ref"]
    assert [reading.elevation_deg for reading in references] == pytest.approx([5, 5], abs=0.02)
    if profile == "hourly":
        first, second = (one.time_utc for one in observation.readings if one.kind == "on")
        assert (second - first).total_seconds() == pytest.approx(300, abs=30)


def test_peaking_up_finds_a_beam_that_the_encoders_miss(tmp_path):
    world = {"dish": {"pointing_az_deg": 0.1, "pointing_el_deg": -0.12}}
    with station(tmp_path, world) as rig:
        observation, error_db = observe(rig)
    assert abs(error_db) < 0.1
    for reading in (reading for reading in observation.readings if reading.kind == "on"):
        moon = true_direction("moon", reading.time_utc.timestamp())
        assert reading.elevation_deg - moon[1] == pytest.approx(0.12, abs=0.02)
        assert apart_deg((reading.azimuth_deg, moon[1]), moon) == pytest.approx(0.1, abs=0.02)


def test_a_pointing_offset_in_the_configuration_is_applied_and_taken_out_again(tmp_path):
    with station(tmp_path, {"dish": {"pointing_el_deg": -2}}, mount={"el_offset_deg": 2}) as rig:
        observation, error_db = observe(rig)
    assert abs(error_db) < 0.1
    assert all(2 < one.reported_el_deg - one.elevation_deg < 2.2 for one in observation.readings)


def test_no_reading_is_taken_while_the_dish_still_rings(tmp_path):
    with station(tmp_path, {"dish": {"settle_s": 6}}, mount={"settle_s": 1.1}) as rig:
        observation, error_db = observe(rig)
    assert abs(error_db) < 0.1
    for reading in observation.readings:
        sent = reading.commanded_az_deg, reading.commanded_el_deg
        assert (reading.reported_az_deg, reading.reported_el_deg) == pytest.approx(sent, abs=0.021)


@pytest.mark.parametrize(
    ("protocol", "family", "profile"),
    [
        ("gs232a", "fluke45", "transit"),
        ("easycomm3", "rohde_schwarz", "fast"),
        ("md01_fine", "fluke45", "beam_switching"),
        ("rot2prog", "siglent", "transit"),
    ],
)
def test_a_small_dish_on_serial_devices(tmp_path, protocol, family, profile):
    world = {"dish": SMALL_DISH, "rotator": {"protocol": protocol}, "analyser": {"family": family}}
    with station(tmp_path, world, schedule={"profile": profile, "sets": 1}) as rig:
        observation, error_db = observe(rig)
    assert abs(error_db) < 0.5
    assert observation.readings[-1].elevation_deg == pytest.approx(5, abs=0.55)


def test_a_rotator_too_coarse_for_the_beam_is_named_with_the_way_out(tmp_path):
    with station(tmp_path, {"rotator": {"protocol": "gs232b"}}) as rig:
        rig.run()
        (fault,) = rig.status.faults
        assert "too coarse" in fault.detail
        assert "transit" in fault.detail
        assert rig.sim.dish()["moves"] == 0


@pytest.mark.parametrize(("has_file", "origin"), [(True, "file"), (False, "standard")])
def test_an_observation_says_where_its_weather_came_from(tmp_path, has_file, origin):
    with station(tmp_path, {} if has_file else {"weather_file": None}) as rig:
        rig.at_move(1, lambda: (tmp_path / "state/inhibit").touch())
        rig.run()
        assert rig.observations[0].setup.weather.origin == origin


def test_the_cadence_holds_through_a_restart(tmp_path):
    with station(tmp_path, schedule={"cadence_s": 1800, "sets": 1}) as rig:
        rig.run()
        rig.restart()
        rig.run(1800)
        first, second = (observation.setup.time_utc for observation in rig.observations)
    assert (second - first).total_seconds() == pytest.approx(1802, abs=2)
