"""Yaesu's GS-232A and GS-232B interfaces, and their clones."""

import re

from moongt_sim.firmware.base import Reply, RotatorFirmware

_DONE = "\r"
_MOVE = re.compile(r"W(\d{3}) (\d{3})|M(\d{3})")


class Gs232(RotatorFirmware):
    serial = True
    line_end = re.compile(rb"\r")

    @property
    def _model_b(self) -> bool:
        return self.rig.settings.rotator.protocol == "gs232b"

    @property
    def _invalid(self) -> str:
        return "?>\r\n" if self._model_b else "?>"

    def respond(self, command: bytes) -> Reply:
        yield self._answer(command.decode("latin-1").strip("\n").upper()).encode()

    def _answer(self, command: str) -> str:
        mount = self.rig.mount
        stops = {"S": (mount.az, mount.el), "A": (mount.az,), "E": (mount.el,)}
        if command in ("C2", "C", "B"):
            return self._position(command)
        if found := _MOVE.fullmatch(command):
            return self._start(int(found[1] or found[3]), int(found[2]) if found[2] else None)
        if command in stops:
            mount.stop(*stops[command])
            return _DONE
        return _DONE if re.fullmatch("X[1-4]", command) else self._invalid

    def _start(self, az_deg: int, el_deg: int | None) -> str:
        if az_deg > 450 or (el_deg or 0) > 180:
            return self._invalid
        if "reject_move" in self.rig.faults:
            # As logged in the field: the azimuth went, and the elevation stayed put.
            self.rig.mount.move(az_deg, None)
            return self._invalid
        self.move(az_deg, el_deg)
        return _DONE

    def _position(self, command: str) -> str:
        az_deg, el_deg = self.position_deg()
        az, el = round(az_deg), round(el_deg)
        plain, named = [f"{az:+05d}", f"{el:+05d}"], [f"AZ={az:03d}", f"EL={el:03d}"]
        gap, fields = ("  ", named) if self._model_b else ("", plain)
        clone = self.rig.faults.word("clone")
        if command == "B":
            return f"{fields[1]}\r\n"
        if command == "C" or clone == "azimuth_only":
            return f"{fields[0]}\r\n"
        forms = {
            None: f"{gap.join(fields)}\r\n",
            "cr_only": f"{''.join(named)}\r",
            "prompt": f"\r?>{''.join(plain)}\r\n",
            "decimals": f"AZ={az_deg:05.1f} EL={el_deg:05.1f}\r\n",
        }
        return forms[clone]
