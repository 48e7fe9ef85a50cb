"""SCPI's grammar: long and short forms, optional nodes, compound lines, and values with units."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache

MISSING_PARAMETER = (-109, "Missing parameter")
UNDEFINED_HEADER = (-113, "Undefined header")
BAD_NUMBER = (-120, "Numeric data error")
INVALID_SUFFIX = (-131, "Invalid suffix")
OUT_OF_RANGE = (-222, "Data out of range")
SETTINGS_CONFLICT = (-221, "Settings conflict")
ILLEGAL_VALUE = (-224, "Illegal parameter value")

_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?)\s*([A-Z]*)")
_UNITS: dict[str, dict[str, float]] = {
    "HZ": {"HZ": 1, "KHZ": 1e3, "MHZ": 1e6, "GHZ": 1e9},
    "S": {"S": 1, "MS": 1e-3, "US": 1e-6},
    "DB": {"DB": 1, "DBM": 1},
    "": {},
}


class ScpiError(Exception):
    """Goes into the instrument's error queue. Nothing is sent back."""

    def __init__(self, error: tuple[int, str]) -> None:
        self.code, self.text = error


@dataclass(frozen=True)
class Statement:
    header: str
    """In capitals, from the root, with a leading colon unless it is a common command."""
    query: bool
    argument: str


@lru_cache(maxsize=256)
def statements(line: str) -> tuple[Statement, ...]:
    """After a semicolon, a header without a leading colon continues the path of the last one."""
    path, found = "", []
    for part in line.upper().split(";"):
        if not part.strip():
            continue
        header, *argument = part.split(maxsplit=1)
        if not header.startswith((":", "*")):
            header = f"{path}:{header}"
        if header.startswith(":"):
            path = header.rpartition(":")[0]
        query = header.endswith("?")
        found.append(Statement(header.removesuffix("?"), query, "".join(argument).strip()))
    return tuple(found)


def matches(form: str, text: str) -> bool:
    """`form` is written as in the manuals: `[:SENSe]:BANDwidth|BWIDth[:RESolution]`, `TRACe#`."""
    return _pattern(form).fullmatch(text) is not None


@cache
def _pattern(form: str) -> re.Pattern[str]:
    expression = re.sub(r"[A-Za-z]+(\|[A-Za-z]+)+", r"(\g<0>)", form.replace("*", r"\*"))
    expression = expression.replace("[", "(").replace("]", ")?").replace("#", "1?")
    return re.compile(re.sub("[a-z]+", lambda tail: f"({tail[0].upper()})?", expression))


def short_form(form: str) -> str:
    return re.sub(r"[a-z]+|[\[\]]", "", form)


def keyword(argument: str, forms: Iterable[str]) -> str:
    """The form that an argument spells."""
    text = re.sub(r"""["'\s]""", "", argument)
    for form in forms:
        if matches(form, text):
            return form
    raise ScpiError(ILLEGAL_VALUE if text else MISSING_PARAMETER)


def boolean(argument: str) -> bool:
    return keyword(argument, ("ON", "1", "OFF", "0")) in ("ON", "1")


def number(argument: str, unit: str, low: float, high: float) -> float:
    if not (found := _NUMBER.fullmatch(argument)):
        raise ScpiError(BAD_NUMBER if argument else MISSING_PARAMETER)
    if found[2] and found[2] not in _UNITS[unit]:
        raise ScpiError(INVALID_SUFFIX)
    value = float(found[1]) * _UNITS[unit].get(found[2], 1)
    if not low <= value <= high:
        raise ScpiError(OUT_OF_RANGE)
    return value
