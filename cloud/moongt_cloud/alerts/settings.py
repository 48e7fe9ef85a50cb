"""The `[alerts]` table of the consumer."""

from pydantic import Field, SecretStr, field_validator

from moongt_schemas.service.settings import Section


class AlertSettings(Section):
    notify: tuple[SecretStr, ...] = ()
    """Apprise URLs (mail, chat, webhook) to tell of alarms. Better given in the environment."""
    step_db: float = Field(default=0.3, ge=0.1, le=10)
    """The smallest loss of G/T that should raise the degradation alarm."""
    silent_after_s: float = Field(default=600, gt=0, le=1e8)
    """Time without a heartbeat that makes a station silent; at least three heartbeats."""
    no_result_moon_h: float = Field(default=36, gt=0, le=1e4)
    """Hours of observable Moon without a valid result that raise an alarm."""
    fault_clear_s: float = Field(default=300, ge=0, le=1e8)
    """How long a device or storage fault must stay away before its alarm clears."""

    @field_validator("notify", mode="before")
    @classmethod
    def _one_or_many(cls, value: object) -> object:
        return value.split() if isinstance(value, str) else value
