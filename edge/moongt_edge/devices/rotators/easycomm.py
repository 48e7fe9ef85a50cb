"""EasyComm II and III."""

import logging
import re
import time

from moongt_edge.devices.interfaces import DeviceError, Position
from moongt_edge.devices.rotators.base import RotatorDriver

log = logging.getLogger(__name__)

_FIELD = re.compile(rb"([A-Z]{2})([+-]?\d{1,4}(?:\.\d{1,8})?)")
_STATUS_ERROR = 8


class EasyComm2(RotatorDriver):
    protocol_step_deg = 0.1
    az_range_deg = (0.0, 360.0)
    el_range_deg = (0.0, 180.0)

    def identify(self) -> str:
        self._ask(b"AZ", b"EL")
        return "EasyComm"

    def read_position(self) -> Position:
        return Position(*self._ask(b"AZ", b"EL"))

    def send_move(self, target: Position) -> None:
        self.link.send(f"AZ{target.az_deg:.1f} EL{target.el_deg:.1f}\n".encode())

    def send_stop(self) -> None:
        self.link.send(b"SA SE \n")

    def _ask(self, *names: bytes) -> list[float]:
        """The values may come on one line or on several, among lines that nobody asked for."""
        self.link.send(b" ".join(names) + b" \n")
        deadline = time.monotonic() + self.link.timeout_s
        values: dict[bytes, float] = {}
        while not values.keys() >= set(names):
            line = self.link.expect(rb"\A([^\r\n]*)[\r\n]", deadline=deadline)[1]
            for word in line.split():
                if word.startswith(b"AL"):
                    log.warning("the rotator at %s reports an alarm: %r", self.link.address, line)
                    break  # The rest is free text.
                if field := _FIELD.fullmatch(word):
                    values[field[1]] = float(field[2])
        return [values[name] for name in names]


class EasyComm3(EasyComm2):
    """Also reads the status register, so that a jam is known before the axis times out."""

    def read_position(self) -> Position:
        (status,) = self._ask(b"GS")
        if int(status) & _STATUS_ERROR:
            (code,) = self._ask(b"GE")
            raise DeviceError(
                f"the rotator at {self.link.address} reports error {code:g} "
                "(in EasyComm: 1 sensor, 2 jam, 4 homing); clear the cause and reset it"
            )
        return super().read_position()
