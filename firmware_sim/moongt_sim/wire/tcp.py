"""A device on a TCP port."""

import os
import socket

from moongt_sim.errors import SimulatorError
from moongt_sim.wire.conversation import Conversation, Device
from moongt_sim.wire.loop import Loop


class TcpPort:
    def __init__(self, loop: Loop, device: Device, host: str, port: int) -> None:
        self._loop, self._device, self.host, self.port = loop, device, host, port
        self._listener: socket.socket | None = None
        self._conversations: dict[int, Conversation] = {}

    @property
    def address(self) -> str:
        return f"tcp://{self.host}:{self.port}"

    def plug_in(self) -> None:
        if self._listener:
            return
        try:
            self._listener = socket.create_server((self.host, self.port))
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "unknown host"
            raise SimulatorError(
                f"the {self._device.name} cannot listen on {self.host}:{self.port}: {cause}; "
                "choose another host or port"
            ) from None
        self._listener.setblocking(False)
        self.port = self._listener.getsockname()[1]
        self._loop.watch(self._listener.fileno(), self._accept)

    def unplug(self) -> None:
        if self._listener:
            self._loop.forget(self._listener.fileno())
            self._listener.close()
            self._listener = None
        while self._conversations:
            self._conversations.popitem()[1].close()

    close = unplug

    def drain(self, readable: set[int]) -> None:
        if self._listener and self._listener.fileno() in readable:
            self._accept()
            readable = self._loop.readable()
        for descriptor in readable & self._conversations.keys():
            self._conversations[descriptor].receive()

    def _accept(self) -> None:
        while self._listener:
            try:
                client, _ = self._listener.accept()
            except (BlockingIOError, ConnectionError):
                return
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._converse(client.detach())

    def _converse(self, descriptor: int) -> None:
        def forget() -> None:
            del self._conversations[descriptor]

        self._device.opened()
        self._conversations[descriptor] = Conversation(self._loop, self._device, descriptor, forget)
