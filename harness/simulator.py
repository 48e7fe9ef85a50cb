"""Starts the simulator for a test, and talks to its control socket.

with simulator(rotator={"protocol": "gs232b"}, clock=MOON_UP) as sim:
    sim.rotator, sim.analyser, sim.control    # addresses
    sim.fault("stall", "el"); sim.sleep(30); sim.dish()["el_deg"]
"""

import json
import socket
import threading
from contextlib import closing, contextmanager

from harness.processes import Process, python_module, wait_until, write_toml
from moongt_sim.settings import Settings
from moongt_sim.simulator import Simulator

MOON_UP = {"start_utc": "2026-03-27T21:15:00Z"}
"""A fast clock. At the default site it is night, and the waxing Moon stands 55° high."""


class Remote:
    """A client of the control socket. It may be shared between threads."""

    def __init__(self, control, rotator=None, analyser=None):
        self.control, self.rotator, self.analyser = control, rotator, analyser
        host, _, port = control.rpartition(":")
        self._socket = socket.create_connection((host, int(port)), timeout=120)
        self._lines = self._socket.makefile()
        self._lock = threading.Lock()

    def ask(self, *words):
        with self._lock:
            self._socket.sendall(f"{' '.join(map(str, words))}\n".encode())
            answer = self._lines.readline().strip()
        if not answer or answer.startswith("error"):
            raise RuntimeError(answer or "the simulator has gone")
        return answer

    def now(self):
        return float(self.ask("now"))

    def sleep(self, seconds):
        return float(self.ask("sleep", seconds))

    def truth(self, unix_s, elevation_deg):
        return json.loads(self.ask("truth", unix_s, elevation_deg))

    def where(self, source="moon"):
        """Azimuth and refracted elevation, now."""
        place = json.loads(self.ask("where", source))
        return place["az_deg"], place["el_deg"]

    def dish(self):
        return json.loads(self.ask("dish"))

    def fault(self, name, *argument):
        self.ask("fault", name, *argument)

    def clear(self, name):
        self.ask("clear", name)

    def close(self):
        self._lines.close()
        self._socket.close()


@contextmanager
def simulator(**settings):
    """In a thread. The keywords are the keys and tables of the simulator's file."""
    server = Simulator(Settings.model_validate({"clock": MOON_UP} | settings))
    thread = threading.Thread(target=server.run, name="simulator", daemon=True)
    thread.start()
    try:
        with closing(Remote(**server.addresses)) as remote:
            yield remote
    finally:
        server.stop()
        thread.join()


@contextmanager
def simulator_process(folder, **settings):
    """As `moongt-sim`, with its file and log in `folder`. The remote also has `.process`."""
    folder.mkdir(parents=True, exist_ok=True)
    path = write_toml(folder / "simulator.toml", {"clock": MOON_UP} | settings)
    log_path = folder / "simulator.log"
    log_path.unlink(missing_ok=True)
    with Process(python_module("moongt_sim", path), log_path) as process:
        wait_until(lambda: "}\n" in process.log or not process.running, "the simulator")
        if not process.running:
            raise RuntimeError(f"the simulator ended at start:\n{process.log}")
        with closing(Remote(**json.loads(process.log.splitlines()[-1]))) as remote:
            remote.process = process
            yield remote
