"""Each reason to let go of the dish, in the middle of a slew and before an observation."""

import json
import os
import shutil
from collections import namedtuple
from itertools import count

import pytest

from harness.agents import station
from moongt_edge.devices.interfaces import Position
from moongt_edge.devices.rotators.rotctld import Rotctld
from moongt_edge.mount.guard import Guard, UnsafeMoveError
from tests.edge.truth import ZENITH, book, position, stands_at

BOOKINGS = {"bookings": {"file": "bookings.json"}}
STOW = (170, 85)


@pytest.fixture
def rig(tmp_path):
    book(tmp_path / "bookings.json")
    with station(tmp_path, schedule={"sets": 1}, mount={"stow": STOW}, **BOOKINGS) as rig:
        yield rig


def book_in(rig, seconds):
    book(rig.settings.bookings.file, (rig.sim.now() + seconds, rig.sim.now() + seconds + 600))


def inhibit(rig):
    (rig.settings.state_dir / "inhibit").touch()


def signal(rig, times):
    rig.permission.signals = times


def commands_sent(rig):
    dish = rig.sim.dish()
    return dish["moves"], dish["stops"]


def closing_of(rig):
    (observation,) = rig.observations
    assert observation.closing.outcome == "incomplete"
    return observation.closing.reason


Cause = namedtuple("Cause", "act reason")
PARKING = {
    "wind": Cause(lambda rig: rig.sim.fault("wind"), "wind is above 15"),
    "rain": Cause(lambda rig: rig.sim.fault("rain"), "rain is above"),
    "new booking": Cause(lambda rig: book_in(rig, 160), "is booked"),
    "signal": Cause(lambda rig: signal(rig, 1), "agent was stopped"),
}
STANDING = {
    "inhibit": Cause(inhibit, "inhibited"),
    "booking within the margin": Cause(lambda rig: book_in(rig, 60), "is booked"),
    "second signal": Cause(lambda rig: signal(rig, 2), "aborted"),
    "clock lost": Cause(lambda rig: rig.sim.fault("clock_unsynchronised"), "not synchronised"),
    "bookings lost": Cause(lambda rig: rig.settings.bookings.file.unlink(), "cannot read"),
    "bookings garbled": Cause(lambda rig: rig.settings.bookings.file.write_text("{"), "JSON"),
}


def cut_short(rig, move, cause):
    """One turn of the agent's loop. Returns where the dish was when the cause arose."""
    places = []
    rig.at_move(move, lambda: (places.append(position(rig.sim)), cause.act(rig)))
    rig.step()
    assert cause.reason in closing_of(rig)
    return places[0]


@pytest.mark.parametrize("name", PARKING)
def test_these_stop_the_slew_and_stow_the_dish(rig, name):
    cut_short(rig, 1, PARKING[name])
    assert commands_sent(rig) == (2, 1)
    assert rig.sim.dish()["max_az_deg"] < ZENITH[0] + 2
    assert stands_at(rig.sim, STOW)


@pytest.mark.parametrize("name", STANDING)
def test_these_stop_the_slew_and_leave_the_dish(rig, name):
    az_deg, el_deg = cut_short(rig, 1, STANDING[name])
    rig.sim.sleep(100)
    rig.step()
    assert commands_sent(rig) == (1, 1)
    assert position(rig.sim) == pytest.approx((az_deg, el_deg), abs=1)


@pytest.mark.parametrize("name", [*PARKING, *STANDING])
def test_none_of_them_lets_an_observation_begin(rig, name):
    cause = (PARKING | STANDING)[name]
    cause.act(rig)
    rig.step()
    rig.step()
    assert cause.reason in rig.status.detail
    assert rig.sim.dish()["commands"] == 0


def test_once_a_pass_has_begun_not_even_a_stop_is_sent(rig):
    cut_short(rig, 1, Cause(lambda rig: book_in(rig, -1), "is booked"))
    assert commands_sent(rig) == (1, 0)


def test_an_inhibit_stops_the_parking_too(rig):
    rig.at_move(11, lambda: inhibit(rig))
    cut_short(rig, 10, PARKING["wind"])
    rig.run(600)
    assert commands_sent(rig) == (11, 2)
    assert position(rig.sim)[1] < 60


def test_the_dish_is_stowed_before_the_margin_of_a_pass_booked_late(rig):
    booked_s = []
    cut_short(
        rig, 20, Cause(lambda rig: (booked_s.append(rig.sim.now()), book_in(rig, 190)), "book")
    )
    assert stands_at(rig.sim, STOW)
    assert rig.sim.now() < booked_s[0] + 190 - 120


