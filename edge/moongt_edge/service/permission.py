"""The interlock, the operator's commands and the signals, asked as one."""

from dataclasses import dataclass

from moongt_edge.clock import Clock
from moongt_edge.interruption import Hold, InterruptionError, Then
from moongt_edge.service.board import Board
from moongt_edge.service.commands import Commands
from moongt_edge.service.journal import Journal
from moongt_edge.service.watchdog import Watchdog
from moongt_edge.site.interlock import Interlock


@dataclass
class Permission:
    interlock: Interlock
    clock: Clock
    commands: Commands
    journal: Journal
    board: Board
    watchdog: Watchdog
    signals: int = 0
    """How often the agent has been told to end. Once parks the dish; twice only stops it."""

    def look_around(self) -> float:
        """Does what cannot wait for an observation to end. Returns the time."""
        self.watchdog.feed()
        self.board.time_s = now_s = self.clock.now()
        if not self.clock.problem():
            self.commands.attend(now_s)
        return now_s

    def to_move(self) -> None:
        """Raises `InterruptionError` unless the dish may move, if only to park."""
        self.look_around()
        hold = self.interlock.against_moving()
        told_to_stop = self.commands.aborted or self.signals > 1
        if told_to_stop and not (hold and hold.then is Then.HANDS_OFF):
            hold = Hold("aborted by the operator", Then.STOP)
        if hold:
            raise InterruptionError(hold)

    def to_observe(self, hand_back_s: float = 0) -> None:
        self.to_move()
        if self.signals:
            raise InterruptionError(Hold("the agent was stopped", Then.PARK))
        if self.journal.memory.paused:
            raise InterruptionError(Hold("paused by a command", Then.PARK))
        if hold := self.interlock.against_staying(hand_back_s):
            raise InterruptionError(hold)
