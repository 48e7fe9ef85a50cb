"""A paho client that reads its socket in large pieces.

paho asks the system four times for each message. In a burst each call also hands the interpreter
to the thread that stores, and waiting to get it back costs more than the reading.
"""

import io
import socket
from typing import Any

from paho.mqtt.client import Client

_PIECE_BYTES = 64 << 10
"""More than a TLS record, so that none of one is left inside the TLS layer."""


class ReadAheadClient(Client):
    def _create_socket(self) -> Any:
        connection = super()._create_socket()
        assert isinstance(connection, socket.socket)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return _ReadAheadSocket(connection)


class _ReadAheadSocket:
    def __init__(self, connection: socket.socket) -> None:
        self._connection = connection
        self._piece = io.BytesIO()
        self._size = 0
        self.send, self.close = connection.send, connection.close
        self.fileno, self.setblocking = connection.fileno, connection.setblocking

    def recv(self, size: int) -> bytes:
        if data := self._piece.read(size):
            return data
        piece = self._connection.recv(_PIECE_BYTES)
        self._piece, self._size = io.BytesIO(piece), len(piece)
        return self._piece.read(size)

    def pending(self) -> int:
        """paho asks this before it waits for the socket."""
        return self._size - self._piece.tell()
