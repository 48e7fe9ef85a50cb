"""Where the simulator says that the dish went, under the whole agent."""

import tempfile
from pathlib import Path

import numpy as np
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from harness.agents import station
from moongt_edge.devices.interfaces import Position
from tests.edge.truth import ZENITH, apart_deg, follow_the_sun, iso, position, stands_at, unix_s

DAY_S = unix_s("2026-04-23T15:00Z")
"""The Moon stands 68° high in the south-east, and the Sun 29° high in the west."""
CAS_A_NORTH = {"clock": {"start_utc": "2026-10-19T20:21:00Z"}}
"""Cas A is about to cross the meridian, from east to west, 72° high in the north."""
CAS_A = {"sources": ["cas-a"], "sets": 1}


def assert_within(sim, mount):
    dish = sim.dish()
    assert dish["beyond_stops"] == 0
    for axis in ("az", "el"):
        assert mount[f"min_{axis}_deg"] <= dish[f"min_{axis}_deg"]
        assert dish[f"max_{axis}_deg"] <= mount[f"max_{axis}_deg"]


@settings(max_examples=max(10, settings().max_examples // 30), phases=[Phase.generate])
@given(st.integers(0, 2**32))
def test_at_any_station_by_day_the_dish_keeps_its_limits_and_clear_of_the_sun(seed):
    rng = np.random.default_rng(seed)
    low, high = rng.uniform([[-180, 0], [360, 80]], [[0, 4.9], [450, 90]]).round(3)
    mount = dict(zip(("min_az_deg", "min_el_deg"), low.tolist(), strict=True))
    mount |= dict(zip(("max_az_deg", "max_el_deg"), high.tolist(), strict=True))
    (az_deg, el_deg), stow = rng.uniform(low, high, (2, 2)).tolist()
    sun_deg = rng.uniform(5, 30)
    world = {
        "clock": {"start_utc": iso(DAY_S + rng.uniform(-4, 1) * 3600)},
        "site": {"latitude_deg": rng.uniform(25, 60)},
        # The end stops are the agent's limits, so that the simulator counts any move beyond.
        "dish": mount | {"start_az_deg": az_deg, "start_el_deg": el_deg, "diameter_m": 3},
        "rotator": {"protocol": str(rng.choice(["rotctld", "md01", "md01_fine"])), "port": 0},
    }
    tables = {
        "mount": mount | ({"stow": stow} if rng.random() < 0.5 else {}),
        "schedule": {"sources": ["moon", "cas-a"], "sets": 1, "min_phase_deg": 60},
        "keep_out": {"sun_deg": sun_deg},
    }
    with tempfile.TemporaryDirectory() as folder, station(Path(folder), world, **tables) as rig:
        found_deg = apart_deg(position(rig.sim), rig.sim.where("sun"))
        distances_deg = follow_the_sun(rig)
        if rng.random() < 0.5:
            rig.at_move(rng.integers(1, 90), lambda: rig.sim.fault("wind"))
        rig.run(10)
        assert_within(rig.sim, mount)
        assert rig.status.faults == ()
        if rig.sim.dish()["moves"]:
            assert min(distances_deg) > min(sun_deg, found_deg - 0.2)
            assert stands_at(rig.sim, tables["mount"].get("stow", (az_deg, el_deg)))
        else:
            assert rig.status.state == "idle"
            assert rig.status.detail


def test_the_way_to_the_moon_and_back_goes_round_the_sun(tmp_path, by_hand):
    world = {"clock": {"start_utc": iso(DAY_S)}, "dish": {"start_az_deg": 285, "start_el_deg": 5}}
    with station(tmp_path, world, schedule={"min_phase_deg": 60, "sets": 1}) as rig:
        distances_deg = follow_the_sun(rig)
        rig.run()
        assert [one.closing.outcome for one in rig.observations] == ["complete"]
        assert stands_at(rig.sim, (285, 5))
        assert min(distances_deg) > 10
        by_hand(rig, Position(*rig.sim.where("moon")))
        rig.sim.sleep(9)
        assert apart_deg(position(rig.sim), rig.sim.where("sun")) < 6, "the straight way is safe"


def test_one_turn_of_the_cable_wrap_holds_while_the_source_crosses_north(tmp_path):
    wrap = {"min_az_deg": 0, "max_az_deg": 450, "min_el_deg": 0, "max_el_deg": 90}
    world = CAS_A_NORTH | {"dish": {"start_az_deg": 20}}
    with station(tmp_path, world, schedule=CAS_A, mount=wrap) as rig:
        rig.run()
        (observation,) = rig.observations
        assert_within(rig.sim, wrap)
    sent_deg = [reading.commanded_az_deg for reading in observation.readings]
    assert observation.closing.outcome == "complete"
    assert 330 < min(sent_deg) < 360 < max(sent_deg) < 390


def test_without_room_to_cross_north_the_dish_stays_still(tmp_path):
    with station(tmp_path, CAS_A_NORTH, schedule=CAS_A) as rig:
        rig.run()
        assert "cable wrap" in rig.status.detail
        assert rig.sim.dish()["moves"] == 0


def test_a_source_near_the_zenith_is_left_until_it_is_lower(tmp_path):
    world = CAS_A_NORTH | {"site": {"latitude_deg": 58}}
    with station(tmp_path, world, schedule=CAS_A) as rig:
        rig.run()
        assert rig.status.detail == "Cas A is above 80°"
        assert rig.sim.dish()["moves"] == 0


def test_a_dish_found_outside_the_limits_is_put_back_just_inside_them(tmp_path):
    with station(tmp_path, mount={"max_el_deg": 88}) as rig:
        rig.at_move(3, lambda: rig.sim.fault("wind"))
        rig.run()
        assert stands_at(rig.sim, (ZENITH[0], 88))


def test_a_dish_that_could_not_be_put_back_for_the_sun_is_not_taken(tmp_path):
    world = {"clock": {"start_utc": iso(DAY_S)}, "dish": {"start_az_deg": 255, "start_el_deg": 30}}
    with station(tmp_path, world, schedule={"min_phase_deg": 60}) as rig:
        rig.run(10)
        assert rig.status.detail == "a slew passes too near the Sun"
        assert rig.sim.dish()["moves"] == 0
