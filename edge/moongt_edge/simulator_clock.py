"""The clock of a simulator, under which waiting costs no real time."""

import json
import math
import select
import socket
import time
from collections.abc import Callable
from typing import Any

from moongt_edge.clock import IDLE_S, Clock, SystemClock
from moongt_edge.settings import ClockSettings

FRESH_S = 0.05
"""For this much real time, the last answer stands in for a new one."""
TIMEOUT_S = 10

_FAILURES = (OSError, ValueError, TypeError, KeyError, OverflowError)


def make_clock(settings: ClockSettings) -> Clock:
    if settings.simulator:
        return SimulatorClock(settings.simulator)
    return SystemClock(assume_synchronised=settings.assume_synchronised)


class SimulatorClock:
    """While the simulator is away, time stands still and `problem` says so."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._line = _Line(address)
        # A long wait has a line to itself, so that the time can be asked meanwhile.
        self._idle_line = _Line(address)
        self._now_s, self._monotonic_s = time.time(), 0.0
        self._lost_s = 0.0
        self._problem: str | None = None
        self._asked_s = -math.inf

    def now(self) -> float:
        return self._now_s if time.monotonic() - self._asked_s < FRESH_S else self.refresh()

    def refresh(self) -> float:
        self._ask()
        return self._now_s

    def monotonic(self) -> float:
        self.now()
        return self._monotonic_s

    def sleep(self, seconds: float) -> None:
        if self._idle_line.waiting:
            self._idle_line.close()
        if not self._ask(f"sleep {seconds:.4f}"):
            time.sleep(seconds)

    def idle(self, seconds: float) -> None:
        try:
            if not self._idle_line.waiting:
                self._idle_line.send(f"sleep {seconds:.4f}")
            if self._idle_line.answered_within(IDLE_S):
                float(self._idle_line.receive())
        except _FAILURES:
            self._idle_line.close()
            time.sleep(IDLE_S)
        self.refresh()

    def problem(self) -> str | None:
        self.now()
        return self._problem

    def governs(self, ask_rotator: Callable[[], object]) -> bool:
        """Only if the simulator counts our questions to the rotator, and none besides."""
        try:
            before = self._rotator_commands()
            ask_rotator()
            after = self._rotator_commands()
            time.sleep(0.002)
            return before < after == self._rotator_commands()
        except _FAILURES:
            self._line.close()
            return False

    def close(self) -> None:
        self._line.close()
        self._idle_line.close()

    def _rotator_commands(self) -> int:
        self._line.send("dish")
        return int(json.loads(self._line.receive())["commands"])

    def _ask(self, *first: str) -> bool:
        try:
            self._line.send(*first, "clock")
            for _ in first:
                float(self._line.receive())
            self._take(json.loads(self._line.receive()))
        except _FAILURES:
            self._line.close()
            self._problem = f"no simulator answers at {self._address}; check clock.simulator"
            return False
        finally:
            self._asked_s = time.monotonic()
        return True

    def _take(self, answer: Any) -> None:
        now_s, monotonic_s = float(answer["now"]), float(answer["monotonic"])
        if not (0 <= now_s < 1e10 and math.isfinite(monotonic_s)):
            raise ValueError("not a time")
        # A simulator that starts again may begin earlier. That then shows as a step of the clock.
        self._lost_s = max(self._lost_s, self._monotonic_s - monotonic_s)
        self._now_s, self._monotonic_s = now_s, monotonic_s + self._lost_s
        self._problem = None if answer["synchronised"] else "the clock is not synchronised"


class _Line:
    """A connection to the control socket, opened when it is needed."""

    def __init__(self, address: str) -> None:
        host, _, port = address.rpartition(":")
        self._endpoint = (host, int(port))
        self._socket: socket.socket | None = None
        self._received = b""
        self.waiting = False

    def send(self, *commands: str) -> None:
        if self._socket is None:
            self._socket = socket.create_connection(self._endpoint, TIMEOUT_S)
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket.sendall("".join(f"{command}\n" for command in commands).encode())
        self.waiting = True

    def answered_within(self, seconds: float) -> bool:
        return self._socket is None or bool(select.select([self._socket], [], [], seconds)[0])

    def receive(self) -> bytes:
        while b"\n" not in self._received:
            data = self._socket.recv(4096) if self._socket else b""
            if not data or len(self._received) > 4096:
                raise ConnectionError("the simulator has gone")
            self._received += data
        answer, _, self._received = self._received.partition(b"\n")
        self.waiting = False
        return answer

    def close(self) -> None:
        if self._socket:
            self._socket.close()
        self._socket, self._received, self.waiting = None, b"", False
