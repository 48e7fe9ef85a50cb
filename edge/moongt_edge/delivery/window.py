"""Decides what to send and when to send it again.

A broker drops what a slow or absent consumer does not take, and says nothing. So, as in TCP, the
window opens with each acknowledgement and closes when one is overdue.
"""

import math
import random
from collections.abc import Iterable

FIRST_SIZE = 4
MAX_SIZE = 64
FIRST_TIMEOUT_S = 2.0
MAX_TIMEOUT_S = 30.0


class SendWindow:
    """For one connection. Times are monotonic seconds."""

    def __init__(self) -> None:
        self.size = FIRST_SIZE
        """How many of the oldest unacknowledged messages may be on their way."""
        self._timeout_s = FIRST_TIMEOUT_S
        self._sent_s: dict[int, float] = {}
        self._progress_s = -math.inf
        self._newest_answered_s = -math.inf

    def claim(self, sequence: int, now_s: float) -> bool:
        """True if the message is not on its way. From now on it counts as sent."""
        if sequence in self._sent_s:
            return False
        self._sent_s[sequence] = now_s
        return True

    def acknowledge(self, sequences: Iterable[int], now_s: float) -> None:
        for sequence in sequences:
            if (sent_s := self._sent_s.pop(sequence, None)) is not None:
                self._newest_answered_s = max(self._newest_answered_s, sent_s)
                self._progress_s = now_s
                self._timeout_s = FIRST_TIMEOUT_S
                self.size = min(self.size + 1, MAX_SIZE)

    def expire(self, now_s: float) -> None:
        """Gives up on overdue messages, so that they can be claimed again."""
        overdue = [number for number, sent in self._sent_s.items() if self._due_s(sent) <= now_s]
        if not overdue:
            return
        for sequence in overdue:
            del self._sent_s[sequence]
        # While others are answered the consumer is there; otherwise one message is probe enough.
        if now_s - self._progress_s < self._timeout_s:
            self.size = max(self.size // 2, 1)
        else:
            # The rest are given up too, or each would lengthen the timeout in its turn.
            self._sent_s.clear()
            self.size = 1
            self._timeout_s = min(self._timeout_s * random.uniform(1.2, 1.8), MAX_TIMEOUT_S)

    @property
    def next_due_s(self) -> float:
        return min(map(self._due_s, self._sent_s.values()), default=math.inf)

    def _due_s(self, sent_s: float) -> float:
        # On a slow link a message queues behind the others: it is late only once they stop being
        # answered, or once one that was sent after it has been.
        overtaken = sent_s < self._newest_answered_s
        return (sent_s if overtaken else max(sent_s, self._progress_s)) + self._timeout_s