def test_it_works_only_in_a_gap_that_fits(rig):
    start_s = rig.sim.now()
    passes = [(250, 500), (900, 1000), (1600, 2000)]
    book(rig.settings.bookings.file, *((start_s + a, start_s + b) for a, b in passes))
    rig.run(1000 + 120)
    assert rig.sim.dish()["commands"] == 0
    rig.run(5)
    assert rig.observations[0].closing.outcome == "complete"
    assert rig.sim.now() < start_s + 1600 - 120


def test_an_old_list_of_bookings_is_not_trusted(rig):
    os.utime(rig.settings.bookings.file, (0, 0))
    rig.run()
    assert "out of date" in rig.status.detail
    assert rig.sim.dish()["commands"] == 0


def test_a_silent_weather_station_is_not_taken_for_calm(rig):
    rig.sim.fault("weather_stale")
    rig.sim.sleep(1790)
    rig.run()
    assert "out of date" in closing_of(rig)
    assert stands_at(rig.sim, STOW)


def test_a_wind_limit_needs_a_report_of_wind(tmp_path):
    with station(tmp_path, weather={"max_wind_m_s": 10}) as rig:
        rig.sim.fault("weather_stale")
        path = rig.settings.weather.file
        path.write_text(path.read_text().replace("wind_m_s", "wind"))
        rig.run()
        assert "gives no wind_m_s" in rig.status.detail
        assert rig.sim.dish()["commands"] == 0


def test_an_inhibit_file_whose_folder_has_gone_inhibits(tmp_path):
    with station(tmp_path, inhibit_file="unmounted/inhibit") as rig:
        rig.run()
        assert "is missing" in rig.status.detail
        assert rig.sim.dish()["commands"] == 0


@pytest.mark.parametrize(("axis", "name"), [("az", "azimuth"), ("el", "elevation")])
def test_a_stalled_axis_is_stopped_and_after_three_tries_left_alone(rig, axis, name):
    rig.sim.fault("stall", axis)
    rig.run(3600)
    assert commands_sent(rig) == (3, 3)
    assert all(f"{name} stalled" in one.closing.reason for one in rig.observations)
    assert [fault.component for fault in rig.status.faults] == ["rotator"]
    assert "inspect them" in rig.status.detail
    stalled_at = position(rig.sim)
    rig.sim.clear("stall")
    rig.run(3600)
    assert stands_at(rig.sim, stalled_at)


def test_a_dish_that_runs_the_wrong_way_is_stopped(rig, by_hand):
    cut_short(rig, 1, Cause(lambda rig: by_hand(rig, Position(10, 90)), "azimuth ran away"))
    rig.sim.sleep(60)
    assert position(rig.sim)[0] > ZENITH[0] - 5


def test_a_dish_that_somebody_is_moving_is_not_taken(rig, by_hand):
    by_hand(rig, Position(10, 45))
    rig.step()
    rig.step()
    assert rig.status.detail == "the dish is moving by itself"
    assert commands_sent(rig) == (1, 0)


def test_a_dish_that_is_taken_away_between_moves_is_let_go(tmp_path, by_hand):
    with station(tmp_path, schedule={"profile": "transit"}) as rig:
        start_s = rig.sim.now()
        rig.watchers.append(lambda: rig.sim.now() > start_s + 60 and by_hand(rig, Position(10, 45)))
        rig.run()
        assert closing_of(rig) == "something else moved the dish"
        assert commands_sent(rig) == (2, 0)


def test_a_slow_track_by_somebody_else_is_noticed_too(tmp_path, by_hand):
    def creep():
        az_deg, el_deg = position(rig.sim)
        if rig.sim.now() > start_s + 60:
            by_hand(rig, Position(az_deg + 0.2, el_deg))

    with station(tmp_path, schedule={"profile": "transit"}) as rig:
        start_s = rig.sim.now()
        rig.watchers.append(creep)
        rig.run()
        assert closing_of(rig) == "something else moved the dish"


@pytest.mark.parametrize("lost", [1, 3])
def test_a_stop_that_is_not_obeyed_is_sent_again_and_then_reported(rig, monkeypatch, lost):
    send_stop, tries = Rotctld.send_stop, count(1)
    monkeypatch.setattr(Rotctld, "send_stop", lambda self: next(tries) <= lost or send_stop(self))
    cut_short(rig, 1, STANDING["inhibit"])
    assert rig.sim.dish()["stops"] == (lost == 1)
    assert ["the dish moves on" in fault.detail for fault in rig.status.faults] == [True] * (
        lost == 3
    )


