"""A paho client that reads its socket in large pieces, and confirms what it read in one write.

paho asks the system six times for each message. In a burst each call also hands the interpreter
to the thread that stores, and waiting to get it back costs more than the call.
"""

import io
import socket
import struct
from typing import Any

from paho.mqtt.client import PUBACK, Client
from paho.mqtt.enums import MQTTErrorCode

_PIECE_BYTES = 64 << 10
"""More than a TLS record, so that none of one is left inside the TLS layer."""


class ReadAheadClient(Client):
    """Drive it with `loop`, not `loop_start` or `loop_forever`."""

    _pubacks = b""

    def loop(self, timeout: float = 1.0) -> MQTTErrorCode:
        if self._pubacks:
            self._packet_queue(PUBACK, self._pubacks, mid=0, qos=0)
            self._pubacks = b""
        return super().loop(timeout)

    def _send_puback(self, mid: int) -> MQTTErrorCode:
        self._pubacks += struct.pack("!BBH", PUBACK, 2, mid)
        return MQTTErrorCode.MQTT_ERR_SUCCESS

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
