"""The instants in a table's time column."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from moongt_cloud.files.columns import DATE, TIME
from moongt_cloud.files.dates import FIRST_YEAR, LAST_YEAR, possible_dates
from moongt_cloud.files.table import Table
from moongt_cloud.files.text import quote
from moongt_cloud.radiometry.units import Floats
from moongt_schemas.errors import InputError

RowError = Callable[[int, str], InputError]

_OFFSET = r"(?:utc?|gmt)? ?(?P<sign>[+-])(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?"
_CLOCK = re.compile(
    r"""(?:^|(?<=\d)[T_]|(?<=[\s,]))
        (?P<hour>\d\d?)\ ?[:h]\ ?(?P<minute>[0-5]\d)
        (?:\ ?[:m]\ ?(?P<second>[0-5]\d(?:[.,]\d+)?)s?)?
        (?:\ ?(?P<half>[ap])\.?m\b\.?)?
        (?:\ ?\(?(?P<zone>(?:utc?|gmt)?\ ?[+-][\d:]+|z|utc?|gmt|[a-z]{1,3}t|mes?z)\)?)?
        (?=$|[\s,])""",
    re.IGNORECASE | re.VERBOSE | re.ASCII,
)
# Only abbreviations that mean one thing the world over.
_ZONE_HOURS = {"z": 0, "ut": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "mez": 1}
_ZONE_HOURS |= {"cest": 2, "mesz": 2, "eet": 2, "eest": 3, "jst": 9}
_SPREADSHEET_EPOCH = datetime(1899, 12, 30, tzinfo=UTC)
_HALF_DAY_S = 43_200


@dataclass(frozen=True)
class TimeHints:
    """What a file's times leave unsaid."""

    first_date: date | None = None
    """The date of the first row: for clock times alone, or to settle a date such as 03/04/2016."""
    zone: tzinfo | None = None
    """The zone of times that carry none. It overrides the heading."""


class _Stamp(NamedTuple):
    date_text: str
    clock_s: float
    zone: tzinfo | None


def parse_zone(name: str) -> tzinfo:
    """A zone from a name such as Europe/Rome or UTC, or an offset such as +02:00."""
    # A fixed offset comes first: the zone database's CET, unlike a user's, has summer time.
    if zone := _fixed_zone(name):
        return zone
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            f"{quote(name)} is not a time zone; give a name such as Europe/Rome, or +02:00"
        ) from None


def read_times(table: Table, hints: TimeHints) -> Floats:
    """Unix seconds for each row, from a time column, a date column, or both."""
    if DATE not in table:
        table.require(TIME)
    columns = [column for column in (DATE, TIME) if column in table]
    cells = [table.cells(column) for column in columns]
    texts = list(map(join_date, *cells)) if len(cells) == 2 else cells[0]
    heading = " ".join(table.heading(column) for column in columns)
    return parse_times(texts, hints, table.error, table.notes, heading)


def parse_times(
    texts: Sequence[str], hints: TimeHints, error: RowError, notes: list[str], heading: str = ""
) -> Floats:
    stamps = []
    for index, text in enumerate(texts):
        if (stamp := _split(text)) is None:
            raise error(index, f"{quote(text)} is not a time; write it as 2016-10-13 19:23:00")
        stamps.append(stamp)
    days = _days(stamps, hints.first_date, error)
    zone = _default_zone(stamps, hints, heading, error, notes)
    seconds = np.empty(len(stamps))
    for index, (stamp, day) in enumerate(zip(stamps, days, strict=True)):
        time = datetime(day.year, day.month, day.day, tzinfo=stamp.zone or zone)
        time += timedelta(seconds=stamp.clock_s)
        if time.utcoffset() != time.replace(fold=1).utcoffset():
            raise error(
                index,
                f"{quote(texts[index])} falls in a change of the clocks in {zone}; "
                "give the times in UTC, or a fixed offset to --timezone",
            )
        seconds[index] = time.timestamp()
    return seconds


def join_date(day: str, clock: str) -> str:
    """One text from a date cell and a time cell."""
    # A spreadsheet's date cell carries a midnight, and its time cell may carry a date.
    day = re.sub(r"[T ]0?0:00(?::00)?$", "", day)
    if re.fullmatch(r"[34][0-9]{4}", day):
        day = f"{_SPREADSHEET_EPOCH + timedelta(days=int(day)):%Y-%m-%d}"
    stamp = _split(clock)
    return clock if stamp and stamp.date_text else f"{day} {clock}".strip()


