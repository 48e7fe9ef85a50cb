"""SPID's Rot2Prog and MD-01/02 controllers, with the MD-01's 0.01° mode."""

from moongt_sim.firmware.base import Reply, RotatorFirmware

_START, _FINE_START, _END = 0x57, 0x58, 0x20
_STOP, _STATUS, _SET, _FINE_SET, _FINE_STATUS, _RESTART = 0x0F, 0x1F, 0x2F, 0x5F, 0x6F, 0xEE
_COMMAND_BYTES = 13
_STOP_ERROR_DEG = 1.5
"""The position that answers a stop is not to be trusted."""


class Spid(RotatorFirmware):
    serial = True

    def cut(self, received: bytearray) -> bytes | None:
        while len(received) >= _COMMAND_BYTES:
            if received[0] == _START and received[_COMMAND_BYTES - 1] == _END:
                frame = bytes(received[:_COMMAND_BYTES])
                del received[:_COMMAND_BYTES]
                return frame
            del received[0]
        return None

    def respond(self, command: bytes) -> Reply:
        if frame := self._answer(command):
            if "log_lines" in self.rig.faults:
                # The W is the byte that starts a frame, and the spaces are the one that ends it.
                frame = b"48213: WARN motor A limit near\r\n" + frame + b"48215: angle saved\r\n"
            yield frame

    def _answer(self, command: bytes) -> bytes:
        protocol, action = self.rig.settings.rotator.protocol, command[11]
        rot2prog, fine = protocol == "rot2prog", protocol == "md01_fine"
        if action == _STOP:
            self.rig.mount.stop()
            return self._status(error_deg=_STOP_ERROR_DEG)
        if action == _STATUS:
            return self._status()
        if action == _SET:
            # The Rot2Prog ignores the resolution that is sent, and uses its menu's.
            pulses = (self._pulses, self._pulses) if rot2prog else (command[5], command[10])
            self._set(command[1:5], command[6:10], *pulses)
            return b"" if rot2prog else self._status()
        if action == _FINE_SET and fine:
            self._set(command[1:6], command[6:11], 100, 100)
        if action in (_FINE_SET, _FINE_STATUS) and fine:
            az, el = (_digits(100 * (360 + deg), 5) for deg in self.position_deg())
            return bytes([_FINE_START, *az, *el, _END])
        if action == _RESTART and not rot2prog:
            self.reboot()
        return b""

    @property
    def _pulses(self) -> int:
        rotator = self.rig.settings.rotator
        return rotator.pulses_per_deg if rotator.protocol == "rot2prog" else 10

    def _set(self, az: bytes, el: bytes, az_pulses: int, el_pulses: int) -> None:
        if az.isdigit() and el.isdigit() and az_pulses and el_pulses:
            self.move(int(az) / az_pulses - 360, int(el) / el_pulses - 360)

    def _status(self, error_deg: float = 0) -> bytes:
        pulses = self._pulses
        az, el = (
            _digits(10 * (360 + round((deg + error_deg) * pulses) / pulses), 4)
            for deg in self.position_deg()
        )
        return bytes([_START, *az, pulses, *el, pulses, _END])


def _digits(value: float, count: int) -> list[int]:
    """Raw values from 0 to 9, where a command has ASCII."""
    return [int(digit) for digit in f"{max(round(value), 0):0{count}d}"[-count:]]
