"""What the agent asks of a rotator and of a power-measuring instrument."""

from dataclasses import dataclass
from typing import Protocol

from moongt_schemas.observation import InstrumentSettings


class DeviceError(Exception):
    """A device did not do what was asked. The message says what to mend."""


@dataclass(frozen=True)
class Position:
    """In the mount's own coordinates. Azimuth includes the cable wrap, so it may leave 0-360."""

    az_deg: float
    el_deg: float


class Rotator(Protocol):
    """Every call returns or raises `DeviceError` within a few seconds.

    A driver holds no limits and never repeats a move by itself; the agent guards every move.
    """

    @property
    def step_deg(self) -> float:
        """The finest step that can be both commanded and read. Valid after `open`."""

    def open(self) -> str:
        """Connect without moving, and say what answered. Also reconnects after an error."""

    def position(self) -> Position: ...

    def move_to(self, target: Position) -> None:
        """Start a move and return at once."""

    def stop(self) -> None: ...

    def close(self) -> None:
        """Never raises."""


@dataclass(frozen=True)
class MeasurementPlan:
    """How a procedure wants the instrument set."""

    rbw_hz: float
    vbw_hz: float | None = None
    """None leaves it to the driver."""
    averages: int = 1
    """Sweeps that share the integration time of one sample."""


@dataclass(frozen=True)
class Sample:
    power_dbm: float
    """Finite, and averaged in linear units where the instrument can."""
    overloaded: bool = False


class Analyser(Protocol):
    """Every call returns or raises `DeviceError` by a deadline.

    After an error, the next `measure` reconnects and sets the instrument up again.
    """

    def open(self) -> str:
        """Connect, and return the instrument's identity."""

    def configure(self, plan: MeasurementPlan) -> InstrumentSettings:
        """Note the operator's settings, apply the plan, and return what reads back."""

    def measure(self, integration_s: float) -> Sample: ...

    def restore(self) -> None:
        """Put back the operator's settings."""

    def close(self) -> None:
        """Never raises."""
