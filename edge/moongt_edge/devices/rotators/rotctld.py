"""Hamlib's rotctld, in its extended protocol, where every reply ends in a result code."""

import re

from moongt_edge.devices.interfaces import DeviceError, Position
from moongt_edge.devices.rotators.base import RotatorDriver

_ANGLE = rb"(-?\d{1,4}(?:[.,]\d+)?)\r?\n"
# The version, the model and the limits, which Hamlib 3 gives without their names.
_STATE = rb"\A\d{1,3}\r?\n(\d{1,6})\r?\n" + (rb"(?:m.._..=)?" + _ANGLE) * 4
_POSITION = re.compile(rb"Azimuth: " + _ANGLE + rb"Elevation: " + _ANGLE)

_OUT_OF_RANGE = "out of range; keep the mount's limits within those of rotctld"
_CAUSES = {
    -1: _OUT_OF_RANGE,  # Up to Hamlib 4.5.
    -2: "bad configuration; check the options of rotctld",
    -4: "not implemented for this model; check the -m option of rotctld",
    -5: "the controller does not answer; check its power, cable and baud rate",
    -6: "input/output error; check the controller's cable, then restart rotctld",
    -8: "the controller's reply was not understood; check the -m option of rotctld",
    -9: "the controller rejected it; check that it is under remote control",
    -11: "not available for this model; check the -m option of rotctld",
    -21: _OUT_OF_RANGE,
}

_GS232_MODELS = range(601, 700)
_SPID_MODELS = range(901, 1000)
_ROT2PROG_MODEL = 901
_STEPS_DEG = {
    **dict.fromkeys(range(201, 205), 0.1),  # EasyComm
    **dict.fromkeys(_GS232_MODELS, 1.0),
    _ROT2PROG_MODEL: 1.0,
    903: 0.1,  # MD-01/02
}


class Rotctld(RotatorDriver):
    protocol_step_deg = 0.01
    _model = 0
    _limits_deg: list[float]

    def identify(self) -> str:
        self.link.send(b"\\dump_state\n")
        model, *limits = self.link.expect(_STATE).groups()
        self._model, self._limits_deg = int(model), [_degrees(limit) for limit in limits]
        self.protocol_step_deg = _STEPS_DEG.get(self._model, 0.01)
        if self._model == _ROT2PROG_MODEL and self.settings.step_deg:
            # Its step is a menu setting that rotctld does not tell, so the user's word is taken.
            self.protocol_step_deg = 0.25
        if self._model in _GS232_MODELS:
            # Hamlib would add 360° to a negative azimuth, and so change the cable wrap.
            self.az_range_deg = (0.0, 450.0)
        # rotctld acknowledges moves even when the controller behind it is dead.
        self.read_position()
        return f"rotctld, Hamlib model {self._model}"

    def read_position(self) -> Position:
        reply = self._command("p", b"get_pos")
        if not (match := _POSITION.fullmatch(reply)):
            raise DeviceError(
                f"rotctld at {self.link.address} gave no position but {reply[:60]!r}; "
                "check the controller behind it"
            )
        return Position(*map(_degrees, match.groups()))

    def reach(self) -> tuple[Position, Position]:
        least, most = super().reach()
        az_low, az_high, el_low, el_high = self._limits_deg
        return Position(max(az_low, least.az_deg), el_low), Position(
            min(az_high, most.az_deg), el_high
        )

    def send_move(self, target: Position) -> None:
        # Hamlib truncates for SPID, so a value exactly on a step may fall to the one below.
        nudge_deg = 0.001 if self._model in _SPID_MODELS else 0.0
        az_deg, el_deg = target.az_deg + nudge_deg, target.el_deg + nudge_deg
        self._command(f"P {az_deg:.3f} {el_deg:.3f}", b"set_pos")

    def send_stop(self) -> None:
        self._command("S", b"stop")

    def _command(self, command: str, echo: bytes) -> bytes:
        self.link.send(f"+{command}\n".encode())
        reply = self.link.expect(echo + rb":[^\n]*\n(.*?)RPRT (-?\d{1,4})\r?\n")
        if code := int(reply[2]):
            cause = _CAUSES.get(code, "see the log of rotctld")
            raise DeviceError(
                f"rotctld at {self.link.address} answered {command!r} with error {code}: {cause}"
            )
        return reply[1]


def _degrees(text: bytes) -> float:
    return float(text.replace(b",", b"."))  # The daemon prints in its own locale.
