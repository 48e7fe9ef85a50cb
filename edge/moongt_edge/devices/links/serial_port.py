"""A serial port, 8N1, that outlasts the habits of USB adapters."""

import errno
import os
import sys
from contextlib import suppress
from pathlib import Path

import serial

from moongt_edge.devices.interfaces import DeviceError
from moongt_edge.devices.links.link import Link

NAMES_BY_SOCKET = Path("/dev/serial/by-path")

_POLL_S = 0.05
_CURES = {
    errno.ENOENT: "no such port; plug the device in and look in /dev/serial/by-id",
    errno.EACCES: "permission denied; add this user to the group dialout",
    errno.EAGAIN: "another program holds it; stop that program",
}


class SerialLink(Link):
    def __init__(self, path: str, baud: int, timeout_s: float) -> None:
        super().__init__(path, timeout_s)
        self._baud = baud
        self._port: serial.Serial | None = None
        self._name_by_socket: Path | None = None

    def open(self) -> bool:
        # Opening raises DTR, which restarts an Arduino, so a port that works stays open.
        if self._still_attached():
            return False
        self.close()
        try:
            self._port = serial.Serial(
                self._path(),
                self._baud,
                timeout=_POLL_S,
                write_timeout=self.timeout_s,
                exclusive=True,
            )
            _keep_dtr_on_closing(self._port)
        except Exception as error:  # pyserial lets ValueError and termios.error through.
            self.close()
            cure = _CURES.get(getattr(error, "errno", 0), f"{error}; check address and baud")
            raise DeviceError(f"cannot open {self.address}: {cure}") from None
        self._name_by_socket = _name_by_socket(Path(self._port.port))
        return True

    def close(self) -> None:
        if self._port:
            with suppress(OSError):
                self._port.close()
            self._port = None

    def _path(self) -> str:
        """An adapter that drops out comes back as another ttyUSB, but in the same socket."""
        alias = self._name_by_socket
        if alias and alias.exists() and not Path(self.address).is_symlink():
            return str(alias)
        return self.address

    def _still_attached(self) -> bool:
        if not self._port:
            return False
        try:
            self._read(0)
            return os.path.samestat(os.fstat(self._port.fileno()), Path(self._path()).stat())
        except OSError:
            return False

    def _write(self, data: bytes) -> None:
        self._opened().write(data)

    def _read(self, timeout_s: float) -> bytes:
        # The port's own timeout stays fixed: changing it reprograms the adapter.
        port = self._opened()
        return bytes(port.read(port.in_waiting or int(timeout_s > 0)))

    def _opened(self) -> serial.Serial:
        if not self._port:
            raise ConnectionError("not open")
        return self._port


def _name_by_socket(port: Path) -> Path | None:
    names = sorted(NAMES_BY_SOCKET.glob("*"))
    return next((name for name in names if name.resolve() == port.resolve()), None)


def _keep_dtr_on_closing(port: serial.Serial) -> None:
    """Then the next opening makes no edge on DTR, and a restarted agent resets nothing."""
    if sys.platform != "win32":
        import termios

        attributes = termios.tcgetattr(port.fileno())
        attributes[2] &= ~termios.HUPCL
        termios.tcsetattr(port.fileno(), termios.TCSANOW, attributes)
