"""Satellite passes during which the agent must leave the dish alone."""

from typing import Self

from pydantic import Field, model_validator

from moongt_schemas.base import Message, Model, Text, UtcTime


class Booking(Model):
    start_utc: UtcTime
    end_utc: UtcTime
    name: Text = ""

    @model_validator(mode="after")
    def _ends_after_start(self) -> Self:
        if self.end_utc <= self.start_utc:
            raise ValueError("end_utc must be after start_utc")
        return self


class Bookings(Message):
    """The whole schedule. Each message replaces the one before; publish it retained."""

    bookings: tuple[Booking, ...] = Field(max_length=10_000)
    time_utc: UtcTime | None = None
    """When the list was issued. A topic needs it; for a file the default is when it was saved."""
