"""The station's time, and whether it can be trusted."""

import ctypes
import sys
import time
from collections.abc import Callable
from functools import cache
from typing import Protocol

IDLE_S = 1.0
"""The longest, in real time, that an idle agent goes without looking around."""
STEP_S = 0.5
"""The sky turns 0.002° in this time. Ordinary corrections are slewed and never come near it."""
_TIME_ERROR = 5
"""What adjtimex(2) returns while no time service disciplines the clock."""


class Clock(Protocol):
    def now(self) -> float:
        """Unix seconds."""

    def refresh(self) -> float:
        """`now`, after something other than `sleep` has taken time."""

    def monotonic(self) -> float: ...

    def sleep(self, seconds: float) -> None:
        """For a second at most."""

    def idle(self, seconds: float) -> None:
        """For up to `seconds`, but for no more than `IDLE_S` of real time."""

    def problem(self) -> str | None:
        """Why the time cannot be trusted."""

    def governs(self, ask_rotator: Callable[[], object]) -> bool:
        """Whether this is the time of the dish that answers `ask_rotator`."""

    def close(self) -> None: ...


class SystemClock:
    def __init__(self, *, assume_synchronised: bool = False) -> None:
        self._assume_synchronised = assume_synchronised

    def now(self) -> float:
        return time.time()

    refresh = now

    def monotonic(self) -> float:
        return time.monotonic()

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)

    def idle(self, seconds: float) -> None:
        time.sleep(min(seconds, IDLE_S))

    def problem(self) -> str | None:
        if self._assume_synchronised:
            return None
        state = kernel_clock_state()
        if state < 0:
            return (
                "the system does not say whether its clock is synchronised; "
                "if you know that it is, set clock.assume_synchronised"
            )
        if state == _TIME_ERROR:
            return "the clock is not synchronised; start a time service such as chrony"
        return None

    def governs(self, ask_rotator: Callable[[], object]) -> bool:
        return True

    def close(self) -> None:
        """It holds nothing."""


class StepDetector:
    """Tells whether the time has jumped since this was made."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._offset_s = self._read_offset_s()

    def stepped(self) -> bool:
        # Twice, since a process that is suspended between the two readings sees a step too.
        return all(abs(self._read_offset_s() - self._offset_s) > STEP_S for _ in range(2))

    def _read_offset_s(self) -> float:
        return self._clock.now() - self._clock.monotonic()


def kernel_clock_state() -> int:
    """The result of adjtimex(2), or -1 where it cannot be called."""
    if sys.platform != "linux":
        return -1
    # A `struct timex` of zeros sets nothing, whatever its layout on this machine.
    return int(_libc().adjtimex(ctypes.create_string_buffer(512)))


@cache
def _libc() -> ctypes.CDLL:
    return ctypes.CDLL(None)
