"""Field types and base classes that all messages share."""

from datetime import UTC, datetime
from typing import Annotated, Literal

from pydantic import AfterValidator, AwareDatetime, BaseModel, BeforeValidator, ConfigDict, Field

ID_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$"


def _to_utc(time: datetime) -> datetime:
    try:
        return time.astimezone(UTC)
    except OverflowError:
        raise ValueError("the year is out of range") from None


def _not_boolean(value: object) -> object:
    if isinstance(value, bool):  # Python takes True for 1.
        raise ValueError("should be a number")
    return value


Identifier = Annotated[str, Field(pattern=ID_PATTERN)]
"""Safe as a topic level, a file name and a URL segment."""

Text = Annotated[str, Field(max_length=1000, pattern=r"^[^\x00]*$")]
"""Free text. NUL is refused because PostgreSQL cannot store it."""

UtcTime = Annotated[AwareDatetime, AfterValidator(_to_utc)]


class Model(BaseModel):
    """Immutable and finite. Unknown fields pass, so that a newer sender can add some."""

    model_config = ConfigDict(
        frozen=True, allow_inf_nan=False, extra="ignore", use_attribute_docstrings=True
    )


class Message(Model):
    """A whole MQTT payload."""

    version: Annotated[Literal[1], BeforeValidator(_not_boolean)] = 1
    """The version of the contract. It changes only when a field is removed or changes meaning."""
