"""Why the agent must let go of the dish, and what it may still do with it."""

from dataclasses import dataclass
from enum import Enum, auto

from moongt_schemas.status import Component


class Then(Enum):
    PARK = auto()
    """Stop, then go to the stow position or back to where the dish was found."""
    STOP = auto()
    """Stop our own move and leave the dish there."""
    PARK_LATER = auto()
    """Stop our own move, and park if the reason goes away soon."""
    HANDS_OFF = auto()
    """Somebody else has the dish. Send nothing."""


@dataclass(frozen=True)
class Hold:
    reason: str
    then: Then
    fault: Component | None = None
    """What to mend, if anything is broken."""


class InterruptionError(Exception):
    def __init__(self, hold: Hold) -> None:
        super().__init__(hold.reason)
        self.hold = hold
