"""Our rotctld driver against the real rotctld: its dummy, and its serial backends."""

from contextlib import closing, contextmanager
from dataclasses import astuple

import pytest

from harness.processes import Server, free_port, wait_until
from harness.simulator import simulator
from moongt_edge.devices.interfaces import DeviceError, Position
from tests.devices.rigs import eventually, rotator_at


@pytest.fixture
def rotctld(need_program, tmp_path):
    program = need_program("rotctld", "libhamlib-utils")

    @contextmanager
    def start(*options):
        port = free_port()
        command = [program, "-T", "127.0.0.1", "-t", port, *options]
        with (
            Server(command, tmp_path / "rotctld.log", port) as server,
            closing(rotator_at(f"tcp://127.0.0.1:{port}", "rotctld")) as rotator,
        ):
            yield server, rotator

    return start


@pytest.fixture
def backend(rotctld, tmp_path):
    @contextmanager
    def start(protocol, model, timeout_ms=10_000):
        table = {"protocol": protocol, "link": tmp_path / "rotator"}
        options = ["-m", model, "-r", table["link"], "-s", 9600]
        options += ["-C", f"timeout={timeout_ms},retry=1,post_write_delay=0"]
        with simulator(rotator=table) as sim, rotctld(*options) as (_, rotator):
            yield sim, rotator

    return start


def test_the_dummy_moves_and_stops(rotctld):
    with rotctld("-m", 1) as (_, rotator):
        assert rotator.open() == "rotctld, Hamlib model 1"
        rotator.move_to(Position(-1.234, 2.346))
        wait_until(lambda: rotator.position() == Position(-1.23, 2.35), "the dummy to arrive")
        rotator.move_to(Position(440, 80))
        rotator.stop()
        assert rotator.position() == rotator.position()


def test_a_move_beyond_its_limits_is_explained(rotctld):
    with rotctld("-m", 1) as (_, rotator):
        with pytest.raises(DeviceError, match="out of range; keep the mount's limits"):
            rotator.move_to(Position(10, 95))
        assert rotator.position() == Position(0, 0)


def test_the_daemons_limits_are_compared_with_the_mounts(rotctld):
    with rotctld("-m", 1, "-C", "min_az=-10,max_el=85") as (_, rotator):
        rotator.open()
        rotator.check_reach(Position(-10, 0), Position(450, 85))
        with pytest.raises(DeviceError, match="from azimuth -10°, elevation 0° to azimuth 450°"):
            rotator.check_reach(Position(0, 5), Position(360, 88))


def test_a_restarted_daemon_is_found_again(rotctld):
    with rotctld("-m", 1) as (server, rotator):
        rotator.open()
        server.kill()
        with pytest.raises(DeviceError, match="lost the link"):
            rotator.position()
        server.start()
        assert rotator.position() == Position(0, 0)


@pytest.mark.parametrize(
    ("protocol", "model", "step_deg"),
    [
        ("gs232a", 601, 1),
        ("gs232b", 603, 1),
        ("easycomm2", 202, 0.1),
        ("easycomm3", 204, 0.1),
        ("rot2prog", 901, 1),
        ("md01", 903, 0.1),
    ],
)
def test_a_serial_backend_drives_the_simulated_dish(backend, protocol, model, step_deg):
    with backend(protocol, model) as (sim, rotator):
        assert eventually(rotator.open) == f"rotctld, Hamlib model {model}"
        assert rotator.step_deg == step_deg
        for target in [(123.38, 45.69), (200.7, 10.3), (33.9, 61.1), (152.3, 20.9)]:
            rotator.move_to(Position(*target))
            sim.sleep(120)
            true = (sim.dish()["az_deg"], sim.dish()["el_deg"])
            assert true == pytest.approx(target, abs=step_deg / 2)
            assert astuple(eventually(rotator.position)) == pytest.approx(true, abs=0.01)
        rotator.move_to(Position(300, 80))
        sim.sleep(10)
        rotator.stop()
        sim.sleep(120)
        assert 170 < sim.dish()["az_deg"] < 195


def test_hamlib_is_not_left_to_change_the_wrap_of_a_gs232(backend):
    with backend("gs232b", 603) as (sim, rotator):
        with pytest.raises(DeviceError, match="azimuth 0° to 450°"):
            rotator.move_to(Position(-20, 30))
        assert sim.dish()["moves"] == 0


def test_a_dead_controller_behind_a_live_daemon_is_noticed(backend):
    with backend("gs232b", 603, timeout_ms=200) as (sim, rotator):
        sim.fault("rotator_hang")
        with pytest.raises(DeviceError, match="the controller does not answer"):
            rotator.open()
