"""A serial device on a pseudo-terminal, behind a link like those in /dev/serial/by-id."""

import contextlib
import ctypes
import os
import sys
import tty
from pathlib import Path

from moongt_sim.errors import SimulatorError
from moongt_sim.wire.conversation import Conversation, Device
from moongt_sim.wire.loop import Loop

_IN_OPEN = 0x20


class Terminal:
    def __init__(self, loop: Loop, device: Device, link: Path | None) -> None:
        self._loop, self._device, self._link = loop, device, link
        self._conversation: Conversation | None = None
        self._far_end = -1
        self._openings: int | None = None
        self.address = ""

    def plug_in(self) -> None:
        if self._conversation:
            return
        if self._link and self._link.exists() and not self._link.is_symlink():
            raise SimulatorError(f"{self._link} exists and is not a link; choose another path")
        # The far end stays open here, or the near end would fail between one client and the next.
        # The old one is let go only now, so that a device comes back under another name.
        old_far_end, (near_end, self._far_end) = self._far_end, os.openpty()
        if old_far_end >= 0:
            os.close(old_far_end)
        tty.setraw(self._far_end)
        name = os.ttyname(self._far_end)
        self._openings = _watch_openings(name)
        self._conversation = Conversation(
            self._loop, self._device, near_end, self._replug, before_input=self._notice_openings
        )
        if self._openings is not None:
            self._loop.watch(self._openings, self._notice_openings)
        self.address = str(self._link or name)
        if self._link:
            self._link.parent.mkdir(parents=True, exist_ok=True)
            self._link.unlink(missing_ok=True)
            self._link.symlink_to(name)

    def unplug(self) -> None:
        if self._conversation:
            self._conversation.close()
            self._detach()

    def close(self) -> None:
        self.unplug()
        if self._far_end >= 0:
            os.close(self._far_end)

    def drain(self, readable: set[int]) -> None:
        """Reads in any case: a terminal's input takes a moment to show as readable."""
        self._notice_openings()
        if self._conversation:
            self._conversation.receive()

    def _notice_openings(self) -> None:
        if self._openings is not None:
            with contextlib.suppress(BlockingIOError):
                os.read(self._openings, 4096)
                self._device.opened()

    def _replug(self) -> None:
        self._detach()
        self.plug_in()

    def _detach(self) -> None:
        self._conversation = None
        if self._openings is not None:
            self._loop.forget(self._openings)
            os.close(self._openings)
            self._openings = None
        if self._link:
            self._link.unlink(missing_ok=True)


def _watch_openings(name: str) -> int | None:
    """A pseudo-terminal has no DTR line to toggle, so Linux's inotify tells when it is opened."""
    if sys.platform != "linux":
        return None
    libc = ctypes.CDLL(None)
    descriptor: int = libc.inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC)
    if descriptor < 0:
        return None
    libc.inotify_add_watch(descriptor, name.encode(), _IN_OPEN)
    return descriptor
