"""Talks to firmware without a socket, and to a served device without a driver."""

import os
import select
import socket
from contextlib import contextmanager

import numpy as np

from harness.simulator import MOON_UP
from moongt_sim.firmware.base import RotatorFirmware, Until
from moongt_sim.hardware.clock import Clock
from moongt_sim.physics.antenna import Antenna
from moongt_sim.settings import Settings
from moongt_sim.simulator import FIRMWARE, wire_up

STILL = {"climate": {"variability": 0, "wind_m_s": 0}}


class Bench:
    """One firmware on a fast clock. Calling it sends bytes and returns all that comes back."""

    def __init__(self, kind, **tables):
        turns = issubclass(FIRMWARE[kind], RotatorFirmware)
        table, key = ("rotator", "protocol") if turns else ("analyser", "family")
        tables[table] = {key: kind} | tables.get(table, {})
        tables["dish"] = {"gain_drift_db": 0} | tables.get("dish", {})
        settings = Settings.model_validate({"clock": MOON_UP} | STILL | tables)
        self.antenna = Antenna(settings)
        self.rig = wire_up(settings, self.antenna, Clock(settings.clock))
        self.clock, self.mount, self.faults = self.rig.clock, self.rig.mount, self.rig.faults
        self.firmware = FIRMWARE[kind](self.rig)
        self._received = bytearray()

    def __call__(self, data):
        self._received += data
        answer = b""
        while (command := self.firmware.cut(self._received)) is not None:
            for part in self.firmware.respond(command):
                if isinstance(part, Until):
                    self.clock.reach(part.unix_s)
                elif isinstance(part, bytes):
                    answer += part
        return answer

    def wait(self, seconds):
        self.clock.reach(self.clock.now() + seconds)

    def point(self, az_deg, el_deg):
        self.mount.move(az_deg, el_deg)
        self.wait(300)

    def input_dbm(self, bandwidth_hz):
        now = self.clock.now()
        return 10 * np.log10(self.rig.signal.density_mw_hz(now, now, 1)[0] * bandwidth_hz)


def power_mean_dbm(levels_dbm):
    return 10 * np.log10(np.mean(10 ** (np.asarray(levels_dbm, dtype=float) / 10)))


class Wire:
    def __init__(self, descriptor):
        self.descriptor = descriptor

    def send(self, data):
        os.write(self.descriptor, data)

    def silent(self, seconds=0):
        return not select.select([self.descriptor], [], [], seconds)[0]

    def read_to(self, ending):
        """Up to the ending, or to the end of the stream."""
        data = b""
        while not data.endswith(ending):
            assert not self.silent(60), f"no more after {data!r}"
            try:
                byte = os.read(self.descriptor, 1)
            except OSError:
                break
            if not byte:
                break
            data += byte
        return data

    def ask(self, data, ending=b"\n"):
        self.send(data)
        return self.read_to(ending)


@contextmanager
def connected(address):
    if address.startswith("/"):
        descriptor = os.open(address, os.O_RDWR | os.O_NOCTTY)
    else:
        host, _, port = address.removeprefix("tcp://").rpartition(":")
        client = socket.create_connection((host, int(port)))
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        descriptor = client.detach()
    try:
        yield Wire(descriptor)
    finally:
        os.close(descriptor)