def test_a_list_of_bookings_that_grows_old_still_lets_the_dish_park(rig):
    cut_short(
        rig, 5, Cause(lambda rig: os.utime(rig.settings.bookings.file, (0, 0)), "out of date")
    )
    assert stands_at(rig.sim, STOW)


@pytest.mark.parametrize("name", ["inhibit", "second signal"])
def test_a_stop_cancels_parking_that_was_put_off(rig, name):
    rig.at_move(5, lambda: rig.sim.fault("nan_position"))
    rig.step()
    rig.step()
    STANDING[name].act(rig)
    rig.step()
    (rig.settings.state_dir / "inhibit").unlink(missing_ok=True)
    rig.sim.clear("nan_position")
    rig.permission.signals = 0
    rig.run(120)
    assert rig.sim.dish()["moves"] == 5


def test_a_dish_left_for_a_lost_clock_is_stowed_when_the_clock_returns(rig):
    cut_short(rig, 5, STANDING["clock lost"])
    rig.step()
    assert [fault.component for fault in rig.status.faults] == ["clock"]
    rig.sim.clear("clock_unsynchronised")
    rig.run(40)
    assert stands_at(rig.sim, STOW)
    assert rig.status.faults == ()


@pytest.mark.parametrize("booked", [False, True])
def test_a_dish_that_may_have_changed_hands_is_not_stowed(rig, booked):
    cut_short(rig, 5, STANDING["clock lost"])
    if booked:
        book_in(rig, 10)
    rig.sim.sleep(800 if booked else 3600)
    rig.sim.clear("clock_unsynchronised")
    rig.restart()
    rig.run(60)
    assert commands_sent(rig) == (5, 1)
    assert rig.events[-1].kind == "dish_left"
    assert len(rig.status.faults) == (0 if booked else 1)


def test_parking_is_tried_again_when_the_guard_sees_no_way(rig, monkeypatch):
    def no_way(_guard, _start, target, _time_s):
        raise UnsafeMoveError("passes too near the Sun", target)

    cut_short(rig, 5, Cause(lambda _: monkeypatch.setattr(Guard, "route", no_way), "the Sun"))
    assert rig.events[-1].kind == "dish_not_parked"
    monkeypatch.undo()
    rig.run(40)
    assert stands_at(rig.sim, STOW)


def test_a_bug_in_the_agent_still_stops_the_dish(rig):
    rig.at_move(1, lambda: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        rig.run()
    assert commands_sent(rig) == (1, 1)


def test_a_simulators_clock_does_not_move_another_dish(tmp_path, rig):
    (tmp_path / "other").mkdir()
    with station(tmp_path / "other", rotator={"address": rig.sim.rotator}) as other:
        other.run()
        assert "not the simulator's" in other.status.faults[0].detail
    assert commands_sent(rig) == (0, 0)


def test_a_full_outbox_stops_new_observations_and_drops_nothing(tmp_path):
    with station(tmp_path, outbox_max_mib=0.06, schedule={"cadence_s": 300, "sets": 1}) as rig:
        rig.run(1800)
        (fault,) = rig.status.faults
        assert (fault.component, rig.status.state) == ("storage", "blocked")
        assert "outbox is full" in fault.detail
        assert [len(observation.readings) for observation in rig.observations] in ([88], [88, 88])


def test_a_full_disk_stops_new_observations_until_there_is_room(rig, monkeypatch):
    full = shutil.disk_usage("/")._replace(free=1000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: full)
    rig.run(120)
    assert [fault.component for fault in rig.status.faults] == ["storage"]
    assert rig.sim.dish()["commands"] == 0
    monkeypatch.undo()
    rig.run(61)
    assert rig.observations[0].closing.outcome == "complete"
    assert rig.status.faults == ()


def test_the_dish_is_not_taken_unless_the_journal_can_say_so(rig):
    (rig.settings.state_dir / "journal.new").mkdir()
    rig.run(400)
    assert "cannot write" in rig.status.faults[0].detail
    assert commands_sent(rig) == (0, 0)


def test_the_journal_holds_the_way_back_before_the_first_move(rig):
    journal, seen = rig.settings.state_dir / "journal.json", []
    cut_short(
        rig, 1, Cause(lambda rig: (seen.append(journal.read_text()), inhibit(rig)), "inhibit")
    )
    assert json.loads(seen[0])["custody"]["park"] == list(STOW)
