"""Figures, times and stations' own text, as people read them."""

import re
from datetime import datetime, timedelta

MISSING = "–"

# Control characters drive a terminal, and directional overrides reorder the text beside them.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_SPANS_S = (("d", 86400), ("h", 3600), ("min", 60))
_FREQUENCIES_HZ = (("GHz", 1e9), ("MHz", 1e6), ("kHz", 1e3))


def number(value: float | None, decimals: int = 2) -> str:
    return MISSING if value is None else f"{value:z.{decimals}f}".replace("-", "−")


def signed(value: float | None, decimals: int = 2) -> str:
    """Keeps the sign of a value that rounds to zero: a margin of −0.00 dB is still short."""
    return MISSING if value is None else f"{value:+.{decimals}f}".replace("-", "−")


def frequency(value_hz: float | None) -> str:
    if value_hz is None:
        return MISSING
    unit, size_hz = next((u for u in _FREQUENCIES_HZ if value_hz >= u[1]), ("Hz", 1.0))
    return f"{value_hz / size_hz:.7g} {unit}"


def minute(time: datetime | None) -> str:
    return MISSING if time is None else f"{time:%Y-%m-%d %H:%M}"


def age(elapsed: timedelta) -> str:
    for unit, size_s in _SPANS_S:
        if elapsed.total_seconds() >= 2 * size_s:
            return f"{elapsed.total_seconds() // size_s:.0f} {unit} ago"
    return "just now"


def words(name: str) -> str:
    return name.replace("_", " ")


def sentence(phrase: str) -> str:
    """With a capital and a full stop."""
    return phrase and f"{phrase[0].upper()}{phrase[1:].removesuffix('.')}."


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def printable(text: str) -> str:
    """One line that cannot act on whatever shows it."""
    return _UNPRINTABLE.sub(lambda found: " " if found[0].isspace() else "\ufffd", text)
