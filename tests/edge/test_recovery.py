"""Field faults through the whole agent: it recovers, and no bad reading passes for good.

tests/devices/test_field_faults.py tries the same faults on the drivers alone.
"""

import threading

import pytest

from harness.agents import station
from harness.processes import wait_until
from moongt_cloud.reduction.observation import reduce_observation
from moongt_edge.devices.analysers.base import AnalyserDriver
from tests.edge.truth import ZENITH, stands_at

IN_THE_FIRST_CUT = 22
"""At this move the dish is on the Moon, where a wrong reading would do most harm."""
SMALL = {"diameter_m": 3, "frequency_hz": 10e9}
TIMEOUT = {"timeout_s": 2}


def rig_for(folder, protocol="rotctld", family="xseries", **tables):
    world = {"dish": SMALL, "rotator": {"protocol": protocol}, "analyser": {"family": family}}
    if family != "xseries":
        world["analyser"]["link"] = folder / "analyser"
    if protocol != "rotctld":
        world["rotator"]["link"] = folder / "rotator"
    profile = "transit" if protocol.startswith("gs232") else "fast"
    schedule = {"profile": profile, "sets": 1}
    return station(folder, world, schedule=schedule, rotator=TIMEOUT, analyser=TIMEOUT, **tables)


def assert_ends_well(rig):
    """The last observation is whole and right, nothing is at fault, and the dish is back."""
    observation = rig.observations[-1]
    assert observation.closing.outcome == "complete"
    result = reduce_observation(observation)
    true_dbk = rig.sim.truth(result.time_s, result.elevation_deg)["gt_dbk"]
    assert result.gt_dbk == pytest.approx(true_dbk, abs=0.4)
    assert rig.status.faults == ()
    assert stands_at(rig.sim, ZENITH)


def bad_statuses(observation):
    return [reading.status for reading in observation.readings if reading.status != "ok"]


@pytest.mark.parametrize("fault", [("analyser_late", 4), ("analyser_drop",), ("analyser_junk",)])
def test_one_bad_reply_costs_one_marked_reading(tmp_path, fault):
    with rig_for(tmp_path) as rig:
        rig.at_move(IN_THE_FIRST_CUT, lambda: rig.sim.fault(*fault))
        rig.run()
        (observation,) = rig.observations
        assert set(bad_statuses(observation)) == {"failed"}
        assert len(observation.readings) - len(bad_statuses(observation)) == 88
        assert_ends_well(rig)


@pytest.mark.parametrize(
    ("fault", "family", "status"),
    [
        ("nan", "xseries", "failed"),
        ("stale", "xseries", "failed"),
        ("overload", "xseries", "overload"),
        ("analyser_vanish", "fluke45", "failed"),
    ],
)
def test_an_analyser_that_stays_bad_ends_the_observation_until_it_mends(
    tmp_path, fault, family, status
):
    with rig_for(tmp_path, family=family) as rig:
        rig.at_move(IN_THE_FIRST_CUT, lambda: rig.sim.fault(fault))
        rig.run()
        (observation,) = rig.observations
        assert [reading.status for reading in observation.readings[-4:]] == ["ok", *[status] * 3]
        assert observation.closing.outcome == "incomplete"
        assert [fault.component for fault in rig.status.faults] == ["analyser"]
        assert stands_at(rig.sim, ZENITH)
        rig.sim.clear(fault)
        rig.run(301)
        assert_ends_well(rig)


def test_an_absent_analyser_keeps_the_dish_from_being_taken(tmp_path):
    with rig_for(tmp_path) as rig:
        rig.sim.fault("analyser_hang")
        rig.run()
        assert "no answer" in rig.status.faults[0].detail
        assert (rig.observations, rig.sim.dish()["moves"]) == ([], 0)


