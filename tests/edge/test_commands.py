"""Remote commands are off unless enabled, expire, run once, report, and override no limit."""

import json

import pytest

from harness.agents import TOPIC, station
from tests.edge.truth import ZENITH, iso, stands_at

FIRST_SLEW = 1


@pytest.fixture
def rig(tmp_path):
    with station(tmp_path, remote_commands=True, schedule={"sets": 1}) as rig:
        yield rig


@pytest.fixture
def rig_not_due(rig):
    rig.permission.journal.note(last_start_s=rig.sim.now())
    return rig


def send(rig, kind, name="c1", lasts_s=600, payload=None):
    payload = payload or json.dumps({"expires_utc": iso(rig.sim.now() + lasts_s)}).encode()
    rig.permission.commands.hear(f"{TOPIC}/cmd/{kind}/{name}", payload)


def states(rig, name="c1"):
    return [event.kind.removeprefix("command_") for event in rig.events if event.command_id == name]


@pytest.mark.parametrize("kind", ["measure", "abort", "pause", "resume"])
def test_commands_are_off_by_default(tmp_path, kind):
    with station(tmp_path, schedule={"min_elevation_deg": 70}) as rig:
        send(rig, kind)
        rig.run()
        assert states(rig) == ["rejected"]
        assert "remote_commands" in rig.events[0].detail
        assert rig.status.state == "idle"


def test_measure_runs_once_even_through_a_restart(rig_not_due):
    rig = rig_not_due
    for _ in range(2):
        send(rig, "measure", lasts_s=3600)
        send(rig, "measure", lasts_s=3600)
        rig.run(400)
        rig.restart()
    assert states(rig) == ["accepted", "started", "done"]
    assert len(rig.observations) == 1


def test_a_command_that_arrives_late_is_dropped(rig_not_due):
    send(rig_not_due, "measure", lasts_s=-1)
    rig_not_due.run()
    assert states(rig_not_due) == ["expired"]
    assert rig_not_due.sim.dish()["commands"] == 0


def test_a_stale_clock_does_not_make_an_old_command_new(rig_not_due):
    rig = rig_not_due
    send(rig, "measure", lasts_s=-1)
    for fault in ("clock_unsynchronised", "clock_step"):
        rig.sim.fault(fault)
    rig.step()
    for fault in ("clock_step", "clock_unsynchronised"):
        rig.sim.clear(fault)
    rig.step()
    assert states(rig) == ["expired"]


@pytest.mark.parametrize(
    "rule",
    [
        {"schedule": {"min_elevation_deg": 70}},
        {"schedule": {"min_phase_deg": 170}},
        {"mount": {"max_az_deg": 200}},
        {"mount": {"horizon": [[0, 70]]}},
        {"weather": {"max_wind_m_s": 0.01}},
        {"inhibit_file": "station.toml"},
        {"bookings": {"file": "missing.json"}},
    ],
    ids=str,
)
def test_measure_overrides_no_rule(tmp_path, rule):
    with station(tmp_path, remote_commands=True, **rule) as rig:
        send(rig, "measure")
        rig.run(900)
        assert states(rig) == ["accepted", "expired"]
        assert rig.sim.dish()["moves"] == 0


def test_abort_stops_the_dish_until_the_next_observation_is_due(rig):
    send(rig, "measure")
    rig.at_move(FIRST_SLEW, lambda: send(rig, "abort", "c2"))
    rig.run(3600)
    assert (states(rig), states(rig, "c2")) == (["accepted", "started", "failed"], ["done"])
    assert (rig.sim.dish()["moves"], rig.sim.dish()["stops"]) == (1, 1)
    assert rig.status.detail == "no observation is due"


def test_pause_parks_the_dish_and_holds_through_a_restart_until_resume(rig):
    rig.at_move(FIRST_SLEW, lambda: send(rig, "pause"))
    rig.run()
    rig.restart()
    send(rig, "measure", "c2")
    rig.run(900)
    assert (rig.status.state, states(rig, "c2")) == ("paused", ["accepted", "expired"])
    assert stands_at(rig.sim, ZENITH)
    send(rig, "resume", "c3")
    rig.run()
    assert [one.closing.outcome for one in rig.observations] == ["incomplete", "complete"]


@pytest.mark.parametrize(
    ("kind", "payload", "reason"),
    [
        ("point", b'{"az_deg": 10}', "the commands are"),
        ("measure", b"{}", "expires_utc"),
        ("measure", b'{"expires_utc": "2030-01-01T00:00:00"}', "timezone"),
        ("measure", b'{"expires_utc": "2030-01-01T00:00:00Z", "version": 2}', "version"),
        ("measure", b" " * 5000, "larger than"),
    ],
    ids=["unknown", "no expiry", "no zone", "newer", "large"],
)
def test_a_bad_command_is_rejected_with_its_reason(rig_not_due, kind, payload, reason):
    send(rig_not_due, kind, payload=payload)
    rig_not_due.run()
    assert states(rig_not_due) == ["rejected"]
    assert reason in rig_not_due.events[0].detail


def test_on_a_full_disk_pause_is_obeyed_and_measure_is_not(rig):
    (rig.settings.state_dir / "journal.new").mkdir()
    send(rig, "measure")
    send(rig, "pause", "c2")
    rig.run()
    assert (states(rig), rig.status.state) == (["rejected"], "paused")
