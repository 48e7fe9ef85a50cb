"""Calendar dates in their many spellings. What could be two dates is never guessed."""

import re
from datetime import date, timedelta

from moongt_cloud.files.columns import squash

# English, and the German, French, Italian and Spanish forms that differ from it.
_MONTHS = (
    "jan|gen|ene",
    "feb|fev",
    "mar|mrz|maer",
    "apr|avr|abr",
    "may|mai|mag",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "sep|set",
    "oct|okt|ott",
    "nov",
    "dec|dez|dic",
)
_FILLER = re.compile(
    r"\b(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?|at|of|de)\b"
    r"|(?<=\d)(?:st|nd|rd|th)\b|[年月日]",
    re.IGNORECASE,
)
FIRST_YEAR, LAST_YEAR = 1960, 2052
"""The ephemeris ends in 2053."""


def possible_dates(text: str) -> dict[str, date]:
    """What `text` can mean, by the order of its fields: "ymd", "dmy" or "mdy"."""
    text = _FILLER.sub(" ", text).strip(" ,")
    if match := re.fullmatch(r"(\d{4})-(\d{3})", text):
        return _any_order(_day_of_year(int(match[1]), int(match[2])))
    if match := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
        return _any_order(_date(*match.groups()))
    fields = re.findall(r"[0-9]+|[^\W\d_]+", text)
    if len(fields) == 4 and fields[0].isalpha():
        del fields[0]  # The day of the week, in any language.
    if len(fields) != 3 or re.search(r"[^\w ,./-]|\w{20}", text):
        return {}
    if not all(field.isdecimal() for field in fields):
        return _any_order(_with_month_name(fields))
    first, second, third = fields
    if len(first) == 4:
        return _any_order(_date(first, second, third))
    options = {
        "dmy": _date(third, second, first),
        "mdy": None if "." in text else _date(third, first, second),  # Never written with dots.
        "ymd": _date(first, second, third),
    }
    return {order: day for order, day in options.items() if day}


def _any_order(day: date | None) -> dict[str, date]:
    return dict.fromkeys(("dmy", "mdy", "ymd"), day) if day else {}


def _with_month_name(fields: list[str]) -> date | None:
    numbers = [field for field in fields if field.isdecimal()]
    name = squash(next(field for field in fields if not field.isdecimal()))
    month = next((n for n, starts in enumerate(_MONTHS, 1) if re.match(starts, name)), None)
    if month is None or len(numbers) != 2:
        return None
    year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
    return _date(year, str(month), day)


def _day_of_year(year: int, number: int) -> date | None:
    if not FIRST_YEAR <= year <= LAST_YEAR:
        return None
    day = date(year, 1, 1) + timedelta(days=number - 1)
    return day if day.year == year else None


def _date(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    full_year = int(year)
    if len(year) == 2:
        full_year += 1900 if full_year >= FIRST_YEAR % 100 else 2000
    try:
        return (
            date(full_year, int(month), int(day)) if FIRST_YEAR <= full_year <= LAST_YEAR else None
        )
    except ValueError:
        return None
