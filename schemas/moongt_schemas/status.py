"""What an agent says of itself."""

from enum import StrEnum

from pydantic import Field

from moongt_schemas.base import Identifier, Message, Model, Text, UtcTime
from moongt_schemas.station import Station


class AgentState(StrEnum):
    IDLE = "idle"
    OBSERVING = "observing"
    PAUSED = "paused"
    BLOCKED = "blocked"
    OFFLINE = "offline"


class Component(StrEnum):
    ROTATOR = "rotator"
    ANALYSER = "analyser"
    CLOCK = "clock"
    STORAGE = "storage"


class Fault(Model):
    component: Component
    detail: Text


class MoonWindow(Model):
    """When the station means to observe, so that the consumer can tell when results are overdue."""

    min_elevation_deg: float = Field(default=30, ge=0, le=90)
    min_phase_deg: float = Field(default=90, ge=0, le=360)
    """0 is new Moon and 180 full."""
    max_phase_deg: float = Field(default=270, ge=0, le=360)


class Status(Message):
    """The retained heartbeat. With state `offline` it is also the agent's will."""

    time_utc: UtcTime
    """By the station's clock."""
    state: AgentState
    detail: Text = ""
    station: Station
    moon_window: MoonWindow | None = None
    """Null where the station does not observe the Moon on a schedule."""
    faults: tuple[Fault, ...] = Field(default=(), max_length=16)
    """Those that hold now."""
    backlog_messages: int = Field(default=0, ge=0, lt=2**31)
    """Raw messages that await an acknowledgement."""
    heartbeat_s: float = Field(default=30, gt=0, le=86400)
    """Real seconds between heartbeats."""
    next_observation_utc: UtcTime | None = None
    agent_version: Text = ""


class Event(Message):
    """Something that happened, for people and logs. Not stored and not resent."""

    time_utc: UtcTime
    kind: Identifier
    detail: Text = ""
    command_id: Identifier | None = None
    """Set where the event reports the state of a command."""
