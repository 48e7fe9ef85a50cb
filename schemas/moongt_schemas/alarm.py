"""Alarms, as dashboards and notifications see them."""

from enum import StrEnum

from moongt_schemas.base import Message, UtcTime

FLEET = "_fleet"
"""Stands in for the station in alarms about the whole fleet. No station can have this id."""


class AlarmKind(StrEnum):
    DEGRADATION = "degradation"
    BELOW_CONTRACT = "below_contract"
    SILENT = "silent"
    NO_RESULT = "no_result"
    DEVICE_FAULT = "device_fault"
    STORAGE_FULL = "storage_full"
    MODEL_SHIFT = "model_shift"


class AlarmState(StrEnum):
    RAISED = "raised"
    ACKNOWLEDGED = "acknowledged"
    CLEARED = "cleared"


class Cause(StrEnum):
    RECEIVER_NOISE = "receiver_noise"
    FOCUS_OR_SURFACE = "focus_or_surface"
    POINTING = "pointing"
    INTERFERENCE = "interference"
    UNKNOWN = "unknown"


class Alarm(Message):
    """Retained while it holds. Clearing sends state `cleared`, then an empty retained payload."""

    alarm_id: str
    """The same from raising to clearing."""
    station: str
    """The station's id, or `_fleet`."""
    kind: AlarmKind
    """A station has at most one open alarm of each kind."""
    state: AlarmState
    """An acknowledged alarm is still open."""
    time_utc: UtcTime
    """When it took this state."""
    raised_utc: UtcTime
    """By the station's clock where results raised it, otherwise by the consumer's."""
    summary: str
    """One sentence for the operator."""
    loss_db: float | None = None
    """Below the baseline or the contract minimum. Negative for a fleet that reads high."""
    cause: Cause | None = None
    """The likely cause of a degradation, or of observations that are all spoiled."""
    evidence: str = ""
    """The figures behind the summary and the cause."""