def _split(text: str) -> _Stamp | None:
    if len(text) > 80:
        return None
    text = unicodedata.normalize("NFKC", text).replace("\u2212", "-")
    text = re.sub(r"^(\d{8})[T_ ]?(\d\d)(\d\d)(\d\d)", r"\1 \2:\3:\4", text)
    if re.fullmatch(r"[0-9]{5,13}(?:[.,][0-9]+)?", text):
        return _from_count(float(text.replace(",", ".")))
    match = _CLOCK.search(text)
    if not match:
        return None
    hour = int(match["hour"])
    if hour > (12 if match["half"] else 23):
        return None
    if match["half"]:
        hour = hour % 12 + (12 if match["half"].lower() == "p" else 0)
    zone = _fixed_zone(match["zone"]) if match["zone"] else None
    if match["zone"] and zone is None:
        return None
    second = float((match["second"] or "0").replace(",", "."))
    rest = f"{text[: match.start()]} {text[match.end() :]}".strip(" ,")
    return _Stamp(rest, hour * 3600 + int(match["minute"]) * 60 + second, zone)


def _from_count(count: float) -> _Stamp | None:
    """Unix seconds or milliseconds, or a spreadsheet's days. Their ranges do not overlap."""
    zone: tzinfo | None = UTC
    if 3e8 < count < 2.6e9:
        time = datetime.fromtimestamp(count, UTC)
    elif 3e11 < count < 2.6e12:
        time = datetime.fromtimestamp(count / 1000, UTC)
    elif 30_000 < count < 51_544 and count % 1:  # Above this, it could be a modified Julian date.
        time, zone = _SPREADSHEET_EPOCH + timedelta(days=count), None
    else:
        return None
    return _Stamp(time.date().isoformat(), time.timestamp() % 86_400, zone)


def _fixed_zone(name: str) -> tzinfo | None:
    name = name.strip().lower()
    if name in _ZONE_HOURS:
        return timezone(timedelta(hours=_ZONE_HOURS[name]))
    match = re.fullmatch(_OFFSET, name)
    if not match or int(match["hours"]) > 14:
        return None
    offset = timedelta(hours=int(match["hours"]), minutes=int(match["minutes"] or 0))
    return timezone(-offset if match["sign"] == "-" else offset)


def _days(stamps: list[_Stamp], first_date: date | None, error: RowError) -> list[date]:
    """Each row's date. A row without one is on the day that puts it nearest the row above."""
    written = _written_dates(stamps, first_date, error)
    day = written.get(stamps[0].date_text, first_date)
    if day is None:
        raise error(0, "the time has no date; give this row's date with --date, as 2016-10-13")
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
    stamps: list[_Stamp], first_date: date | None, error: RowError
) -> dict[str, date]:
    """The meaning of each date text, under the one order of day and month that fits them all."""
    meanings: dict[str, dict[str, date]] = {}
    orders = ["dmy", "mdy", "ymd"]
    for index, stamp in enumerate(stamps):
        text = stamp.date_text
        if not text or text in meanings:
            continue
        meanings[text] = possible_dates(text)
        orders = [order for order in orders if order in meanings[text]]
        if not orders:
            raise error(
                index,
                f"{quote(text)} is not a date from {FIRST_YEAR} to {LAST_YEAR} written like the "
                "others; write it as 2016-10-13",
            )
    if first_date and (first := meanings.get(stamps[0].date_text)):
        orders = [order for order in orders if first[order] == first_date]
        if not orders:
            raise error(0, f"the date is {quote(stamps[0].date_text)}, but --date is {first_date}")
    for text, meaning in meanings.items():
        if len(options := sorted({str(meaning[order]) for order in orders})) > 1:
            raise error(
                [stamp.date_text for stamp in stamps].index(text),
                f"{quote(text)} could be {' or '.join(options)}; give the first row's date with "
                "--date, or write the dates as 2016-10-13",
            )
    return {text: meaning[orders[0]] for text, meaning in meanings.items()}


def _default_zone(
    stamps: list[_Stamp], hints: TimeHints, heading: str, error: RowError, notes: list[str]
) -> tzinfo:
    bare = next((index for index, stamp in enumerate(stamps) if stamp.zone is None), None)
    if bare is None:
        if hints.zone:
            notes.append("--timezone was not used, because every time carries its own zone.")
        return UTC
    if zone := hints.zone or _zone_in(heading):
        return zone
    if re.search(r"(?i)local|\b(?:lt|[a-z]{1,2}[sd]t)\b", heading.replace("_", " ")) or any(
        stamp.zone and stamp.zone.utcoffset(None) for stamp in stamps
    ):
        raise error(bare, "the time is local, but its zone is unknown; give --timezone")
    notes.append("The times carry no zone and were taken as UTC; if they are not, give --timezone.")
    return UTC


def _zone_in(heading: str) -> tzinfo | None:
    heading = re.sub(r"(?i)time(?:stamp)?|date|_", " ", heading).replace("\u2212", "-").lower()
    if match := re.search(_OFFSET, heading):
        return _fixed_zone(match[0])
    return next(filter(None, map(_fixed_zone, re.findall(r"[a-z]+", heading))), None)
