"""One client's byte stream to one firmware, and the faults that strike a link."""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass

from moongt_sim.firmware.base import Firmware, Reply, Until
from moongt_sim.wire.loop import Loop

_BUFFER_BYTES = 1 << 16
_BACKLOG_BYTES = 1 << 22
_JUNK = b"\x00\x00\x80\x1c-6.1e+01,\xff\xfe\n"
"""The tail of a reply that an earlier, interrupted query left behind."""


@dataclass
class Device:
    name: str
    """Starts the names of its link faults."""
    firmware: Firmware
    commands: int = 0
    booting_until: float = 0

    def fault(self, kind: str) -> str:
        return f"{self.name}_{kind}"

    @property
    def deaf(self) -> bool:
        hung = self.fault("hang") in self.firmware.rig.faults
        return hung or time.monotonic() < self.booting_until

    def opened(self) -> None:
        faults = self.firmware.rig.faults
        if self.fault("reset_on_open") in faults:
            self.firmware.reboot()
            self.booting_until = time.monotonic() + faults.number(self.fault("reset_on_open"))


class Conversation:
    """Commands are handled in order, so a slow or late reply holds up those behind it."""

    def __init__(
        self,
        loop: Loop,
        device: Device,
        descriptor: int,
        on_end: Callable[[], None],
        before_input: Callable[[], None] = lambda: None,
    ) -> None:
        self._loop, self._device, self._descriptor, self._on_end = loop, device, descriptor, on_end
        self._before_input = before_input
        self._rig = device.firmware.rig
        self._received, self._unsent = bytearray(), bytearray()
        self._reply: Reply | None = None
        self._held = b""
        self._waiting = self._closed = False
        os.set_blocking(descriptor, False)
        loop.watch(descriptor, self.receive)

    def receive(self) -> None:
        self._before_input()
        try:
            data = os.read(self._descriptor, _BUFFER_BYTES)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        if not data or self._rig.faults.spend(self._device.fault("drop")):
            self._end()
        elif not self._device.deaf:
            self._received += data
            del self._received[:-_BUFFER_BYTES]
            self._work()

    def close(self) -> None:
        self._closed = True
        self._loop.forget(self._descriptor)
        self._loop.cancel(self._resume)
        self._loop.cancel(self._send)
        os.close(self._descriptor)

    def _end(self) -> None:
        self.close()
        self._on_end()

    def _work(self) -> None:
        while not (self._waiting or self._closed):
            if self._reply is None:
                if (command := self._device.firmware.cut(self._received)) is None:
                    break
                self._device.commands += 1
                self._reply = self._device.firmware.respond(command)
            part = next(self._reply, None)
            if part is None:
                self._reply = None
            elif isinstance(part, bytes):
                self._queue(part)
            elif isinstance(part, Until):
                self._wait(self._rig.clock.reach(part.unix_s))
            else:
                self._send()
                if not self._closed:
                    self._end()
        self._send()

    def _queue(self, data: bytes) -> None:
        faults, late = self._rig.faults, self._device.fault("late")
        if faults.spend(self._device.fault("junk")):
            data = _JUNK + data
        if delay_s := faults.number(late):
            faults.spend(late)
            self._held = data
            self._wait(delay_s)
        elif len(self._unsent) < _BACKLOG_BYTES:
            self._unsent += data

    def _wait(self, seconds: float) -> None:
        if seconds > 0:
            self._waiting = True
            self._loop.call_in(seconds, self._resume)

    def _resume(self) -> None:
        self._unsent += self._held
        self._held, self._waiting = b"", False
        self._work()

    def _send(self) -> None:
        if self._closed or not self._unsent:
            return
        try:
            del self._unsent[: os.write(self._descriptor, self._unsent)]
        except BlockingIOError:
            pass
        except OSError:
            self._end()
            return
        if self._unsent:
            self._loop.call_in(0.005, self._send)
