"""What every firmware is to the wire: a cutter of commands and a source of replies."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from typing import ClassVar

import numpy as np

from moongt_sim.hardware.clock import Clock
from moongt_sim.hardware.faults import Faults
from moongt_sim.hardware.mount import Mount
from moongt_sim.hardware.signal_path import SignalPath
from moongt_sim.settings import Settings


@dataclass(frozen=True)
class Until:
    """The reply goes on once the simulated clock shows this time."""

    unix_s: float


class Line(Enum):
    HANG_UP = "hang up"


Reply = Iterator[bytes | Until | Line]


@dataclass(frozen=True)
class Rig:
    """What the firmware is wired to."""

    settings: Settings
    clock: Clock
    mount: Mount
    signal: SignalPath
    faults: Faults
    rng: np.random.Generator


class Firmware(ABC):
    serial: ClassVar[bool] = False
    """Whether the real device has a serial port and not a TCP one."""
    line_end: ClassVar[re.Pattern[bytes]] = re.compile(rb"\r?\n")

    def __init__(self, rig: Rig) -> None:
        self.rig = rig

    def cut(self, received: bytearray) -> bytes | None:
        """Remove and return the first whole command."""
        if not (found := self.line_end.search(received)):
            return None
        command = bytes(received[: found.start()])
        del received[: found.end()]
        return command

    @abstractmethod
    def respond(self, command: bytes) -> Reply: ...

    @abstractmethod
    def reboot(self) -> None:
        """Forget what a loss of power would wipe."""


class RotatorFirmware(Firmware):
    _just_booted = False

    def reboot(self) -> None:
        self.rig.mount.stop()
        self._just_booted = True

    def position_deg(self) -> tuple[float, float]:
        """The first report after a reset comes before the sensors have been read."""
        just_booted, self._just_booted = self._just_booted, False
        return (0, 0) if just_booted else self.rig.mount.encoders_deg()

    def move(self, az_deg: float | None, el_deg: float | None) -> None:
        if "reject_move" not in self.rig.faults:
            self.rig.mount.move(az_deg, el_deg)
