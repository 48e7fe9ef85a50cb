"""One time as someone wrote it: its date text, its time of day, and any zone."""

import re
import unicodedata
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from moongt_cloud.files.text import quote
from moongt_schemas.errors import InputError

_OFFSET = r"(?:utc?|gmt)? ?(?P<sign>[+-])(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?"
_CLOCK = re.compile(
    r"""(?:^|(?<=\d)[T_]|(?<=[\s,]))
        (?P<hour>\d\d?)\ ?[:h]\ ?(?P<minute>[0-5]\d)
        (?:\ ?[:m]\ ?(?P<second>[0-5]\d(?:[.,]\d+)?)s?)?
        (?:\ ?(?P<half>[ap])\.?\ ?m\b\.?|\ ?(?:uhr|h))?
        (?:\ ?\(?(?P<zone>(?:utc?|gmt)?\ ?[+-][\d:]+|z|utc?|gmt|[a-z]{1,3}t|mes?z)\)?)?
        (?=$|\s|,\s)""",
    re.IGNORECASE | re.VERBOSE | re.ASCII,
)
# Rarer spellings, each rewritten as one that _CLOCK reads.
_RESPELLINGS = tuple(
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"^(\d{8})[T_ -]?(\d\d)(\d\d)(\d\d)", r"\1 \2:\3:\4"),
        (r"^(\d{4})[:/.-](\d{3})[:/.-](?=\d\d:)", r"\1-\2 "),  # A day of the year.
        (r"^(\d{4}-\d\d-\d\d)[T_ -](\d\d)[:-](\d\d)[:-](\d\d)(?!:)", r"\1 \2:\3:\4"),
        (r"^(\S{6,10} |)(\d\d?)\.(\d\d)\.(\d\d(?:[.,]\d+)?)$", r"\1\2:\3:\4"),  # Italy, Finland.
        (r"^(\S{6,10} )(\d\d?)\.(\d\d)$", r"\1\2:\3"),
        (r"(?:上午|午前|오전) ?([\d:]+)$", r" \1 am"),
        (r"(?:下午|午後|오후) ?([\d:]+)$", r" \1 pm"),
        # A spreadsheet puts a bare clock time on the first day of its calendar.
        (r"^(?:1899-12-3[01]|190[04]-01-0[01])[T ]", ""),
    )
)
# Only abbreviations that mean one thing the world over.
_ZONE_HOURS = {"z": 0, "ut": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "mez": 1}
_ZONE_HOURS |= {"cest": 2, "mesz": 2, "eet": 2, "eest": 3, "jst": 9}
_SPREADSHEET_EPOCH = datetime(1899, 12, 30, tzinfo=UTC)
_DAY_S = 86_400


class Stamp(NamedTuple):
    date_text: str
    """Empty for a clock time alone."""
    clock_s: float
    zone: tzinfo | None


def parse_stamp(text: str) -> Stamp | None:
    if len(text) > 80:
        return None
    text = unicodedata.normalize("NFKC", text).replace("\u2212", "-")
    for pattern, replacement in _RESPELLINGS:
        text = pattern.sub(replacement, text)
    if re.fullmatch(r"[0-9]{5,13}(?:[.,][0-9]+)?|0[.,][0-9]{3,}", text):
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
    return Stamp(rest, hour * 3600 + int(match["minute"]) * 60 + second, zone)


def parse_date_and_clock(day: str, clock: str) -> Stamp | None:
    """From two cells. A spreadsheet's date cell may hold a time too, and its time cell a date."""
    if re.fullmatch(r"[34][0-9]{4}", day):
        day = f"{_SPREADSHEET_EPOCH + timedelta(days=int(day)):%Y-%m-%d}"
    elif ":" in day and (whole := parse_stamp(day)):
        day = whole.date_text
    stamp = parse_stamp(clock)
    return stamp and stamp._replace(date_text=stamp.date_text or day)


def why_not_a_time(text: str) -> str:
    """What is wrong with a text that `parse_stamp` refused, and the cure."""
    if not text:
        return "the time is missing; fill it in or delete the row"
    if re.fullmatch(r"\d\d:\d\d[.,]\d|#{3,}|\d[.,]\d+E\+\d+", text):
        return (
            f"the spreadsheet cut the time down to {quote(text)}; give the column the format "
            "yyyy-mm-dd hh:mm:ss.000 and save it again, or save it as .xlsx"
        )
    if re.search(r"\d ?[A-Z]{1,3}T$", text):
        return f"the zone in {quote(text)} is not clear; write it as an offset, such as -05:00"
    return f"{quote(text)} is not a time; write it as 2016-10-13 19:23:00, or delete the row"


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


def zone_in_heading(heading: str) -> tzinfo | None:
    heading = re.sub(r"(?i)time(?:stamp)?|date|_", " ", heading).replace("\u2212", "-").lower()
    if match := re.search(rf"(?<!\d){_OFFSET}(?![\d.,])", heading):
        return _fixed_zone(match[0])
    if re.search(r"[+-] ?\d", heading):
        return None
    return next(filter(None, map(_fixed_zone, re.findall(r"[a-z]+", heading))), None)


def _from_count(count: float) -> Stamp | None:
    """Unix seconds or milliseconds, or a spreadsheet's days. Their ranges do not overlap."""
    zone: tzinfo | None = UTC
    if count < 1:
        return Stamp("", count * _DAY_S, None)
    if 3e8 < count < 2.6e9:
        time = datetime.fromtimestamp(count, UTC)
    elif 3e11 < count < 2.6e12:
        time = datetime.fromtimestamp(count / 1000, UTC)
    elif 30_000 < count < 51_544 and count % 1:  # Above this, it could be a modified Julian date.
        time, zone = _SPREADSHEET_EPOCH + timedelta(days=count), None
    else:
        return None
    return Stamp(time.date().isoformat(), time.timestamp() % _DAY_S, zone)


def _fixed_zone(name: str) -> tzinfo | None:
    name = name.strip().lower()
    if name in _ZONE_HOURS:
        return timezone(timedelta(hours=_ZONE_HOURS[name]))
    match = re.fullmatch(_OFFSET, name)
    if not match or int(match["hours"]) > 14:
        return None
    offset = timedelta(hours=int(match["hours"]), minutes=int(match["minutes"] or 0))
    return timezone(-offset if match["sign"] == "-" else offset)
