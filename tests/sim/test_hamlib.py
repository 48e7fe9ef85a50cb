"""Hamlib's own rotctl drives our firmware, and its rotctld answers as ours does."""

import subprocess

import pytest

from harness.processes import Server, free_port
from harness.simulator import simulator
from tests.sim.bench import connected

MODELS = [
    ("rotctld", 2, (123.49, 45.69)),
    ("gs232a", 601, (123, 46)),
    ("gs232b", 603, (123, 46)),
    ("easycomm2", 202, (123.5, 45.7)),
    ("easycomm3", 204, (123.5, 45.7)),
    ("rot2prog", 901, (123, 45.5)),
    ("md01", 903, (123.4, 45.6)),
    ("md01_fine", 903, (123.4, 45.6)),
]


@pytest.mark.parametrize(("protocol", "model", "reached"), MODELS)
def test_rotctl_moves_reads_and_stops(need_program, protocol, model, reached):
    program = need_program("rotctl", "libhamlib-utils")
    with simulator(rotator={"protocol": protocol}) as sim:
        port = ["-r", sim.rotator.removeprefix("tcp://")] + ["-s", "9600"] * (model != 2)

        def rotctl(*command):
            arguments = [program, "-m", str(model), *port, "-C", "timeout=5000", *command]
            return subprocess.run(arguments, capture_output=True, text=True, check=True).stdout

        assert not rotctl("P", "123.49", "45.69").strip()
        sim.sleep(120)
        dish = sim.dish()
        assert (dish["az_deg"], dish["el_deg"]) == pytest.approx(reached, abs=1e-4)
        assert tuple(map(float, rotctl("p").split())) == pytest.approx(reached)

        rotctl("P", "300", "80")
        sim.sleep(5)
        assert not rotctl("S").strip()
        sim.sleep(120)
        assert sim.dish()["az_deg"] == pytest.approx(reached[0] + 15)


def test_our_rotctld_answers_as_the_real_one(need_program, tmp_path):
    program, port = need_program("rotctld", "libhamlib-utils"), free_port()
    version = subprocess.run([program, "-V"], capture_output=True, text=True, check=True).stdout
    hamlib = "4.5" if " 4.5" in version else "4.6"
    script = b"p\n+p\n;p\n\\get_pos\nP 500 5\n+P 0 0\nP 0,0 0,0\nS\n+S\n"
    script += b"\\dump_state\n+\\dump_state\n" * (hamlib == "4.5") + b"q\n"
    with (
        Server([program, "-m", 1, "-T", "127.0.0.1", "-t", port], tmp_path / "log", port),
        simulator(rotator={"hamlib": hamlib}, dish={"start_az_deg": 0, "start_el_deg": 0}) as sim,
        connected(f"127.0.0.1:{port}") as real,
        connected(sim.rotator) as ours,
    ):
        assert ours.ask(script, b"\0") == real.ask(script, b"\0")
