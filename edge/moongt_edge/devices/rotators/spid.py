"""SPID Rot2Prog and MD-01/02.

Frames have no checksum and may hold any byte, a line feed too, and an MD-01 prints log lines among
them. So a reply is whatever has the right ends and a valid digit in every place between.
"""

from moongt_edge.devices.interfaces import Position
from moongt_edge.devices.rotators.base import RotatorDriver

_STOP, _STATUS, _SET, _FINE_SET, _FINE_STATUS = 0x0F, 0x1F, 0x2F, 0x5F, 0x6F

# Digits arrive as bytes 0-9, though the maker documents them as ASCII.
_AXIS = rb"([\x00-\x09]{4}|[0-9]{4})([\x01\x02\x04\x0a])"
_FRAME = rb"\x57" + _AXIS + _AXIS + rb"\x20"
_FINE_FRAME = rb"\x58" + rb"([\x00-\x09]{5}|[0-9]{5})" * 2 + rb"\x20"
_ANY_FRAME = _FRAME + rb"|" + _FINE_FRAME


class Rot2Prog(RotatorDriver):
    default_baud = 600
    default_command_gap_s = 0.3
    az_range_deg = (-180.0, 540.0)
    el_range_deg = (-20.0, 210.0)
    _pulses_per_deg = (1, 1)

    def identify(self) -> str:
        self.read_position()
        return f"SPID, steps of {self.protocol_step_deg:g}°"

    def read_position(self) -> Position:
        self._send(_STATUS)
        az, az_pulses, el, el_pulses = self.link.expect(_FRAME).groups()
        # The controller scales a move by its own menu setting, whatever the command says.
        self._pulses_per_deg = (az_pulses[0], el_pulses[0])
        self.protocol_step_deg = 1 / min(self._pulses_per_deg)
        return Position(_angle_deg(az, 10), _angle_deg(el, 10))

    def send_move(self, target: Position) -> None:
        az_pulses, el_pulses = self._pulses_per_deg
        az = b"%04d%c" % (_count(target.az_deg, az_pulses), az_pulses)
        el = b"%04d%c" % (_count(target.el_deg, el_pulses), el_pulses)
        self._send(_SET, az + el)

    def send_stop(self) -> None:
        self._send(_STOP)
        self.link.expect(_ANY_FRAME)  # Its position may be 2° off, so it is not used.

    def _send(self, command: int, payload: bytes = bytes(10)) -> None:
        self.link.send(b"\x57%b%c\x20" % (payload, command))


class Md01(Rot2Prog):
    """Speaks as a Rot2Prog, but answers a move."""

    default_command_gap_s = 0.0

    def send_move(self, target: Position) -> None:
        super().send_move(target)
        self.link.expect(_ANY_FRAME)


class Md01Fine(Md01):
    """The MD-01/02's own commands, in hundredths of a degree."""

    protocol_step_deg = 0.01

    def read_position(self) -> Position:
        self._send(_FINE_STATUS)
        az, el = self.link.expect(_FINE_FRAME).groups()
        return Position(_angle_deg(az, 100), _angle_deg(el, 100))

    def send_move(self, target: Position) -> None:
        self._send(
            _FINE_SET, b"%05d%05d" % (_count(target.az_deg, 100), _count(target.el_deg, 100))
        )
        self.link.expect(_ANY_FRAME)


def _count(angle_deg: float, per_deg: int) -> int:
    return round((angle_deg + 360) * per_deg)


def _angle_deg(digits: bytes, per_deg: int) -> float:
    count = int("".join(str(digit & 0x0F) for digit in digits))
    return (count - 360 * per_deg) / per_deg
