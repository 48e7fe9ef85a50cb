"""The example plug-in, installed by pip as its page says, points the dish for the agent."""

import socket
import socketserver
import subprocess
import sys
import threading
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from harness.agents import Rig, write_agent_file
from harness.simulator import simulator
from moongt_cloud.reduction.observation import reduce_observation

EXAMPLE = Path(__file__).parents[2] / "examples" / "acu_plugin"

pytestmark = pytest.mark.install


@contextmanager
def imaginary_acu(rotctld_address):
    """The address of unit 3, which turns the simulated dish."""
    host, port = rotctld_address.removeprefix("tcp://").split(":")

    class Unit(socketserver.StreamRequestHandler):
        def handle(self):
            with socket.create_connection((host, int(port))) as link, link.makefile() as replies:

                def ask(command, lines=1):
                    link.sendall(f"{command}\n".encode())
                    return [replies.readline() for _ in range(lines)]

                for line in self.rfile:
                    answer = ""
                    match line.decode().split():
                        case ["3", "ID"]:
                            answer = "ACU-100 2.4"
                        case ["3", "WHERE"]:
                            answer = " ".join(f"{float(deg) * 1000:.0f}" for deg in ask("p", 2))
                        case ["3", "GOTO", az_mdeg, el_mdeg]:
                            ask(f"P {int(az_mdeg) / 1000} {int(el_mdeg) / 1000}")
                        case ["3", "HALT"]:
                            ask("S")
                    self.wfile.write(f"3 OK {answer}\r\n".encode())

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Unit) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"tcp://127.0.0.1:{server.server_address[1]}"
        finally:
            server.shutdown()


def test_the_agent_observes_through_the_installed_example(tmp_path, monkeypatch):
    packages = tmp_path / "packages"
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--target", packages, EXAMPLE]
    subprocess.run(pip, check=True)
    monkeypatch.syspath_prepend(packages)
    with simulator() as sim, imaginary_acu(sim.rotator) as acu:
        rotator = {"driver": "example_acu", "address": acu, "options": {"unit": 3}}
        with closing(Rig(sim, write_agent_file(tmp_path, sim, rotator=rotator))) as rig:
            rig.run()
            (observation,) = rig.observations
        result = reduce_observation(observation)
        truth = sim.truth(result.time_s, result.elevation_deg)
    assert result.gt_dbk == pytest.approx(truth["gt_dbk"], abs=0.15)
