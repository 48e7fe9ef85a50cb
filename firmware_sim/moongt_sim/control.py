"""The control socket: the clock, the truth and fault injection. A line in, a line out."""

import json
from dataclasses import asdict
from typing import Protocol

import numpy as np

from moongt_sim.errors import SimulatorError
from moongt_sim.firmware.base import Firmware, Reply, Rig, Until
from moongt_sim.hardware.faults import number
from moongt_sim.physics.antenna import Antenna
from moongt_sim.physics.ephemeris import SOURCES

_LATEST_S = 4e9
_USAGE = (
    "now, clock, sleep SECONDS, truth UNIX_S ELEVATION_DEG, where SOURCE, dish, "
    "fault NAME [ARGUMENT], clear NAME"
)


class Station(Protocol):
    """What the control socket needs from the rest of the simulator."""

    antenna: Antenna

    def drain(self) -> None: ...

    def write_files(self) -> None: ...

    def apply_faults(self) -> None: ...

    def rotator_commands(self) -> int: ...


class Control(Firmware):
    def __init__(self, rig: Rig, station: Station) -> None:
        super().__init__(rig)
        self._station = station

    def reboot(self) -> None:
        """It keeps no state."""

    def respond(self, command: bytes) -> Reply:
        words = command.decode("latin-1").split()
        if words != ["clock"]:  # Asked after every sleep, and changes nothing.
            self._station.drain()
        try:
            if len(words) == 2 and words[0] == "sleep":
                now = self.rig.clock.now()
                yield Until(now + number(words[1], 0, _LATEST_S - now))
                words = ["now"]
            answer = self._answer(words)
        except SimulatorError as error:
            answer = f"error: {error}"
        self._station.write_files()
        yield f"{answer}\n".encode()

    def _answer(self, words: list[str]) -> str:
        rig, antenna = self.rig, self._station.antenna
        true_s = rig.clock.now()
        shown_s = true_s + rig.faults.number("clock_step")
        match words:
            case ["now"]:
                return repr(shown_s)
            case ["clock"]:
                known = "false" if "clock_unsynchronised" in rig.faults else "true"
                return f'{{"now": {shown_s}, "monotonic": {true_s}, "synchronised": {known}}}'
            case ["truth", unix_s, elevation_deg]:
                truth = antenna.truth(number(unix_s, 0, _LATEST_S), number(elevation_deg, 0, 90))
                return json.dumps(asdict(truth))
            case ["where", source] if source in SOURCES:
                az, el = antenna.apparent(source, np.array([true_s]))
                return json.dumps({"az_deg": az[0], "el_deg": el[0]})
            case ["dish"]:
                return json.dumps(
                    rig.mount.report() | {"commands": self._station.rotator_commands()}
                )
            case ["fault", name, *argument]:
                rig.faults.inject(name, " ".join(argument))
            case ["clear", name]:
                rig.faults.clear(name)
            case _:
                raise SimulatorError(f"the commands are: {_USAGE}")
        self._station.apply_faults()
        return "ok"
