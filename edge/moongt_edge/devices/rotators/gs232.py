"""Yaesu GS-232A and GS-232B, and their clones."""

from moongt_edge.devices.interfaces import Position
from moongt_edge.devices.rotators.base import RotatorDriver

# Clones mix the two forms, drop spaces, end lines as they like and put `?>` in front. The widths
# are kept strict: a number that has lost a digit must not pass as another position.
_FORM_A = rb"([+-]0\d{3}) *([+-]0\d{3})"
_ANGLE_B = rb"((?:-0?)?\d{3}(?:\.\d{1,6})?|-0\d\d)"
_FORM_B = rb"AZ=" + _ANGLE_B + rb" *EL=" + _ANGLE_B
_POSITION = rb"(?:" + _FORM_A + rb"|" + _FORM_B + rb") *[\r\n]"


class Gs232(RotatorDriver):
    """A and B differ only in the form of the position, and both forms are read."""

    default_command_gap_s = 0.05
    protocol_step_deg = 1.0
    az_range_deg = (0.0, 450.0)
    el_range_deg = (0.0, 180.0)

    def identify(self) -> str:
        self.read_position()
        return "GS-232"

    def read_position(self) -> Position:
        self.link.send(b"C2\r")
        return Position(*(float(angle) for angle in self.link.expect(_POSITION).groups() if angle))

    def send_move(self, target: Position) -> None:
        # A `?>` in reply proves nothing, as some units send one anyway. Only the position tells.
        self.link.send(f"W{target.az_deg:03.0f} {target.el_deg:03.0f}\r".encode())

    def send_stop(self) -> None:
        self.link.send(b"S\r")
