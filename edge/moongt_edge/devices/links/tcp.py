"""A TCP connection to a device."""

import socket

from moongt_edge.devices.interfaces import DeviceError
from moongt_edge.devices.links.deadline import within
from moongt_edge.devices.links.link import Link


class TcpLink(Link):
    def __init__(self, host: str, port: int, timeout_s: float) -> None:
        super().__init__(f"{host}:{port}", timeout_s)
        self._endpoint = (host, port)
        self._socket: socket.socket | None = None

    def open(self) -> bool:
        # Always a new connection, so that no late reply can answer the next request.
        self.close()
        try:
            # Looking up a name ignores the socket's own timeout.
            self._socket = within(
                self.timeout_s, lambda: socket.create_connection(self._endpoint, self.timeout_s)
            )
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        except (OSError, UnicodeError) as error:
            raise DeviceError(
                f"cannot connect to {self.address} ({str(error) or 'timed out'}); "
                "check the address, and that the device or its server is running"
            ) from None
        return False

    def close(self) -> None:
        if self._socket:
            self._socket.close()
            self._socket = None

    def _write(self, data: bytes) -> None:
        self._waiting(self.timeout_s).sendall(data)

    def _read(self, timeout_s: float) -> bytes:
        try:
            data = self._waiting(timeout_s).recv(4096)
        except (TimeoutError, BlockingIOError):
            return b""
        if not data:
            raise ConnectionError("closed by the other end")
        return data

    def _waiting(self, timeout_s: float) -> socket.socket:
        if not self._socket:
            raise ConnectionError("not connected")
        self._socket.settimeout(timeout_s)
        return self._socket
