"""The clock, the control socket, the files, and the program itself."""

import json
import socket
import subprocess
import time
from datetime import UTC, datetime, timedelta

import pytest

from harness.processes import python_module
from harness.simulator import MOON_UP, simulator, simulator_process
from moongt_schemas.weather import Weather
from moongt_sim.errors import SimulatorError
from moongt_sim.hardware.clock import Clock
from moongt_sim.settings import Timing
from moongt_sim.settings_file import load
from tests.sim.bench import connected

START = datetime.fromisoformat(MOON_UP["start_utc"])
START_S = START.timestamp()


def test_a_fast_clock_stands_still_until_someone_waits():
    clock = Clock(Timing(start_utc=START))
    assert clock.now() == START_S
    assert clock.reach(START_S + 86400) <= 0
    assert clock.now() == START_S + 86400


def test_the_clock_slows_to_real_speed_at_its_limit_and_at_the_real_date():
    limited = Clock(Timing(start_utc=START, fast_until_utc=START + timedelta(hours=1)))
    assert limited.reach(START_S + 3 * 3600) == pytest.approx(2 * 3600, abs=60)
    recent = Clock(Timing(start_utc=datetime.now(UTC) - timedelta(days=1)))
    assert recent.reach(time.time() + 3600) == pytest.approx(3600, abs=60)
    assert not (limited.fast or recent.fast or Clock(Timing()).fast)


def test_a_speed_cap_charges_real_time_for_a_jump():
    clock = Clock(Timing(start_utc=START, max_speed=100))
    assert clock.reach(START_S + 1e6) == pytest.approx(1e4, abs=1)


def test_a_move_with_no_reply_is_handled_before_the_clock_jumps():
    with simulator(rotator={"protocol": "easycomm2"}) as sim, connected(sim.rotator) as wire:
        for az_deg in range(100, 300):
            wire.send(b"AZ%d.0 EL45.0\n" % az_deg)
            sim.sleep(60)
            assert sim.dish()["az_deg"] == pytest.approx(az_deg)
        assert sim.dish()["commands"] == 200


def test_at_real_speed_a_sleeper_blocks_nobody_and_a_sweep_still_ends():
    with simulator(clock={}) as sim, connected(sim.analyser) as analyser:
        with connected(sim.control) as sleeper:
            sleeper.send(b"sleep 3600\n")
            started = sim.now()
            assert analyser.ask(b"SWE:TIME 0.05;:INIT;*OPC?\n") == b"1\n"
            assert sleeper.silent()
        assert started + 0.09 < sim.sleep(0.05) < started + 600


def test_a_clock_step_moves_only_the_time_that_is_shown():
    with simulator() as sim:
        moon = sim.where()
        sim.fault("clock_step", -3600)
        sim.fault("clock_unsynchronised")
        shown = {"now": START_S - 3600, "monotonic": START_S, "synchronised": False}
        assert json.loads(sim.ask("clock")) == shown
        assert sim.where() == moon
        sim.clear("clock_step")
        assert sim.sleep(10) == START_S + 10


def test_the_weather_file_follows_simulated_time_and_hides_the_cloud(tmp_path):
    path = tmp_path / "weather.json"

    def report():
        return Weather.model_validate_json(path.read_text())

    with simulator(weather_file=path, climate={"cloud_fraction": 0.99}) as sim:
        assert report().time_utc == START
        dry = sim.truth(sim.sleep(3600), 45)
        assert report().time_utc == START + timedelta(hours=1)
        assert dry["cloud_kg_m2"] > 0
        assert report().liquid_water_kg_m2 is None
        sim.fault("rain", 12)
        sim.fault("wind")
        assert (report().rain_mm_h, report().wind_m_s) == (12, 25)
        assert sim.truth(sim.now(), 45)["gt_dbk"] < dry["gt_dbk"] - 1
        sim.fault("weather_stale")
        sim.sleep(3600)
        assert report().time_utc == START + timedelta(hours=1)


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("dance", "the commands are"),
        ("sleep -1", "not a number from"),
        ("sleep nan", "not a number from"),
        ("truth 0 91", "not a number from 0 to 90"),
        ("fault gremlins", "unknown fault"),
        ("fault stall roll", "one of both, az, el"),
        ("fault nan 3", "takes no argument"),
    ],
)
def test_bad_control_lines_get_an_error_and_change_nothing(line, complaint):
    with simulator() as sim:
        with pytest.raises(RuntimeError, match=complaint):
            sim.ask(line)
        assert sim.now() == START_S


def test_the_program_ends_on_sigterm_and_never_goes_back_after_a_kill(tmp_path):
    clock = MOON_UP | {"state_file": "clock"}
    with simulator_process(tmp_path, clock=clock) as sim:
        reached = sim.sleep(86400)
        sim.process.kill()
    with simulator_process(tmp_path, clock=clock, rotator={"link": "tty"}) as sim:
        assert reached <= sim.now() < reached + 1000
        assert (tmp_path / "tty").is_char_device()
    assert sim.process.popen.returncode == 0
    assert not (tmp_path / "tty").is_symlink()


def test_a_busy_port_is_one_line(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        path = tmp_path / "sim.toml"
        path.write_text(f"[analyser]\nport = {busy.getsockname()[1]}")
        done = subprocess.run(python_module("moongt_sim", path), capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert "the analyser cannot listen" in done.stderr


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_a_file_loads_however_it_was_saved_and_the_environment_wins(tmp_path, encoding):
    path = tmp_path / "sim.toml"
    path.write_text("# 5°\nseed = 3\n[dish]\ndiameter_m = 3\n", encoding, newline="\r\n")
    settings = load(path, {"MOONGT_SIM_DISH__RECEIVER_K": "80", "MOONGT_SIM_SEED": "4"})
    assert (settings.seed, settings.dish.diameter_m, settings.dish.receiver_k) == (4, 3, 80)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("[dish]\ndiametre_m = 3", "'dish.diametre_m': unknown key"),
        ("[dish]\nfrequency_hz = 8.2", "'dish.frequency_hz'"),
        ("[dish]\nmax_el_deg = 85", "start_el_deg must lie between"),
        ("[clock]\nstart_utc = 2026-01-01T00:00:00", "timezone"),
        ("[clock]\nstart_utc = 0026-01-01T00:00:00Z", "'clock.start_utc'.*1971"),
        ("[dish", "not valid TOML"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, text, complaint):
    path = tmp_path / "sim.toml"
    path.write_text(text)
    with pytest.raises(SimulatorError, match=complaint):
        load(path, {})
