"""Hamlib's rotator daemon."""

import math
from collections import deque

from moongt_sim.firmware.base import Line, Reply, RotatorFirmware

_COMMANDS = {
    "P": "set_pos",
    "p": "get_pos",
    "S": "stop",
    "K": "park",
    "_": "get_info",
    "\x8f": "dump_state",
}
_OK, _BAD_ARGUMENT, _TIMEOUT, _REJECTED, _LIMIT = 0, -1, -5, -9, -21

_Fields = list[tuple[str, str]]
"""Each line of an answer in its plain form and in its extended form."""


class Rotctld(RotatorFirmware):
    def respond(self, command: bytes) -> Reply:
        words = deque(command.decode("latin-1").split())
        while words:
            word, separator = words.popleft(), None
            if word[0] in "+;|,":
                word, separator = word[1:], word[0].replace("+", "\n")
            if word.startswith("\\"):
                name = word[1:]
            else:
                # A long name without its backslash runs as one-letter commands.
                name = _COMMANDS.get(word[:1], word[:1])
                words.extendleft(word[1:].split())
            if name in ("q", "Q"):
                yield Line.HANG_UP
                return
            wanted = 2 if name == "set_pos" else 0
            if name in _COMMANDS.values() and len(words) >= wanted:
                arguments = [words.popleft() for _ in range(wanted)]
                yield self._answer(name, arguments, separator).encode("latin-1")

    def _answer(self, name: str, arguments: list[str], separator: str | None) -> str:
        code, fields = self._run(name, arguments)
        if separator:
            heading = " ".join([f"{name}:", *arguments])
            return separator.join([heading, *(long for _, long in fields), f"RPRT {code}\n"])
        return "".join(f"{plain}\n" for plain, _ in fields) or f"RPRT {code}\n"

    def _run(self, name: str, arguments: list[str]) -> tuple[int, _Fields]:
        silent = "backend_silent" in self.rig.faults
        match name:
            case "set_pos":
                return self._set_position(arguments), []
            case "get_pos" if silent:
                return _TIMEOUT, []
            case "get_pos":
                az, el = (
                    (math.nan, math.nan)
                    if "nan_position" in self.rig.faults
                    else self.position_deg()
                )
                return _OK, [
                    (f"{az:.2f}", f"Azimuth: {az:.2f}"),
                    (f"{el:.2f}", f"Elevation: {el:.2f}"),
                ]
            case "get_info":
                return _OK, [("Simulated rotator", "Info: Simulated rotator")]
            case "dump_state":
                return _OK, self._state()
            case "stop" if not silent:
                self.rig.mount.stop()
            case "park" if not silent:
                self.rig.mount.park()
        return _OK, []

    def _set_position(self, arguments: list[str]) -> int:
        try:
            az, el = (float(argument.replace(",", ".")) for argument in arguments)
        except ValueError:
            return _BAD_ARGUMENT
        if math.isnan(az) or math.isnan(el):
            return _OK  # Not-a-number slips through Hamlib's comparisons.
        if not self.rig.mount.admits(az, el):
            return _LIMIT if self.rig.settings.rotator.hamlib == "4.6" else _BAD_ARGUMENT
        if "backend_silent" not in self.rig.faults:
            self.move(az, el)
        return _REJECTED if "reject_move" in self.rig.faults else _OK

    def _state(self) -> _Fields:
        dish = self.rig.settings.dish
        limits = [
            ("min_az", "Minimum Azimuth", dish.min_az_deg),
            ("max_az", "Maximum Azimuth", dish.max_az_deg),
            ("min_el", "Minimum Elevation", dish.min_el_deg),
            ("max_el", "Maximum Elevation", dish.max_el_deg),
        ]
        if self.rig.settings.rotator.hamlib == "3.3":
            return [(line, line) for line in ("0", "1", *(f"{deg:f}" for *_, deg in limits))]
        return [
            ("1", "rotctld Protocol Ver: 1"),
            ("1", "Rotor Model: 1"),
            *((f"{key}={deg:f}", f"{label}: {deg:f}") for key, label, deg in limits),
            ("south_zero=0", "South Zero: 0"),
            ("rot_type=AzEl", "rot_type=AzEl"),
            ("done", "done"),
        ]
