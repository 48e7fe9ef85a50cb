"""The instants in a table's time column, with the dates and the zone that its cells leave out."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo

import numpy as np

from moongt_cloud.files.columns import DATE, TIME, squash
from moongt_cloud.files.dates import FIRST_YEAR, LAST_YEAR, possible_dates
from moongt_cloud.files.stamps import (
    Stamp,
    parse_date_and_clock,
    parse_stamp,
    why_not_a_time,
    zone_in_heading,
)
from moongt_cloud.files.table import Table
from moongt_cloud.files.text import quote
from moongt_cloud.radiometry.units import Floats, Mask
from moongt_schemas.errors import InputError

_HALF_DAY_S = 43_200
_ORDERS = {"dmy": "ddmmyy", "mdy": "mmddyy", "ymd": "yymmdd"}
"""Each order of a date's fields, and how a heading spells it."""


@dataclass(frozen=True)
class TimeHints:
    """What a file's times leave unsaid."""

    first_date: date | None = None
    """The date of the first row: for clock times alone, or to settle a date such as 03/04/2016."""
    zone: tzinfo | None = None
    """The zone of times that carry none. It overrides the heading."""


def read_times(table: Table, hints: TimeHints) -> Floats:
    """Unix seconds for each row, from a time column, a date column, or both."""
    if DATE not in table:
        table.require(TIME)
    columns = [column for column in (DATE, TIME) if column in table]
    cells = [table.cells(column) for column in columns]
    parsed = map(parse_date_and_clock, *cells) if len(cells) == 2 else map(parse_stamp, cells[0])
    stamps = []
    for index, stamp in enumerate(parsed):
        if stamp is None:
            raise table.error(index, why_not_a_time(cells[-1][index]))
        stamps.append(stamp)
    heading = " ".join(table.heading(column) for column in columns)
    days = _days(table, stamps, heading, hints.first_date)
    zone = _default_zone(table, stamps, heading, hints.zone)
    seconds = np.empty(len(stamps))
    for index, (stamp, day) in enumerate(zip(stamps, days, strict=True)):
        time = datetime(day.year, day.month, day.day, tzinfo=stamp.zone or zone)
        time += timedelta(seconds=stamp.clock_s)
        if time.utcoffset() != time.replace(fold=1).utcoffset():
            raise table.error(
                index,
                f"{quote(cells[-1][index])} falls in a change of the clocks in {zone}; "
                "give the times in UTC, or a fixed offset to --timezone",
            )
        seconds[index] = time.timestamp()
    return seconds


def spread_repeated_times(table: Table, time_s: Floats, timed: Mask) -> Floats:
    """Makes up for fractions of a second that were not saved, and refuses lost seconds.

    `timed` marks the rows that need them: the sky turns a quarter of a degree in a minute.
    """
    stamps_s, first, which, counts = np.unique(
        time_s, return_index=True, return_inverse=True, return_counts=True
    )
    repeats = np.flatnonzero(timed & (counts[which] > 1))
    if len(repeats) <= timed.sum() / 2 or np.any(stamps_s % 1):
        return time_s
    if not np.any(stamps_s % 60):
        raise table.error(
            int(repeats[0]),
            "the times have lost their seconds; give the column the format "
            "yyyy-mm-dd hh:mm:ss.000 and save it again, or save it as .xlsx",
        )
    if np.any(np.diff(time_s) < 0):
        return time_s
    table.note("Readings that share a second were spread evenly over it.")
    # A run that starts within a second fills the end of it.
    usual = np.maximum(counts, np.median(counts[which[repeats]]))
    starts_late = np.diff(stamps_s, prepend=-np.inf) > 1
    place = np.arange(len(time_s)) - first[which] + (starts_late * (usual - counts))[which]
    spread_s: Floats = time_s + place / usual[which]
    return spread_s


def _days(table: Table, stamps: list[Stamp], heading: str, first_date: date | None) -> list[date]:
    """Each row's date. A row without one is on the day that puts it nearest the row above."""
    written = _written_dates(table, [stamp.date_text for stamp in stamps], heading, first_date)
    day = written.get(stamps[0].date_text, first_date)
    if day is None:
        raise table.error(
            0, "the time has no date; give this row's date with --date, as 2016-10-13"
        )
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise InputError(f"--date must lie in the years {FIRST_YEAR} to {LAST_YEAR}")
    days = []
    for stamp, above in zip(stamps, [stamps[0], *stamps], strict=False):
        step_s = stamp.clock_s - above.clock_s
        rolled = day + timedelta(days=(step_s < -_HALF_DAY_S) - (step_s > _HALF_DAY_S))
        day = written.get(stamp.date_text, rolled)
        days.append(day)
    return days


def _written_dates(
    table: Table, texts: list[str], heading: str, first_date: date | None
) -> dict[str, date]:
    """The meaning of each date text, under the one order of day and month that fits them all."""
    meanings: dict[str, dict[str, date]] = {}
    orders = [order for order, words in _ORDERS.items() if words in squash(heading)] or [*_ORDERS]
    for text in filter(None, dict.fromkeys(texts)):
        meanings[text] = possible_dates(text)
        orders = [order for order in orders if order in meanings[text]]
        if not orders:
            raise table.error(
                texts.index(text),
                f"{quote(text)} is not a date from {FIRST_YEAR} to {LAST_YEAR} written like the "
                "others; write it as 2016-10-13",
            )
    if first_date and (first := meanings.get(texts[0])):
        orders = [order for order in orders if first[order] == first_date]
        if not orders:
            raise table.error(0, f"the date is {quote(texts[0])}, but --date is {first_date}")
    # Few people put a year of two digits first, so 13/10/16 is read, with a note, as in 2016.
    likely = [order for order in orders if order != "ymd"] or orders
    for text, meaning in meanings.items():
        if len(options := sorted({str(meaning[order]) for order in likely})) > 1:
            raise table.error(
                texts.index(text),
                f"{quote(text)} could be {' or '.join(options)}; give the first row's date with "
                "--date, or write the dates as 2016-10-13",
            )
    dates = {text: meaning[likely[0]] for text, meaning in meanings.items()}
    for text in [text for text, day in dates.items() if meanings[text][orders[-1]] != day][:1]:
        table.note(f"{quote(text)} was read as {dates[text]}; if it is not, give --date.")
    return dates


def _default_zone(table: Table, stamps: list[Stamp], heading: str, given: tzinfo | None) -> tzinfo:
    bare = next((index for index, stamp in enumerate(stamps) if stamp.zone is None), None)
    if bare is None:
        if given:
            table.note("--timezone was not used, because every time carries its own zone.")
        return UTC
    if zone := given or zone_in_heading(heading):
        return zone
    local = r"(?i)local|\b(?:lt|[a-z]{1,2}[sd]t)\b|(?:utc?|gmt) ?[+-]"
    if re.search(local, heading.replace("_", " ")) or any(
        stamp.zone and stamp.zone.utcoffset(None) for stamp in stamps
    ):
        raise table.error(bare, "the time is local, but its zone is unknown; give --timezone")
    table.note("The times carry no zone and were taken as UTC; if they are not, give --timezone.")
    return UTC
