"""Puts a whole simulated station together and serves it."""

from contextlib import ExitStack

import numpy as np

from moongt_sim.control import Control
from moongt_sim.firmware.base import Firmware, Rig
from moongt_sim.firmware.easycomm import EasyComm
from moongt_sim.firmware.fluke45 import Fluke45
from moongt_sim.firmware.gs232 import Gs232
from moongt_sim.firmware.rotctld import Rotctld
from moongt_sim.firmware.scpi.families import FAMILIES
from moongt_sim.firmware.scpi.instrument import ScpiAnalyser
from moongt_sim.firmware.spid import Spid
from moongt_sim.firmware.tinysa import TinySa
from moongt_sim.hardware.clock import Clock
from moongt_sim.hardware.faults import Faults
from moongt_sim.hardware.mount import Mount
from moongt_sim.hardware.signal_path import SignalPath
from moongt_sim.outputs import ClockFile, WeatherFile
from moongt_sim.physics.antenna import Antenna
from moongt_sim.settings import Connector, Settings
from moongt_sim.wire.conversation import Device
from moongt_sim.wire.loop import Loop
from moongt_sim.wire.tcp import TcpPort
from moongt_sim.wire.terminal import Terminal

FIRMWARE: dict[str, type[Firmware]] = {
    "rotctld": Rotctld,
    **dict.fromkeys(("gs232a", "gs232b"), Gs232),
    **dict.fromkeys(("easycomm2", "easycomm3"), EasyComm),
    **dict.fromkeys(("rot2prog", "md01", "md01_fine"), Spid),
    **dict.fromkeys(FAMILIES, ScpiAnalyser),
    **dict.fromkeys(("tinysa", "tinysa_ultra"), TinySa),
    "fluke45": Fluke45,
}
_IDLE_WRITE_S = 10


def wire_up(settings: Settings, antenna: Antenna, clock: Clock) -> Rig:
    mount = Mount(settings.dish, clock)
    signal = SignalPath(antenna, mount, settings.dish)
    return Rig(settings, clock, mount, signal, Faults(), np.random.default_rng([settings.seed, 1]))


class Simulator:
    """Listens from construction on. `run` serves until `stop`, and then closes everything."""

    def __init__(self, settings: Settings) -> None:
        self.antenna = Antenna(settings)
        self._weather_file = WeatherFile(settings.weather_file, self.antenna)
        self._clock_file = ClockFile(settings.clock.state_file)
        rig = wire_up(settings, self.antenna, Clock(settings.clock, self._clock_file.resume_s))
        self._rig = rig
        self._rotator = Device("rotator", FIRMWARE[settings.rotator.protocol](rig))
        analyser = Device("analyser", FIRMWARE[settings.analyser.family](rig))
        with ExitStack() as opened:
            self._loop = Loop()
            opened.callback(self._loop.close)
            self._ports = {
                "rotator": self._port(self._rotator, settings.rotator),
                "analyser": self._port(analyser, settings.analyser),
            }
            device = Device("control socket", Control(rig, self))
            control = TcpPort(self._loop, device, settings.host, settings.control_port)
            for port in (*self._ports.values(), control):
                opened.callback(port.close)
                port.plug_in()
            self._write_files_while_idle()
            self._opened = opened.pop_all()
        self.addresses = {name: port.address for name, port in self._ports.items()}
        self.addresses["control"] = f"{control.host}:{control.port}"

    def run(self) -> None:
        with self._opened:
            self._loop.run()

    def stop(self) -> None:
        self._loop.stop()

    def drain(self) -> None:
        """Handle the device input that has already been sent."""
        readable = self._loop.readable()
        for port in self._ports.values():
            port.drain(readable)

    def write_files(self) -> None:
        clock = self._rig.clock
        self._clock_file.update(clock.now(), fast=clock.fast)
        if "weather_stale" not in self._rig.faults:
            self._weather_file.update(clock.now())

    def apply_faults(self) -> None:
        """Bring into line the parts that do not look the faults up for themselves."""
        faults, mount, now = self._rig.faults, self._rig.mount, self._rig.clock.now()
        for name, axis in (("az", mount.az), ("el", mount.el)):
            axis.set_stalled(now, faults.word("stall") in (name, "both"))
        for name, port in self._ports.items():
            if f"{name}_vanish" in faults:
                port.unplug()
            else:
                port.plug_in()
        fields = {"rain": "rain_mm_h", "wind": "wind_m_s"}
        self.antenna.force_weather(
            **{field: faults.number(name) for name, field in fields.items() if name in faults}
        )
        if "weather_stale" not in faults:
            self._weather_file.update(now, changed=True)

    def rotator_commands(self) -> int:
        return self._rotator.commands

    def _port(self, device: Device, connector: Connector) -> TcpPort | Terminal:
        if connector.link or (device.firmware.serial and connector.port is None):
            return Terminal(self._loop, device, connector.link)
        return TcpPort(self._loop, device, self._rig.settings.host, connector.port or 0)

    def _write_files_while_idle(self) -> None:
        self.write_files()
        self._loop.call_in(_IDLE_WRITE_S, self._write_files_while_idle)
