"""EasyComm II and III controllers."""

import re

from moongt_sim.firmware.base import Reply, RotatorFirmware

_ANGLE = re.compile(r"(AZ|EL)([-+]?\d{1,3}(?:\.\d*)?)")
_VELOCITY = re.compile(r"V([LRUD])(\d{1,6})")
_IDLE, _MOVING, _ERROR = 1, 2, 8
_JAM = 2


class EasyComm(RotatorFirmware):
    serial = True
    line_end = re.compile(rb"[\r\n]")

    def respond(self, command: bytes) -> Reply:
        words = command.decode("latin-1").split()
        self._obey(words)
        if answers := self._answers(words):
            if "log_lines" in self.rig.faults:
                yield b"ALsupply 11.2V\n"
            yield f"{' '.join(answers)}\n".encode()

    def _obey(self, words: list[str]) -> None:
        mount = self.rig.mount
        actions = {
            "SA": lambda: mount.stop(mount.az),
            "SE": lambda: mount.stop(mount.el),
            "PARK": mount.park,
            "RESET": self.reboot,
        }
        targets = {}
        for word in words:
            if found := _ANGLE.fullmatch(word):
                targets[found[1]] = round(float(found[2]), 1)
            elif (found := _VELOCITY.fullmatch(word)) and self._third_version:
                self._turn(found[1], int(found[2]) / 1000)
            elif word in actions:
                actions[word]()
        if targets:
            self.move(targets.get("AZ"), targets.get("EL"))

    def _turn(self, direction: str, deg_s: float) -> None:
        mount = self.rig.mount
        axis = mount.az if direction in "LR" else mount.el
        end_deg = axis.high_deg if direction in "RU" else axis.low_deg
        if not deg_s:
            mount.stop(axis)
        elif axis is mount.az:
            mount.move(end_deg, None, deg_s)
        else:
            mount.move(None, end_deg, deg_s)

    def _answers(self, words: list[str]) -> list[str]:
        values = {"VE": "3.0" if self._third_version else "2.0"}
        if "AZ" in words or "EL" in words:
            values["AZ"], values["EL"] = (f"{deg:.1f}" for deg in self.position_deg())
        if self._third_version:
            jammed = "stall" in self.rig.faults
            values["GS"] = str(_ERROR if jammed else _MOVING if self.rig.mount.moving else _IDLE)
            values["GE"] = str(_JAM if jammed else 0)
        return [word + values[word] for word in words if word in values]

    @property
    def _third_version(self) -> bool:
        return self.rig.settings.rotator.protocol == "easycomm3"
