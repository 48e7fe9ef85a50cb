"""What all rotator drivers share: connecting, recovering, pacing and checking."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager

from moongt_edge.devices.interfaces import DeviceError, Position
from moongt_edge.devices.links.choice import make_link
from moongt_edge.devices.links.link import NoAnswerError
from moongt_edge.devices.settings import RotatorSettings

_STEADY_DEG = 10.0
"""More than a mount turns between two readings, and less than a jump from a blank register."""


class RotatorDriver(ABC):
    """A `Rotator` on a serial port or TCP. A subclass adds the four exchanges of its protocol."""

    default_baud = 9600
    default_command_gap_s = 0.0
    protocol_step_deg = 1.0
    az_range_deg = (-360.0, 720.0)
    """What the protocol can express. The mount's limits are the agent's business."""
    el_range_deg = (-90.0, 270.0)

    def __init__(self, settings: RotatorSettings) -> None:
        self.settings = settings
        self.link = make_link(
            settings.address, baud=settings.baud or self.default_baud, timeout_s=settings.timeout_s
        )
        self._identified = False
        self._busy_until = 0.0
        self._booted_by: float | None = None
        """Set from a restart of the controller until its position is trusted again."""

    @abstractmethod
    def identify(self) -> str:
        """Make sure, without moving, that the right kind of controller answers, and name it."""

    @abstractmethod
    def read_position(self) -> Position: ...

    @abstractmethod
    def send_move(self, target: Position) -> None: ...

    @abstractmethod
    def send_stop(self) -> None: ...

    @property
    def step_deg(self) -> float:
        # A whole number of the protocol's steps, so that a target on a step is sent unchanged.
        steps = math.ceil(round((self.settings.step_deg or 0) / self.protocol_step_deg, 6))
        return round(max(steps, 1) * self.protocol_step_deg, 9)

    def open(self) -> str:
        self._identified = False
        self._wait_out_gap()
        self._connect()
        identity = self._identify_once_booted()
        if self._booted_by is not None:
            self._await_steady_position()
            self._booted_by = None
        self._identified = True
        return identity

    def position(self) -> Position:
        with self._exchange():
            position = self.read_position()
            # Wider than the protocol's range: a mount may rest a little beyond what it accepts.
            if not (-360 <= position.az_deg <= 720 and -90 <= position.el_deg <= 270):
                raise DeviceError(
                    f"{self.link.address} reports the impossible position {_in_words(position)}; "
                    "check its encoders"
                )
            return position

    def move_to(self, target: Position) -> None:
        with self._exchange():
            self.send_move(self._on_a_step(target))
        self._start_gap()

    def stop(self) -> None:
        """Reconnects if it must, and does not wait for the controller to identify itself."""
        self._wait_out_gap()
        if self._identified:
            try:
                self.send_stop()
            except DeviceError:
                self._identified = False
        if not self._identified:
            self._connect()
            self.send_stop()
        self._start_gap()

    def reach(self) -> tuple[Position, Position]:
        """The least and the greatest angles that it accepts. Valid after `open`."""
        (az_low, az_high), (el_low, el_high) = self.az_range_deg, self.el_range_deg
        return Position(az_low, el_low), Position(az_high, el_high)

    def check_reach(self, low: Position, high: Position) -> None:
        """Raises `DeviceError` if the mount's limits allow a move that would be refused."""
        least, most = self.reach()
        az_fits = least.az_deg <= low.az_deg and high.az_deg <= most.az_deg
        if not (az_fits and least.el_deg <= low.el_deg and high.el_deg <= most.el_deg):
            raise DeviceError(
                f"{self.link.address} can be sent only from {_in_words(least)} to "
                f"{_in_words(most)}; keep the mount's limits within that"
            )

    def close(self) -> None:
        self._identified = False
        self.link.close()

    def _connect(self) -> None:
        if self.link.open():
            self._booted_by = time.monotonic() + self.settings.boot_s

    def _identify_once_booted(self) -> str:
        while self._booted_by is not None and time.monotonic() < self._booted_by:
            try:
                return self.identify()
            except NoAnswerError:
                continue
        return self.identify()

    def _await_steady_position(self) -> None:
        """A controller that has just started may answer before it has read its sensors."""
        before = self.read_position()
        for _ in range(3):
            now = self.read_position()
            if math.hypot(now.az_deg - before.az_deg, now.el_deg - before.el_deg) <= _STEADY_DEG:
                return
            before = now
        raise DeviceError(f"the position from {self.link.address} jumps about; check its sensors")

    @contextmanager
    def _exchange(self) -> Iterator[None]:
        if not self._identified:
            self.open()
        self._wait_out_gap()
        try:
            yield
        except DeviceError:
            self._identified = False
            raise

    def _on_a_step(self, target: Position) -> Position:
        (az_low, az_high), (el_low, el_high) = self.az_range_deg, self.el_range_deg
        step = self.protocol_step_deg
        if math.isfinite(target.az_deg / step + target.el_deg / step):
            az_deg = round(round(target.az_deg / step) * step, 9)
            el_deg = round(round(target.el_deg / step) * step, 9)
            if az_low <= az_deg <= az_high and el_low <= el_deg <= el_high:
                return Position(az_deg, el_deg)
        raise DeviceError(
            f"{self.link.address} cannot be sent to {_in_words(target)}; keep the mount's limits "
            f"within azimuth {az_low:g}° to {az_high:g}° and elevation {el_low:g}° to {el_high:g}°"
        )

    def _start_gap(self) -> None:
        gap_s = self.settings.command_gap_s
        self._busy_until = time.monotonic() + (
            self.default_command_gap_s if gap_s is None else gap_s
        )

    def _wait_out_gap(self) -> None:
        """Slow controllers drop or garble a command that follows another too closely."""
        if (remaining_s := self._busy_until - time.monotonic()) > 0:
            time.sleep(remaining_s)


def _in_words(position: Position) -> str:
    return f"azimuth {position.az_deg:g}°, elevation {position.el_deg:g}°"
