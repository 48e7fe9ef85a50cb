"""An observation that is ready to be made, or the reason why there is none."""

from dataclasses import dataclass

from moongt_edge.devices.interfaces import Position
from moongt_edge.planning.profiles import Step
from moongt_schemas.observation import Source

RETRY_S = 300


@dataclass(frozen=True)
class Plan:
    source: Source
    start_s: float
    end_s: float
    """When the dish should be parked again, with time to spare."""
    steps: list[Step]
    positions: list[Position]
    """Where each step is expected. They fix the cable wrap, and all of a step that stands still."""
    times_s: list[float]
    """When each step is expected."""
    park: Position
    hand_back_s: float
    """The longest that parking should take from any step."""


class RefusedError(Exception):
    """The message holds no changing figures, so that like refusals can be told as one."""

    def __init__(self, reason: str, retry_s: float = RETRY_S) -> None:
        super().__init__(reason)
        self.retry_s = retry_s
