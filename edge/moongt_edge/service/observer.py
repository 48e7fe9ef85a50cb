"""Takes the dish, makes one observation, and hands the dish back whatever happens."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from moongt_edge.clock import StepDetector
from moongt_edge.delivery.outbox import Outbox
from moongt_edge.devices.interfaces import DeviceError, Position
from moongt_edge.interruption import Hold, InterruptionError, Then
from moongt_edge.mount.dish import Dish, Watch
from moongt_edge.mount.pointing import Pointing
from moongt_edge.observing.meter import Meter
from moongt_edge.observing.procedure import Procedure
from moongt_edge.planning.keep_out import name_of
from moongt_edge.planning.plan import Plan
from moongt_edge.planning.planner import Planner
from moongt_edge.planning.profiles import too_coarse
from moongt_edge.service.board import utc
from moongt_edge.service.journal import Custody
from moongt_edge.service.permission import Permission
from moongt_edge.settings import AgentSettings
from moongt_schemas.observation import InstrumentSettings, Outcome, Setup
from moongt_schemas.status import AgentState, Component

CUSTODY_S = 900
"""How long after a plan's end the agent may still park a dish that it had to leave."""
LEFT_OUT = "the dish could not be parked in time and was left alone; see that it is safe"
CLOCK_STEPPED = Hold("the clock stepped", Then.PARK_LATER)


