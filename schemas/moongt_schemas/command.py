"""Remote commands. The topic holds the type and the id."""

from enum import StrEnum

from moongt_schemas.base import Message, UtcTime


class CommandType(StrEnum):
    MEASURE = "measure"
    ABORT = "abort"
    PAUSE = "pause"
    RESUME = "resume"


class Command(Message):
    """Runs at most once for each id. The agent reports its state on the `event` topic."""

    expires_utc: UtcTime
    """A command that has not started by then is dropped."""