def test_stowing_the_dish_does_not_wait_for_a_hung_analyser(tmp_path, monkeypatch):
    hung, freed = threading.Event(), threading.Event()
    monkeypatch.setattr(AnalyserDriver, "measure", lambda *_: (hung.set(), freed.wait()))
    with rig_for(tmp_path) as rig:
        agent = threading.Thread(target=rig.run)
        agent.start()
        try:
            wait_until(hung.is_set, "the first reading")
            rig.sim.fault("wind")
            wait_until(lambda: stands_at(rig.sim, ZENITH), "the dish to be stowed")
        finally:
            freed.set()
            agent.join()
        assert "wind" in rig.observations[0].closing.reason


@pytest.mark.parametrize(
    ("protocol", "family", "faults"),
    [
        ("md01_fine", "fluke45", [("log_lines",), ("echo", "off")]),
        ("gs232b", "xseries", [("clone", "cr_only")]),
        ("gs232a", "xseries", [("clone", "prompt")]),
        ("easycomm2", "tinysa", [("log_lines",)]),
    ],
)
def test_odd_dialects_cost_nothing(tmp_path, protocol, family, faults):
    with rig_for(tmp_path, protocol, family) as rig:
        for fault in faults:
            rig.sim.fault(*fault)
        rig.run()
        assert bad_statuses(rig.observations[0]) == []
        assert_ends_well(rig)


@pytest.mark.parametrize(
    ("protocol", "fault"),
    [("rotctld", "rotator_drop"), ("rotctld", "nan_position"), ("md01", "rotator_vanish")],
)
def test_a_rotator_that_comes_back_is_parked_and_used_again(tmp_path, protocol, fault):
    with rig_for(tmp_path, protocol) as rig:
        rig.at_move(IN_THE_FIRST_CUT, lambda: rig.sim.fault(fault))
        rig.run()
        assert rig.observations[0].closing.outcome == "incomplete"
        assert [fault.component for fault in rig.status.faults] == ["rotator"]
        rig.sim.clear(fault)
        rig.run(60)
        assert stands_at(rig.sim, ZENITH)
        rig.run(400)
        assert_ends_well(rig)


def test_a_controller_that_reboots_when_opened_is_not_believed_at_once(tmp_path):
    with rig_for(tmp_path, "easycomm2") as rig:
        rig.sim.fault("rotator_reset_on_open", 0.5)
        rig.run()
        assert_ends_well(rig)


@pytest.mark.parametrize(
    ("protocol", "fault"),
    [
        ("gs232b", ("reject_move",)),
        ("rotctld", ("reject_move",)),
        ("gs232b", ("clone", "azimuth_only")),
        ("rotctld", ("backend_silent",)),
    ],
)
def test_no_reading_is_taken_unless_both_axes_are_known_to_be_there(tmp_path, protocol, fault):
    with rig_for(tmp_path, protocol) as rig:
        rig.sim.fault(*fault)
        rig.run()
        assert [fault.component for fault in rig.status.faults] == ["rotator"]
        assert not any(observation.readings for observation in rig.observations)


def test_a_pi_that_starts_two_weeks_behind_waits_for_its_clock(tmp_path):
    with rig_for(tmp_path) as rig:
        rig.sim.fault("clock_unsynchronised")
        rig.sim.fault("clock_step")
        rig.step()
        assert [fault.component for fault in rig.status.faults] == ["clock"]
        assert rig.sim.dish()["commands"] == 0
        rig.sim.clear("clock_step")
        rig.sim.clear("clock_unsynchronised")
        rig.run()
        assert_ends_well(rig)


def test_a_reading_during_which_the_clock_steps_is_marked(tmp_path, monkeypatch):
    measure = AnalyserDriver.measure
    with rig_for(tmp_path) as rig:

        def step_and_measure(analyser, integration_s):
            rig.sim.fault("clock_step", 3)
            return measure(analyser, integration_s)

        rig.at_move(9, lambda: monkeypatch.setattr(AnalyserDriver, "measure", step_and_measure))
        rig.run(120)
        (observation,) = rig.observations
        assert bad_statuses(observation) == ["clock_step"]
        assert observation.closing.reason == "the clock stepped"
        assert "clock_step" in [event.kind for event in rig.events]
        assert stands_at(rig.sim, ZENITH)