@dataclass
class Observer:
    settings: AgentSettings
    planner: Planner
    dish: Dish
    meter: Meter
    outbox: Outbox
    permission: Permission

    def __post_init__(self) -> None:
        self._clock = self.permission.clock
        self._journal = self.permission.journal
        self._board = self.permission.board
        self._diary = self.permission.interlock.diary

    def prepare(self) -> Plan:
        """Plans from where the dish really is. It moves nothing."""
        start = self.dish.take(self.permission.to_observe)
        profile_name, beam_deg = self.planner.profile.name, self.settings.beam_deg
        if problem := too_coarse(profile_name, self.dish.resolution_deg, beam_deg):
            raise InterruptionError(Hold(problem, Then.HANDS_OFF, Component.ROTATOR))
        return self.planner.plan(self._clock.now(), start, self.dish.guard.step_deg)

    def observe(self, plan: Plan) -> Hold | None:
        """Returns what cut it short, if anything."""
        steps = StepDetector(self._clock)
        # A slow instrument must not keep the dish for ever, nor drift into a keep-out zone.
        late_s = plan.end_s + max(plan.end_s - plan.start_s, 300)

        def watch() -> None:
            self.permission.to_observe(plan.hand_back_s)
            if steps.stepped():
                raise InterruptionError(CLOCK_STEPPED)
            if self._clock.now() > late_s:
                raise InterruptionError(Hold("the observation ran far too long", Then.PARK))

        what = f"{name_of(plan.source)}, {self.planner.profile.name} profile"
        self._board.show(AgentState.OBSERVING, what)
        try:
            instrument = self._set_up(watch)
            self._take_custody(plan, late_s)
        except InterruptionError as interruption:
            return interruption.hold
        else:
            return self._with_the_dish(plan, self._begin(plan, instrument, steps, watch))
        finally:
            self.meter.release()

    def recover(self) -> None:
        """Parks a dish that a crash or a fault left out, unless it may have changed hands."""
        custody, now_s = self._journal.memory.custody, self._clock.now()
        if custody is None:
            return
        booked = self._diary.near(custody.since_s, now_s)
        if booked or not custody.since_s <= now_s <= custody.until_s:
            self._journal.note(custody=None)
            self._board.event("dish_left", "it may be in other hands by now")
            if not booked:
                self._board.fault(Component.ROTATOR, LEFT_OUT)
            return
        # Our last move, if it is still going, ends by itself at a position that was approved.
        self.dish.take(self.permission.to_move)
        if hold := self._park(Position(*custody.park)):
            raise InterruptionError(hold)
        self._board.event("dish_parked", "after an observation that was cut short")

    def _set_up(self, watch: Watch) -> InstrumentSettings:
        try:
            instrument = self.meter.set_up(self.planner.profile.measurement, watch)
        except DeviceError as error:
            raise InterruptionError(Hold(str(error), Then.HANDS_OFF, Component.ANALYSER)) from None
        watch()
        self.dish.confirm()
        return instrument

    def _take_custody(self, plan: Plan, late_s: float) -> None:
        park = (plan.park.az_deg, plan.park.el_deg)
        self._journal.note(
            custody=Custody(since_s=plan.start_s, until_s=late_s + CUSTODY_S, park=park)
        )
        if problem := self._journal.problem:
            self._journal.note(custody=None)
            raise InterruptionError(Hold(problem, Then.HANDS_OFF, Component.STORAGE))

    def _begin(
        self, plan: Plan, instrument: InstrumentSettings, steps: StepDetector, watch: Watch
    ) -> Callable[[], None]:
        now_s = self._clock.now()
        setup = Setup(
            time_utc=utc(now_s),
            station=self.settings.station,
            source=plan.source,
            profile=self.planner.profile.name,
            weather=self.permission.interlock.weather.in_force(now_s),
            settings=instrument,
        )
        self._board.event("observation_started", self.outbox.begin(setup))
        pointing = Pointing.of(self.settings.mount, setup.weather)
        record = self.outbox.record
        return Procedure(
            plan, self.dish, self.meter, self._clock, steps, pointing, record, watch
        ).run

    def _with_the_dish(self, plan: Plan, take_readings: Callable[[], None]) -> Hold | None:
        guard = self.dish.guard
        self.dish.guard = self.planner.guard_for(plan.source, guard.step_deg)
        try:
            hold = self._until_interrupted(take_readings)
            self._finish(plan, hold)
            if hold is None or hold.then is Then.PARK:
                parking = self._park(plan.park)
                return parking if parking and parking.fault else hold
            self._let_go(hold)
            return hold
        finally:
            self.dish.guard = guard

    def _finish(self, plan: Plan, hold: Hold | None) -> None:
        self._board.time_s = now_s = self._clock.now()
        if hold:
            self.outbox.finish(utc(max(now_s, plan.start_s)), Outcome.INCOMPLETE, hold.reason)
            self._board.event("observation_incomplete", hold.reason)
        else:
            self.outbox.finish(utc(now_s), Outcome.COMPLETE)
            self._journal.note(last_start_s=plan.start_s)
            self._board.event("observation_complete")

    def _park(self, position: Position) -> Hold | None:
        hold = self._until_interrupted(lambda: self.dish.go(position, self.permission.to_move))
        if hold and hold.then is Then.PARK:  # The guard sees no way there, until the Sun moves on.
            hold = replace(hold, then=Then.PARK_LATER)
        self._let_go(hold)
        if hold:
            self._board.event("dish_not_parked", hold.reason)
        return hold

    def _let_go(self, hold: Hold | None) -> None:
        if not (hold and hold.then is Then.PARK_LATER):
            self._journal.note(custody=None)

    def _until_interrupted(self, action: Callable[[], object]) -> Hold | None:
        """However it ends, even by a bug of ours, no move of ours is left running."""
        try:
            action()
        except InterruptionError as interruption:
            return self._stop(interruption.hold)
        except BaseException:
            self._stop(Hold("an internal error", Then.STOP))
            raise
        return None

    def _stop(self, hold: Hold) -> Hold:
        def while_ours() -> None:
            now_s = self.permission.look_around()
            if hold.then is Then.HANDS_OFF or self._diary.during(now_s, now_s):
                raise InterruptionError(replace(hold, then=Then.HANDS_OFF))

        try:
            self.dish.halt(while_ours)
        except InterruptionError as failure:
            if failure.hold.then is Then.HANDS_OFF:
                return failure.hold
            then = Then.STOP if hold.then is Then.STOP else failure.hold.then
            return Hold(f"{hold.reason}; the stop failed: {failure}", then, Component.ROTATOR)
        return hold
