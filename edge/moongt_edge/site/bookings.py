"""When the dish belongs to somebody else."""

import bisect
import math
from collections.abc import Callable
from typing import NamedTuple

from moongt_edge.settings import BookingSettings
from moongt_edge.site.feed import Feed
from moongt_schemas.bookings import Bookings

EARLIEST_S = 946_684_800
"""A time written as 20260327 or as a spreadsheet's day number would pass for one in the 1970s."""


class Pass(NamedTuple):
    start_s: float
    end_s: float
    name: str


class Diary:
    def __init__(self, settings: BookingSettings) -> None:
        self.feed = Feed(Bookings, "bookings", settings.file)
        self.margin_s = settings.margin_s
        self.listening: Callable[[], bool] = lambda: True
        """Whether a message on the topic would reach us."""
        self._settings = settings
        self._document: Bookings | None = None
        self._passes: list[Pass] = []

    def problem(self, time_s: float) -> str | None:
        """Why no observation can rest on the list."""
        if not (self._settings.file or self._settings.topic):
            return None
        return self.unreadable() or self._out_of_date(time_s)

    def unreadable(self) -> str | None:
        """Then no time is known to be free, not even for parking."""
        if not (self._settings.file or self._settings.topic):
            return None
        if problem := self.feed.latest().problem:
            return problem
        if self.during(-math.inf, EARLIEST_S):
            return (
                f"{self.feed.where} holds a pass before 2000; write times as 2026-03-27T21:15:00Z"
            )
        return None

    def _out_of_date(self, time_s: float) -> str | None:
        if self._settings.topic and not self.listening():
            return "the broker is out of reach, so a new booking would not be heard"
        document = self.feed.latest().document
        issued = document.time_utc if document else None
        age_s = time_s - issued.timestamp() if issued else self.feed.file_age_s()
        if age_s is None:
            return f"{self.feed.where} needs time_utc, or an old retained list would look new"
        return self.feed.staleness(age_s, self._settings.max_age_s)

    def during(self, start_s: float, end_s: float) -> Pass | None:
        """The first pass that overlaps this time, by the last list that could be read."""
        document = self.feed.latest().document
        if document is not self._document:
            self._document, self._passes = document, _merged(document)
        index = bisect.bisect_left(self._passes, start_s, key=lambda booked: booked.end_s)
        if index < len(self._passes) and self._passes[index].start_s <= end_s:
            return self._passes[index]
        return None

    def near(self, start_s: float, end_s: float) -> Pass | None:
        """The same, with the margin on both sides."""
        return self.during(start_s - self.margin_s, end_s + self.margin_s)


def _merged(document: Bookings | None) -> list[Pass]:
    passes: list[Pass] = []
    for booking in sorted(document.bookings if document else (), key=lambda one: one.start_utc):
        start_s, end_s = booking.start_utc.timestamp(), booking.end_utc.timestamp()
        if passes and start_s <= passes[-1].end_s:
            passes[-1] = passes[-1]._replace(end_s=max(end_s, passes[-1].end_s))
        else:
            name = f"the pass {booking.name[:80]!r}" if booking.name else "a pass"
            passes.append(Pass(start_s, end_s, name))
    return passes
