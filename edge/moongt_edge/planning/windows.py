"""Looks ahead: when an observation could start, and why not in between."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce
from itertools import groupby

from moongt_edge.devices.interfaces import Position
from moongt_edge.planning.plan import Plan, RefusedError
from moongt_edge.planning.planner import Planner
from moongt_edge.planning.profiles import Step


@dataclass(frozen=True)
class Span:
    """A stretch of starting times with one verdict."""

    start_s: float
    end_s: float
    plan: Plan | None
    """For the first moment of a window; None where it is refused."""
    reason: str = ""


def look_ahead(planner: Planner, from_s: float, to_s: float, step_deg: float) -> Iterator[Span]:
    def verdict(span: Span) -> str:
        return span.plan.source if span.plan else span.reason

    for _, group in groupby(_moments(planner, from_s, to_s, step_deg), key=verdict):
        yield reduce(lambda first, later: replace(first, end_s=later.end_s), group)


def moves_of(
    plan: Plan, planner: Planner, step_deg: float
) -> Iterator[tuple[float, Step | None, Position]]:
    """Every command that the plan would send, through the guard. A move with no step is a slew."""
    guard = planner.guard_for(plan.source, step_deg)
    at = plan.park
    stops: list[tuple[float, Step | None, Position]] = [
        *zip(plan.times_s, plan.steps, plan.positions, strict=True),
        (plan.times_s[-1], None, plan.park),
    ]
    for time_s, step, position in stops:
        *corners, at = guard.route(at, position, time_s)
        yield from ((time_s, None, corner) for corner in corners)
        yield time_s, step, at


def _moments(planner: Planner, time_s: float, to_s: float, step_deg: float) -> Iterator[Span]:
    while time_s < to_s:
        plan, reason, stride_s = None, "", 300.0
        try:
            plan = planner.plan(time_s, step_deg=step_deg)
        except RefusedError as refusal:
            reason, stride_s = str(refusal), refusal.retry_s
        yield Span(time_s, min(time_s + stride_s, to_s), plan, reason)
        time_s += stride_s
