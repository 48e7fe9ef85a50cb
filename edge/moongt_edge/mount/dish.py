"""The only code that moves the rotator."""

from collections.abc import Callable
from dataclasses import replace

from moongt_edge.clock import Clock
from moongt_edge.devices.interfaces import DeviceError, Position, Rotator
from moongt_edge.devices.rotators.base import RotatorDriver
from moongt_edge.interruption import Hold, InterruptionError, Then
from moongt_edge.mount.guard import Guard, UnsafeMoveError
from moongt_edge.mount.slew import braking_s, slew_s, time_limit_s, travel_deg
from moongt_schemas.status import Component

POLL_S = 0.5
LAG_S = 0.1
"""Allowed for a controller to act on a command, before the first look at where the dish is."""
STOP_TRIES = 3
STRAY_DEG = 1.0
"""More than any overshoot or gust: a dish this far astray is driven by something else."""

Watch = Callable[[], None]
"""Called before every move and throughout. It raises `InterruptionError` to end the move."""


class Dish:
    """Each move is approved by the guard, then watched until the dish stands at its target."""

    def __init__(self, rotator: Rotator, guard: Guard, clock: Clock, beam_deg: float) -> None:
        self.guard = guard
        self._rotator = rotator
        self._mount = guard.mount
        self._clock = clock
        self._beam_deg = beam_deg
        self._open = False
        self._moving = False
        self._at: Position | None = None
        """As last read, while the dish stands still."""
        self._left_at: Position | None = None
        """Where it came to rest. Comparing each reading with the last would miss a slow track."""

    @property
    def tolerance_deg(self) -> float:
        default_deg = min(self._beam_deg / 10, 0.5)
        return max(self._mount.tolerance_deg or default_deg, self.guard.step_deg) + 1e-6

    @property
    def resolution_deg(self) -> float:
        """The finest step that the dish can be relied on to make."""
        return max(self._mount.tolerance_deg or 0, self.guard.step_deg)

    def connect(self) -> str:
        """The link then stays open, because opening a serial port resets some controllers."""
        mount = self._mount
        try:
            identity = self._rotator.open()
            if isinstance(self._rotator, RotatorDriver):
                self._rotator.check_reach(
                    Position(mount.min_az_deg, mount.min_el_deg),
                    Position(mount.max_az_deg, mount.max_el_deg),
                )
        except DeviceError as error:
            raise self._lost(error) from None
        self._open = True
        self.guard = replace(self.guard, step_deg=self._rotator.step_deg)
        self._require_own_clock()
        return identity

    def position(self) -> Position:
        try:
            return self._rotator.position()
        except DeviceError as error:
            raise self._lost(error) from None

    def take(self, watch: Watch) -> Position:
        """Find the dish, and make sure that nobody else is moving it."""
        watch()
        if self._open and self._answers():
            self._require_own_clock()
        else:
            self.connect()
        # A coarse rotator in the middle of a pass stands still for a while between its steps.
        if (at := self._still_for(2 + 20 * self.guard.step_deg, watch)) is None:
            raise InterruptionError(Hold("the dish is moving by itself", Then.HANDS_OFF))
        return at

    def go(self, target: Position, watch: Watch) -> tuple[Position, Position]:
        """Returns what was last commanded, and where the dish settled."""
        at = self._at or self.position()
        try:
            for point in self.guard.route(at, target, self._clock.now()):
                commanded = self._send(at, point, watch)
                at = self._follow(at, commanded, watch)
        except UnsafeMoveError as refusal:
            raise InterruptionError(Hold(str(refusal), Then.PARK)) from None
        self._at = self._left_at = at
        return commanded, at

    def confirm(self) -> Position:
        """Read the position of a dish that should be standing where `go` left it."""
        self._at = self.position()
        if self._left_at and travel_deg(self._left_at, self._at) > STRAY_DEG + self.tolerance_deg:
            raise InterruptionError(Hold("something else moved the dish", Then.HANDS_OFF))
        return self._at

    def stand_until(self, time_s: float, watch: Watch) -> None:
        while (left_s := time_s - self._clock.now()) > 1e-3:
            self._clock.sleep(min(left_s, 1))
            watch()
            if self.guard.sun_is_closing_in(self.confirm(), self._clock.now()):
                raise InterruptionError(Hold("the Sun is drifting toward the dish", Then.PARK))

    def halt(self, watch: Watch) -> None:
        """Stop a move of ours, and see that it has stopped: most protocols confirm nothing.

        `watch` raises where the move is no longer ours to stop.
        """
        moving, self._moving = self._moving, False
        if not moving:
            return
        for tries_left in reversed(range(STOP_TRIES)):
            watch()
            try:
                self._stop(watch)
            except InterruptionError:
                if not tries_left:
                    raise
            else:
                return

    def _stop(self, watch: Watch) -> None:
        try:
            self._rotator.stop()
        except DeviceError as error:
            raise self._lost(error) from None
        self._wait(braking_s(self._mount), watch)
        if not self._still_for(0.5 + 2 * self.tolerance_deg / self._mount.speed_deg_s, watch):
            raise InterruptionError(Hold("the dish moves on", Then.STOP, Component.ROTATOR))

    def _still_for(self, seconds: float, watch: Watch) -> Position | None:
        """Where the dish stands, unless it moves in that time."""
        before = self.position()
        self._wait(seconds, watch)
        after = self.position()
        still = travel_deg(before, after) <= self.tolerance_deg
        self._at = self._left_at = after if still else None
        return self._at

    def _send(self, at: Position, point: Position, watch: Watch) -> Position:
        watch()
        target = self.guard.approve(at, point, self._clock.now())
        self._moving, self._at = True, None
        try:
            self._rotator.move_to(target)
        except DeviceError as error:
            raise self._lost(error) from None
        return target

    def _follow(self, start: Position, target: Position, watch: Watch) -> Position:
        mount, tolerance_deg = self._mount, self.tolerance_deg
        began_s = self._clock.monotonic()
        deadline_s = began_s + time_limit_s(travel_deg(start, target), mount)
        axes = (
            _Axis("azimuth", start.az_deg, target.az_deg, began_s),
            _Axis("elevation", start.el_deg, target.el_deg, began_s),
        )
        # Within one count of a coarse encoder, a dish that still moves reads the same.
        rest_s = max(mount.settle_s, float(slew_s(self.guard.step_deg, mount)))
        at, resting = start, None
        while True:
            nearly_s = float(slew_s(travel_deg(at, target), mount))
            self._wait(rest_s if resting else min(nearly_s + LAG_S, POLL_S), watch)
            at, now_s = self.position(), self._clock.monotonic()
            arrived = travel_deg(at, target) <= tolerance_deg
            if arrived and resting and travel_deg(at, resting) <= self._still_deg():
                self._moving = False
                return at
            resting = at if arrived else None
            for axis, angle_deg in zip(axes, (at.az_deg, at.el_deg), strict=True):
                if problem := axis.problem(angle_deg, now_s, tolerance_deg, mount.stall_s):
                    raise InterruptionError(Hold(problem, Then.STOP, Component.ROTATOR))
            if now_s > deadline_s:
                problem = "the dish did not settle in time; check mount.speed_deg_s and the drives"
                raise InterruptionError(Hold(problem, Then.STOP, Component.ROTATOR))

    def _still_deg(self) -> float:
        # An encoder may flicker by one count, unless a count is a good part of the beam.
        step_deg = self.guard.step_deg
        return max(self.tolerance_deg / 4, min(step_deg, self._beam_deg / 10)) + 1e-6

    def _wait(self, seconds: float, watch: Watch) -> None:
        while seconds > 1e-3:
            self._clock.sleep(min(seconds, POLL_S))
            seconds -= POLL_S
            watch()

    def _require_own_clock(self) -> None:
        if not self._clock.governs(self.position):
            reason = "this rotator is not the simulator's; for a real dish, remove clock.simulator"
            raise InterruptionError(Hold(reason, Then.HANDS_OFF, Component.ROTATOR))

    def _answers(self) -> bool:
        try:
            self._rotator.position()
        except DeviceError:
            return False
        return True

    def _lost(self, error: DeviceError) -> InterruptionError:
        self._open, self._at = False, None
        return InterruptionError(Hold(str(error), Then.PARK_LATER, Component.ROTATOR))


class _Axis:
    """Follows one axis through one move."""

    def __init__(self, name: str, start_deg: float, target_deg: float, time_s: float) -> None:
        self._name = name
        self._target_deg = target_deg
        self._low_deg, self._high_deg = sorted((start_deg, target_deg))
        self._nearest_deg = abs(target_deg - start_deg)
        self._progress_s = time_s

    def problem(
        self, angle_deg: float, time_s: float, tolerance_deg: float, stall_s: float
    ) -> str | None:
        stray_deg = STRAY_DEG + tolerance_deg
        if not self._low_deg - stray_deg <= angle_deg <= self._high_deg + stray_deg:
            return (
                f"{self._name} ran away to {angle_deg:.2f}° on its way to {self._target_deg:.2f}°"
            )
        left_deg = abs(self._target_deg - angle_deg)
        if left_deg <= tolerance_deg or left_deg < self._nearest_deg - tolerance_deg / 2:
            self._nearest_deg, self._progress_s = left_deg, time_s
        elif time_s - self._progress_s > stall_s:
            return (
                f"{self._name} stalled at {angle_deg:.2f}° on its way to {self._target_deg:.2f}°; "
                "check the drive, or mount.tolerance_deg if it stops just short"
            )
        return None
