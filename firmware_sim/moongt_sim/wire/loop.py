"""A small event loop.

asyncio cannot be asked to finish all input that has already arrived. The simulated clock needs
that before each jump: a move sent down a serial line gets no reply to wait for.
"""

import contextlib
import math
import selectors
import socket
import time
from collections.abc import Callable

Callback = Callable[[], object]


class Loop:
    def __init__(self) -> None:
        self._selector = selectors.DefaultSelector()
        self._watched: dict[int, selectors.SelectorKey] = {}
        self._timers: dict[Callback, float] = {}
        self._running = True
        self._bell, self._bell_push = socket.socketpair()
        self.watch(self._bell.fileno(), lambda: None)

    def watch(self, descriptor: int, on_readable: Callback) -> None:
        key = self._selector.register(descriptor, selectors.EVENT_READ, on_readable)
        self._watched[descriptor] = key

    def forget(self, descriptor: int) -> None:
        self._selector.unregister(descriptor)
        del self._watched[descriptor]

    def call_in(self, seconds: float, callback: Callback) -> None:
        self._timers[callback] = time.monotonic() + seconds

    def cancel(self, callback: Callback) -> None:
        self._timers.pop(callback, None)

    def readable(self) -> set[int]:
        return {key.fd for key, _ in self._selector.select(0)}

    def run(self) -> None:
        while self._running:
            due = min(self._timers.values(), default=math.inf)
            for key, _ in self._selector.select(min(due - time.monotonic(), 3600)):
                # An earlier callback of this round may have closed the descriptor.
                if self._watched.get(key.fd) is key:
                    key.data()
            if due <= time.monotonic():
                self._ring_timers()

    def _ring_timers(self) -> None:
        for callback in list(self._timers):
            if self._timers.get(callback, math.inf) <= time.monotonic():
                del self._timers[callback]
                callback()

    def stop(self) -> None:
        """Safe from another thread and from a signal handler."""
        self._running = False
        # Other input may have woken the loop first, and it may be closed already.
        with contextlib.suppress(OSError):
            self._bell_push.send(b"!")

    def close(self) -> None:
        self._selector.close()
        self._bell.close()
        self._bell_push.close()
