"""The faults that can be injected, and which of them are in force."""

import math
from dataclasses import dataclass

from moongt_sim.errors import SimulatorError


@dataclass(frozen=True)
class Number:
    default: float
    low: float = 0
    high: float = 3600


_OF_EACH_LINK: dict[str, Number | None] = {
    "late": Number(5),
    "drop": None,
    "hang": None,
    "junk": None,
    "vanish": None,
    "reset_on_open": Number(1.5),
}
ARGUMENTS: dict[str, Number | tuple[str, ...] | None] = {
    **{
        f"{device}_{name}": argument
        for device in ("rotator", "analyser")
        for name, argument in _OF_EACH_LINK.items()
    },
    "stall": ("both", "az", "el"),
    "reject_move": None,
    "backend_silent": None,
    "nan_position": None,
    "log_lines": None,
    "clone": ("cr_only", "prompt", "azimuth_only", "decimals"),
    "echo": ("off", "on"),
    "nan": None,
    "stale": None,
    "overload": None,
    "clock_step": Number(-14 * 86400, -1e9, 1e9),
    "clock_unsynchronised": None,
    "rain": Number(10, high=500),
    "wind": Number(25, high=100),
    "weather_stale": None,
}
"""What each fault takes: a number, one of some words (the first is the default), or nothing."""


class Faults:
    def __init__(self) -> None:
        self._active: dict[str, str] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._active

    def inject(self, name: str, text: str = "") -> None:
        self._active[name] = _argument(name, text)

    def clear(self, name: str) -> None:
        _argument(name, "")
        self._active.pop(name, None)

    def word(self, name: str) -> str | None:
        return self._active.get(name)

    def number(self, name: str) -> float:
        """Zero when the fault is not in force."""
        return float(self._active.get(name, 0))

    def spend(self, name: str) -> bool:
        """For the faults that strike once."""
        return self._active.pop(name, None) is not None


def _argument(name: str, text: str) -> str:
    if name not in ARGUMENTS:
        raise SimulatorError(f"unknown fault {name!r}; choose from {', '.join(ARGUMENTS)}")
    match ARGUMENTS[name]:
        case Number(default, low, high):
            return str(number(text, low, high) if text else default)
        case tuple(words) if text in (*words, ""):
            return text or words[0]
        case tuple(words):
            raise SimulatorError(f"{name} takes one of {', '.join(words)}")
    if text:
        raise SimulatorError(f"{name} takes no argument")
    return ""


def number(text: str, low: float, high: float) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not low <= value <= high:
        raise SimulatorError(f"{text!r} is not a number from {low:g} to {high:g}")
    return value
