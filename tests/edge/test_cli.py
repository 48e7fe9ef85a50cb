"""`moongt-edge init`, `check`, `plan` and `run --dry-run`, as an operator meets them."""

import json
import re
import sys
import tomllib
from contextlib import closing

import pytest

from harness.agents import TOPIC, write_agent_file
from harness.brokers import Listener, embedded_broker
from harness.processes import free_port
from harness.simulator import simulator
from moongt_edge import clock
from moongt_edge.cli.main import main
from moongt_edge.service.assembly import open_outbox
from moongt_edge.settings import load_agent_settings
from tests.delivery.messages import an_observation, record_into
from tests.edge.truth import book, iso


@pytest.fixture
def edge(monkeypatch, capsys):
    """Runs the command, and returns its exit status, its output and its errors."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["moongt-edge", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def sim():
    with simulator() as sim:
        yield sim


@pytest.fixture(scope="module")
def broker_port(tmp_path_factory):
    with embedded_broker(tmp_path_factory.mktemp("broker")) as broker:
        yield broker.port


@pytest.fixture
def configure(tmp_path, sim, broker_port):
    return lambda **tables: write_agent_file(
        tmp_path, sim, **{"broker": {"port": broker_port}} | tables
    )


def to_mend(edge, path):
    status, output, _ = edge("check", path, "--json")
    report = json.loads(output)
    assert status == (0 if report["ok"] else 1)
    return {check["name"]: check["detail"] for check in report["checks"] if not check["ok"]}


def test_init_writes_a_file_that_loads_and_never_overwrites_one(edge, tmp_path):
    path = tmp_path / "station.toml"
    assert edge("init", path)[0] == 0
    assert load_agent_settings(path).station.id == "my-station"
    path.write_text("mine")
    status, _, error = edge("init", path)
    assert (status, path.read_text()) == (2, "mine")
    assert "exists already" in error


def test_the_commented_keys_are_real_and_show_the_true_defaults(edge, tmp_path):
    path = tmp_path / "station.toml"
    edge("init", path)
    text, as_written = path.read_text(), load_agent_settings(path)
    path.write_text(re.sub(r"^# (\w+ = (?!.*For example))", r"\1", text, flags=re.MULTILINE))
    assert "cadence_s" in tomllib.loads(path.read_text())["schedule"]
    assert load_agent_settings(path).model_copy(update={"inhibit_file": None}) == as_written
    (tmp_path / "horizon.csv").write_text("0,2\n")
    path.write_text(re.sub(r"^# (\w+ = )", r"\1", text, flags=re.MULTILINE))
    assert load_agent_settings(path).mount.stow


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"mount": {"max_el": 80}}, "did you mean mount.max_el_deg"),
        ({"mount": {"stow": [400, 80]}}, "stow lies outside the limits"),
        ({"mount": {"min_el_deg": 10}}, "schedule.reference = false"),
        ({"mount": {"horizon": "missing.csv"}}, "cannot read"),
        ({"schedule": {"sources": ["sun"]}}, "needs keep_out.allow_sun"),
        ({"weather": {"max_wind_m_s": 10}}, "file or topic"),
    ],
)
def test_a_bad_configuration_is_one_line(edge, configure, tables, message):
    status, output, error = edge("run", configure(**tables))
    assert (status, output, error.count("\n")) == (2, "", 1)
    assert message in error


def test_check_passes_a_good_station_and_moves_nothing(edge, configure, sim):
    assert to_mend(edge, configure()) == {}
    assert sim.dish()["moves"] == sim.dish()["stops"] == 0


def test_check_goes_on_after_a_failure_and_names_each(edge, configure, sim):
    for fault in ("clock_unsynchronised", "rotator_vanish", "overload"):
        sim.fault(fault)
    tables = {"broker": {"port": free_port()}, "weather": {"file": "missing.json"}}
    found = to_mend(edge, configure(mount={"horizon": [[0, 85]]}, **tables))
    assert list(found) == ["clock", "broker", "weather", "rotator", "analyser", "sky"]
    assert "attenuation_db" in found["analyser"]
    assert "horizon mask" in found["sky"]


@pytest.mark.parametrize(
    ("tables", "advice"),
    [({"rotator": {"step_deg": 1}}, "transit"), ({"mount": {"max_az_deg": 540}}, "limits within")],
)
def test_check_finds_a_rotator_that_cannot_do_what_is_asked(edge, configure, tables, advice):
    assert advice in to_mend(edge, configure(**tables))["rotator"]


def test_check_leaves_the_devices_alone_during_a_pass(edge, configure, sim, tmp_path):
    book(tmp_path / "bookings.json", (sim.now() - 60, sim.now() + 60))
    assert list(to_mend(edge, configure(bookings={"file": "bookings.json"}))) == [
        "rotator",
        "analyser",
    ]
    assert sim.dish()["commands"] == 0


def test_neither_check_nor_a_second_agent_disturbs_a_running_one(edge, configure, sim):
    path = configure()
    with closing(open_outbox(load_agent_settings(path))):
        assert list(to_mend(edge, path)) == ["storage", "rotator", "analyser"]
        assert "stop the other agent" in edge("run", path)[2]
    assert sim.dish()["commands"] == 0


def test_undelivered_readings_are_not_sent_under_another_id(edge, configure):
    with closing(open_outbox(load_agent_settings(configure(station={"id": "dish"})))) as outbox:
        record_into(outbox, an_observation())
    assert "storage" not in to_mend(edge, configure(station={"id": "dish"}))
    status, _, error = edge("run", configure(station={"id": "renamed"}))
    assert status == 2
    assert "undelivered readings of the station 'dish'" in error


@pytest.mark.parametrize(
    ("change", "source", "advice"),
    [
        ({"pressure_hpa": 1020}, "moon", "sea level"),
        ({"humidity_pct": 0.71}, "moon", "per cent"),
        ({}, "sun", "solar_flux_sfu"),
    ],
)
def test_check_doubts_a_weather_report(edge, configure, sim, tmp_path, change, source, advice):
    air = {"time_utc": iso(sim.now()), "temperature_c": 9, "humidity_pct": 70, "pressure_hpa": 950}
    (tmp_path / "air.json").write_text(json.dumps(air | change))
    tables = {"schedule": {"sources": [source, "moon"]}, "keep_out": {"allow_sun": True}}
    assert advice in to_mend(edge, configure(weather={"file": "air.json"}, **tables))["weather"]


def test_a_frequency_in_megahertz_is_named(edge, configure):
    assert "in Hz" in edge("plan", configure(station={"frequency_hz": 8177.5}))[2]


def test_check_reads_retained_bookings(edge, configure, sim, broker_port):
    with Listener(broker_port) as operator:
        bookings = json.dumps({"time_utc": iso(sim.now()), "bookings": []})
        operator.publish(f"{TOPIC}/bookings", bookings, retain=True)
        assert to_mend(edge, configure(bookings={"topic": True})) == {}


@pytest.mark.parametrize(("state", "advice"), [(0, ""), (1, ""), (5, "chrony"), (-1, "assume_")])
def test_the_system_clock_is_trusted_only_on_the_kernels_word(monkeypatch, state, advice):
    monkeypatch.setattr(clock, "kernel_clock_state", lambda: state)
    problem = clock.SystemClock().problem()
    assert advice in problem if advice else problem is None
    assert clock.SystemClock(assume_synchronised=True).problem() is None


@pytest.mark.skipif(sys.platform != "linux", reason="adjtimex is Linux's")
def test_the_kernel_answers():
    assert clock.kernel_clock_state() in range(6)


def test_plan_lists_windows_and_why_not(edge, configure, sim, tmp_path):
    book(tmp_path / "bookings.json", (sim.now() + 3600, sim.now() + 4200))
    path = configure(bookings={"file": "bookings.json"})
    plan = json.loads(edge("plan", path, "--days", 0.25, "--json")[1])
    assert [window["start_utc"][11:16] for window in plan["windows"]] == ["21:15", "22:27"]
    assert [row["reason"] for row in plan["refused"]] == [
        "a pass is booked",
        "the Moon is below 30°",
    ]
    text = edge("plan", path, "--from", "2026-04-17 12:00", "--days", 0.1)[1]
    assert text.startswith("2026-04-17T12:00:00Z to 2026-04-17T14:24:00Z  no:  the Moon's phase")
    assert sim.dish()["commands"] == 0


@pytest.mark.parametrize(
    "option", [("--days", "nan"), ("--from", "soon"), ("--from", "2099-01-01")]
)
def test_plan_refuses_a_bad_span(edge, configure, option):
    status, _, error = edge("plan", configure(), *option)
    assert (status, error.count("\n")) == (2, 1)


def test_a_dry_run_lists_the_moves_and_touches_nothing(edge, configure, sim, tmp_path):
    path = configure(mount={"stow": [180, 88]})
    moves = json.loads(edge("run", path, "--dry-run", "--json")[1])["moves"]
    assert {move["kind"] for move in moves} == {"scan_az", "scan_el", "on", "off", "ref", "slew"}
    assert (moves[-1]["az_deg"], moves[-1]["el_deg"]) == (180, 88)
    assert edge("run", path, "--dry-run")[1].startswith("Nothing was moved.")
    assert sim.dish()["commands"] == 0
    assert not (tmp_path / "state").exists()
