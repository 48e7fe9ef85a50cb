"""Simulated time."""

import math
import time

from moongt_sim.settings import Timing


class Clock:
    """While fast, it stands still until someone waits, and then jumps.

    It takes to real speed for good at `fast_until_utc`, or on catching up with the real date.
    """

    def __init__(self, timing: Timing, resume_s: float = -math.inf) -> None:
        start_s = timing.start_utc.timestamp() if timing.start_utc else time.time()
        self._follows_date = start_s <= time.time()
        self._fast_until_s = (
            timing.fast_until_utc.timestamp() if timing.fast_until_utc else math.inf
        )
        self._max_speed = timing.max_speed or math.inf
        self._unix_s = max(start_s, resume_s)
        self._paid_until = time.monotonic()
        self._real_since: float | None = None
        if timing.start_utc is None or self._unix_s >= self._limit_s():
            self._real_since = time.monotonic()

    @property
    def fast(self) -> bool:
        return self._real_since is None

    def now(self) -> float:
        if self._real_since is None:
            return self._unix_s
        return self._unix_s + time.monotonic() - self._real_since

    def reach(self, unix_s: float) -> float:
        """Move towards a time, and return the real seconds that the caller must still wait."""
        if self.fast and unix_s > self._unix_s:
            limit_s, real_now = self._limit_s(), time.monotonic()
            jump_s = max(min(unix_s, limit_s) - self._unix_s, 0)
            self._unix_s += jump_s
            if unix_s < limit_s:
                # A little credit, so that short jumps are not each rounded up to a timer tick.
                self._paid_until = max(self._paid_until, real_now - 0.02) + jump_s / self._max_speed
                return self._paid_until - real_now
            self._real_since = real_now
        return unix_s - self.now()

    def _limit_s(self) -> float:
        return min(self._fast_until_s, time.time() if self._follows_date else math.inf)
