"""What holds for every rotator driver, against the simulator's firmware."""

import math
from dataclasses import astuple

import pytest

from harness.processes import free_port
from moongt_edge.devices.factory import ROTATORS
from moongt_edge.devices.interfaces import DeviceError, Position
from tests.devices.rigs import BRIEF_S, eventually, rotator_at, simulated_rotator

STEPS_DEG = {
    "rotctld": 0.01,
    "gs232a": 1,
    "gs232b": 1,
    "easycomm2": 0.1,
    "easycomm3": 0.1,
    "rot2prog": 0.5,
    "md01": 0.1,
    "md01_fine": 0.01,
}
PARKED = Position(180, 90)

pytestmark = pytest.mark.parametrize("protocol", ROTATORS)


def test_opening_names_the_device_and_moves_nothing(protocol, tmp_path):
    with simulated_rotator(protocol, tmp_path) as (sim, rotator):
        assert rotator.open()
        assert rotator.step_deg == STEPS_DEG[protocol]
        sim.sleep(60)
        assert rotator.position() == PARKED
        assert sim.dish()["moves"] == 0


@pytest.mark.parametrize("target", [(123.487, 45.693), (7.262, 5.049), (359.2, 0.4)])
def test_the_dish_goes_to_the_nearest_step(protocol, target, tmp_path):
    with simulated_rotator(protocol, tmp_path) as (sim, rotator):
        rotator.move_to(Position(*target))
        sim.sleep(120)
        dish = sim.dish()
        true = (dish["az_deg"], dish["el_deg"])
        assert true == pytest.approx(target, abs=STEPS_DEG[protocol] / 2 + 1e-6)
        assert astuple(rotator.position()) == pytest.approx(true, abs=1e-3)


def test_the_cable_wrap_is_kept_or_refused_but_never_changed(protocol, tmp_path):
    reach = {"gs23": [400], "easy": []}.get(protocol[:4], [400, -20])
    with simulated_rotator(protocol, tmp_path) as (sim, rotator):
        for az_deg in (400, -20):
            before_deg = rotator.position().az_deg
            if az_deg in reach:
                rotator.move_to(Position(az_deg, 30))
            else:
                with pytest.raises(DeviceError, match="keep the mount's limits within"):
                    rotator.move_to(Position(az_deg, 30))
            sim.sleep(300)
            assert rotator.position().az_deg == (az_deg if az_deg in reach else before_deg)


def test_limits_that_the_protocol_cannot_reach_are_found_without_moving(protocol, tmp_path):
    with simulated_rotator(protocol, tmp_path) as (sim, rotator):
        rotator.open()
        rotator.check_reach(Position(0, 0), Position(360, 90))
        for low, high in [((-200, 5), (360, 90)), ((0, 5), (600, 90)), ((0, -25), (360, 90))]:
            with pytest.raises(DeviceError, match="keep the mount's limits within"):
                rotator.check_reach(Position(*low), Position(*high))
        assert sim.dish()["moves"] == 0


def test_stop_halts_a_slew(protocol, tmp_path):
    with simulated_rotator(protocol, tmp_path) as (sim, rotator):
        rotator.move_to(Position(20, 10))
        sim.sleep(10)
        rotator.stop()
        sim.sleep(120)
        assert 140 < sim.dish()["az_deg"] < 160
        assert rotator.position().az_deg == pytest.approx(sim.dish()["az_deg"], abs=0.51)


def test_a_target_that_is_no_position_is_not_sent(protocol, tmp_path):
    with simulated_rotator(protocol, tmp_path) as (sim, rotator):
        for target in [(math.nan, 10), (10, math.inf), (1e308, 10), (10, -400), (1000, 10)]:
            with pytest.raises(DeviceError, match="cannot be sent"):
                rotator.move_to(Position(*target))
        assert sim.dish()["moves"] == 0


def test_a_silent_device_is_an_error_until_it_is_back(protocol, tmp_path):
    with simulated_rotator(protocol, tmp_path, timeout_s=BRIEF_S) as (sim, rotator):
        eventually(rotator.open)
        sim.fault("rotator_hang")
        with pytest.raises(DeviceError, match="did not answer"):
            rotator.position()
        sim.clear("rotator_hang")
        assert eventually(rotator.position) == PARKED


def test_a_move_is_not_repeated_after_a_lost_link(protocol, tmp_path):
    with simulated_rotator(protocol, tmp_path) as (sim, rotator):
        rotator.move_to(Position(170, 80))
        sim.sleep(60)
        sim.fault("rotator_drop")
        with pytest.raises(DeviceError, match="lost the link"):
            rotator.position()
        assert eventually(rotator.position) == Position(170, 80)
        assert sim.dish()["moves"] == 1


def test_stop_gets_through_a_link_that_was_lost_unnoticed(protocol, tmp_path):
    with simulated_rotator(protocol, tmp_path) as (sim, rotator):
        rotator.move_to(Position(20, 10))
        sim.sleep(10)
        sim.fault("rotator_vanish")
        sim.clear("rotator_vanish")
        rotator.stop()
        sim.sleep(120)
        assert 140 < sim.dish()["az_deg"] < 160


def test_junk_before_a_reply_is_not_read_as_a_position(protocol, tmp_path):
    with simulated_rotator(protocol, tmp_path) as (sim, rotator):
        rotator.open()
        sim.fault("rotator_junk")
        assert rotator.position() == PARKED


def test_an_absent_device_is_a_clear_error_and_closing_is_harmless(protocol, tmp_path):
    absent = [f"tcp://127.0.0.1:{free_port()}"]
    absent += [] if protocol == "rotctld" else [str(tmp_path / "ttyUSB0")]
    for address in absent:
        rotator = rotator_at(address, protocol)
        for call in (rotator.open, rotator.position, rotator.stop):
            with pytest.raises(DeviceError, match=r"cannot (connect to|open) .*; "):
                call()
        rotator.close()
        rotator.close()
