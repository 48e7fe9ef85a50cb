"""The agent's loop: wait until an observation is due and allowed, then make it."""

import math
from dataclasses import dataclass

from moongt_edge.clock import StepDetector
from moongt_edge.interruption import Hold, InterruptionError, Then
from moongt_edge.planning.plan import RETRY_S, RefusedError
from moongt_edge.service.observer import Observer
from moongt_schemas.errors import InputError
from moongt_schemas.status import AgentState, Component

LONGEST_IDLE_S = 6 * 3600
"""On a simulator's clock. On the system's, the agent looks around every second."""
LONGEST_BACKOFF_S = 6 * 3600
MAX_DRIVE_FAULTS = 3
"""Stalls or runaways in a row, after which only a restart moves the dish again."""


@dataclass(frozen=True)
class Wait:
    """Why no observation is tried for now."""

    reason: str = ""
    until_s: float = -math.inf
    """Monotonic."""
    state: AgentState = AgentState.IDLE
    next_s: float | None = None
    """When the next observation is expected, if that is known."""


class Agent:
    def __init__(self, observer: Observer) -> None:
        self._observer = observer
        self._planner = observer.planner
        self.permission = permission = observer.permission
        self._clock, self._board = permission.clock, permission.board
        self._journal, self._commands = permission.journal, permission.commands
        self._steps: StepDetector | None = None
        self._wait = Wait()
        self._tried_for: str | None = None
        self._recover_at_s = -math.inf
        self._failures = self._drive_faults = 0

    def run(self, until_s: float = math.inf) -> None:
        """Until a signal, or until a clock that can be trusted passes `until_s`."""
        while not self.permission.signals:
            now_s = self.permission.look_around()
            left_s = math.inf if self._clock.problem() else until_s - now_s
            if left_s <= 0:
                return
            if (idle_s := self.step()) > 0:
                self._clock.idle(max(min(idle_s, left_s, LONGEST_IDLE_S), 0.01))

    def step(self) -> float:
        """Does what is due. Returns the seconds until it is worth calling again."""
        self._notice_clock()
        try:
            self._recover()
            self.permission.to_observe()
        except InterruptionError as interruption:
            return self._held(interruption.hold)
        finally:
            self._settle_abort()
        if wait := self._reason_to_wait():
            self._board.show(wait.state, wait.reason, wait.next_s)
            return wait.until_s - self._clock.monotonic()
        try:
            self._attempt()
        except RefusedError as refusal:
            self._wait = self._after_refusal(refusal)
        except InterruptionError as interruption:
            self._after_observation(interruption.hold)
        except InputError as error:
            self._wait = self._waiting(str(error), RETRY_S, AgentState.BLOCKED)
        return 0

    def _notice_clock(self) -> None:
        problem = self._clock.problem()
        self._board.fault(Component.CLOCK, problem)
        if problem:
            self._steps = None
        elif self._steps is None or self._steps.stepped():
            if self._steps:
                self._board.event("clock_step", "the clock jumped; planning starts afresh")
            self._steps, self._wait = StepDetector(self._clock), Wait()
            self._recover_at_s = -math.inf

    def _settle_abort(self) -> None:
        """Whoever aborts expects neither parking nor another try a few minutes later."""
        if self._commands.aborted:
            self._commands.aborted = False
            self._journal.note(custody=None, last_start_s=self._clock.now())
            self._wait = Wait()

    def _recover(self) -> None:
        if self._journal.memory.custody is None or self._clock.monotonic() < self._recover_at_s:
            return
        try:
            self.permission.to_move()
            self._recover_at_s = self._clock.monotonic() + 30
            self._observer.recover()
            # An agent that crashes in every observation must not slew the dish all day.
            self._wait = self._waiting("the last observation was cut short", RETRY_S)
        except InterruptionError as interruption:
            if interruption.hold.fault is Component.ROTATOR:
                self._board.fault(Component.ROTATOR, interruption.hold.reason)
            raise

    def _held(self, hold: Hold) -> float:
        if hold.then is Then.STOP and self._journal.memory.custody:
            # Whoever stopped the dish would not expect it to start again by itself.
            self._journal.note(custody=None)
        now_s, diary = self._clock.now(), self.permission.interlock.diary
        if booked := diary.near(now_s, now_s):
            self._board.show(AgentState.IDLE, hold.reason)
            return booked.end_s + diary.margin_s + 1 - now_s
        paused = self._journal.memory.paused
        self._board.show(AgentState.PAUSED if paused else AgentState.BLOCKED, hold.reason)
        return 30 if self._journal.memory.custody else RETRY_S

    def _reason_to_wait(self) -> Wait | None:
        if self._journal.memory.custody:
            return self._waiting("the dish has yet to be parked", 30, AgentState.BLOCKED)
        if self._drive_faults >= MAX_DRIVE_FAULTS:
            reason = "the drives failed again and again; inspect them, then restart the agent"
            return self._waiting(reason, math.inf, AgentState.BLOCKED)
        asked = self._commands.measure
        if asked and asked.id != self._tried_for:
            self._tried_for = asked.id
        elif self._clock.monotonic() < self._wait.until_s:
            return self._wait
        now_s, last_s = self._clock.now(), self._journal.memory.last_start_s
        # A last observation in the future was timed by a clock that has since been put right.
        if not asked and last_s is not None and last_s <= now_s:
            due_s = last_s + self._observer.settings.schedule.cadence_s
            if now_s < due_s:
                return self._waiting("no observation is due", due_s - now_s, next_s=due_s)
        return None

    def _attempt(self) -> None:
        if self._journal.problem:
            self._journal.note()
        problem = self._observer.outbox.room_problem() or self._journal.problem
        self._board.fault(Component.STORAGE, problem)
        if problem:
            self._wait = self._waiting(problem, 60, AgentState.BLOCKED)
            return
        # First without the rotator, which is not even asked while there is nothing to observe.
        self._planner.plan(self._clock.now())
        plan = self._observer.prepare()
        command_id = self._commands.start_measure()
        hold = self._observer.observe(plan)
        if command_id:
            kind = "command_failed" if hold else "command_done"
            self._board.event(kind, hold.reason if hold else "", command_id)
        self._after_observation(hold)

    def _after_observation(self, hold: Hold | None) -> None:
        if hold is None:
            self._failures = self._drive_faults = 0
            self._board.fault(Component.ROTATOR, None)
            self._board.fault(Component.ANALYSER, None)
            self._wait = Wait()
        elif hold.fault:
            self._board.fault(hold.fault, hold.reason)
            self._drive_faults += hold.fault is Component.ROTATOR and hold.then is Then.STOP
            backoff_s = min(RETRY_S * 2 ** min(self._failures, 10), LONGEST_BACKOFF_S)
            self._failures += 1
            self._wait = self._waiting(hold.reason, backoff_s, AgentState.BLOCKED)
        else:
            self._wait = self._waiting(hold.reason, RETRY_S)

    def _after_refusal(self, refusal: RefusedError) -> Wait:
        now_s = self._clock.now()
        in_view_s = self._planner.next_in_view_s(now_s)
        if in_view_s == now_s:
            return self._waiting(str(refusal), refusal.retry_s)
        return self._waiting(str(refusal), (in_view_s or now_s + 43200) - now_s, next_s=in_view_s)

    def _waiting(
        self,
        reason: str,
        seconds: float,
        state: AgentState = AgentState.IDLE,
        next_s: float | None = None,
    ) -> Wait:
        return Wait(reason, self._clock.monotonic() + seconds, state, next_s)
