"""What `plan` and `run --dry-run` print. Neither opens a device or the broker."""

from collections.abc import Iterator
from contextlib import closing
from datetime import datetime
from typing import Any

from moongt_edge.devices.interfaces import Position
from moongt_edge.mount.guard import UnsafeMoveError
from moongt_edge.planning.keep_out import name_of
from moongt_edge.planning.planner import Planner
from moongt_edge.planning.profiles import Step
from moongt_edge.planning.windows import Span, look_ahead, moves_of
from moongt_edge.service.board import utc
from moongt_edge.settings import AgentSettings
from moongt_edge.simulator_clock import make_clock
from moongt_edge.site.interlock import Interlock
from moongt_edge.sky.ephemeris import DAY_S
from moongt_schemas.errors import InputError

DRY_RUN_DAYS = 31

Document = dict[str, Any]


class Preview:
    def __init__(self, settings: AgentSettings, start: datetime | None) -> None:
        with closing(make_clock(settings.clock)) as clock:
            interlock = Interlock(settings, clock)
            self._from_s = start.timestamp() if start else clock.now()
            self._notes = _notes(settings, interlock, None if start else self._from_s)
        self._planner = Planner(settings, interlock.diary)
        self._step_deg = settings.rotator.step_deg or 0.01

    def windows(self, days: float) -> Document:
        spans = list(self._look_ahead(days))
        return {
            "windows": [self._window(span) for span in spans if span.plan],
            "refused": [_times(span) | {"reason": span.reason} for span in spans if not span.plan],
            "notes": self._notes,
        }

    def next_observation(self) -> Document:
        plan = next((span.plan for span in self._look_ahead(DRY_RUN_DAYS) if span.plan), None)
        if plan is None:
            raise InputError(f"nothing can be observed in {DRY_RUN_DAYS} days; `plan` says why")
        try:
            moves = [_move(*move) for move in moves_of(plan, self._planner, self._step_deg)]
        except UnsafeMoveError as refusal:
            raise InputError(f"the next observation would be cut short: {refusal}") from None
        return {
            "source": plan.source,
            "profile": self._planner.profile.name,
            "moves": moves,
            "notes": self._notes,
        }

    def _look_ahead(self, days: float) -> Iterator[Span]:
        return look_ahead(self._planner, self._from_s, self._from_s + days * DAY_S, self._step_deg)

    def _window(self, span: Span) -> Document:
        assert span.plan
        where = self._planner.sky.direction(span.plan.source, span.start_s)
        return _times(span) | {
            "source": span.plan.source,
            "elevation_deg": round(where.el_deg, 1),
            "duration_s": round(span.plan.end_s - span.plan.start_s),
        }


def windows_text(document: Document) -> str:
    def line(row: Document) -> str:
        if "reason" in row:
            verdict = f"no:  {row['reason']}"
        else:
            verdict = (
                f"yes: {name_of(row['source'])}, from {row['elevation_deg']:.0f}° of elevation; "
                f"needs a gap of {row['duration_s']} s"
            )
        return f"{row['start_utc']} to {row['end_utc']}  {verdict}"

    rows = sorted([*document["windows"], *document["refused"]], key=lambda row: row["start_utc"])
    return "\n".join([*map(line, rows), *(f"Note: {note}." for note in document["notes"])])


def moves_text(document: Document) -> str:
    moves = (
        f"{move['time_utc']}  az {move['az_deg']:7.2f}  el {move['el_deg']:5.2f}  {move['kind']}"
        for move in document["moves"]
    )
    title = f"Nothing was moved. The next observation of {name_of(document['source'])} would go to:"
    return "\n".join([title, *moves, *(f"Note: {note}." for note in document["notes"])])


def _notes(settings: AgentSettings, interlock: Interlock, now_s: float | None) -> list[str]:
    notes = []
    if settings.bookings.topic:
        notes.append("bookings come by topic, so they are not counted here")
    elif problem := interlock.diary.unreadable():
        raise InputError(problem)
    if now_s is not None:
        problems = (
            None if settings.bookings.topic else interlock.diary.problem(now_s),
            None if settings.weather.topic else interlock.weather.problem(now_s),
        )
        notes += [f"at present {problem}" for problem in problems if problem]
    return notes


def _times(span: Span) -> Document:
    return {"start_utc": _text(span.start_s), "end_utc": _text(span.end_s)}


def _move(time_s: float, step: Step | None, position: Position) -> Document:
    return {
        "time_utc": _text(time_s),
        "kind": step.kind if step else "slew",
        "az_deg": position.az_deg,
        "el_deg": position.el_deg,
    }


def _text(time_s: float) -> str:
    return f"{utc(time_s):%Y-%m-%dT%H:%M:%SZ}"
