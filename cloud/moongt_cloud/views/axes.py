"""Chart axes: the range that holds the data, and round values to mark on it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime

from moongt_cloud.views.text import number

_HOUR_S = 3600
_DAY_S = 86400
_TIME_STEPS_S = (
    *(minutes * 60 for minutes in (1, 2, 5, 10, 15, 30)),
    *(hours * _HOUR_S for hours in (1, 2, 3, 6, 12)),
    *(days * _DAY_S for days in (1, 2, 4, 7, 14)),
)
_MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 600)
_MOST_TICKS = 6


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: tuple[tuple[float, str], ...]

    def percent(self, value: float) -> float:
        return 100 * (value - self.low) / (self.high - self.low)


def number_axis(values: Iterable[float], least_span: float, *, ticks: int = _MOST_TICKS) -> Axis:
    """`least_span` keeps the noise of a steady figure from looking like an event."""
    low, high = _padded(values, least_span, 0.06)
    decade = 10.0 ** math.floor(math.log10((high - low) / ticks))
    step = next(decade * n for n in (1, 2, 5, 10, 20) if (high - low) / (decade * n) <= ticks)
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    marks = _multiples(low, high, step)
    return Axis(low, high, tuple((mark, number(mark, decimals)) for mark in marks))


def time_axis(times_s: Iterable[float]) -> Axis:
    """Over Unix times, marked in UTC."""
    low, high = _padded(times_s, _HOUR_S, 0.025)
    step_s = next((s for s in _TIME_STEPS_S if (high - low) / s <= _MOST_TICKS), None)
    if step_s is None:
        return Axis(low, high, _month_ticks(low, high))
    marks = _multiples(low, high, step_s)
    return Axis(low, high, tuple((mark, _time_label(mark)) for mark in marks))


def _padded(values: Iterable[float], least_span: float, share: float) -> tuple[float, float]:
    listed = list(values) or [0.0]
    low, high = min(listed), max(listed)
    half = max(high - low, least_span) * (0.5 + share)
    return (low + high) / 2 - half, (low + high) / 2 + half


def _multiples(low: float, high: float, step: float) -> list[float]:
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _time_label(time_s: float) -> str:
    time = datetime.fromtimestamp(time_s, UTC)
    return f"{time:%H:%M}" if time_s % _DAY_S else f"{time.day} {time:%b}"


def _month_ticks(low_s: float, high_s: float) -> tuple[tuple[float, str], ...]:
    first, last = (datetime.fromtimestamp(time_s, UTC) for time_s in (low_s, high_s))
    months = range(first.year * 12 + first.month, last.year * 12 + last.month)
    step = next((s for s in _MONTH_STEPS if len(months) <= s * _MOST_TICKS), _MONTH_STEPS[-1])
    starts = [datetime(n // 12, n % 12 + 1, 1, tzinfo=UTC) for n in months if n % step == 0]
    return tuple((t.timestamp(), f"{t:%Y}" if t.month == 1 else f"{t:%b}") for t in starts)
