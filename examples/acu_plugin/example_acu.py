"""A moongt driver for an imaginary antenna control unit. Copy it and put in your own protocol.

Every line starts with the unit's number on its bus, and angles are in thousandths of a degree:

    3 ID                  3 OK ACU-100 2.4
    3 WHERE               3 OK 123456 45678
    3 GOTO 180000 30000   3 OK      or  3 NO LOCAL
    3 HALT                3 OK
"""

from moongt_edge.api import DeviceError, InputError, Position, RotatorDriver, RotatorSettings


class ExampleAcu(RotatorDriver):
    default_baud = 19200
    protocol_step_deg = 0.001
    az_range_deg = (-270.0, 450.0)
    el_range_deg = (0.0, 90.0)

    def __init__(self, settings: RotatorSettings) -> None:
        super().__init__(settings)
        self.unit = settings.options.get("unit", 1)
        if self.unit not in range(1, 32) or settings.options.keys() - {"unit"}:
            raise InputError("rotator.options takes only unit, a number from 1 to 31")

    def identify(self) -> str:
        return self._ask("ID")

    def read_position(self) -> Position:
        reply = self._ask("WHERE")
        try:
            az_mdeg, el_mdeg = map(int, reply.split())
        except ValueError:
            raise DeviceError(f"the ACU gave {reply!r} as its position; check the bus") from None
        return Position(az_mdeg / 1000, el_mdeg / 1000)

    def send_move(self, target: Position) -> None:
        self._ask(f"GOTO {round(target.az_deg * 1000)} {round(target.el_deg * 1000)}")

    def send_stop(self) -> None:
        self._ask("HALT")

    def _ask(self, command: str) -> str:
        self.link.send(f"{self.unit} {command}\r\n".encode())
        # Other units share the bus, so their lines are passed over.
        reply = self.link.expect(rf"(?m)^{self.unit} (OK|NO) ?([ -~]{{0,80}})\r\n".encode())
        verdict, text = reply[1], reply[2].decode()
        if verdict == b"NO":
            raise DeviceError(f"the ACU refused {command} ({text}); switch it to remote control")
        return text
