"""What the agent tells the world: its status, and events."""

import logging
from collections.abc import Callable
from datetime import UTC, datetime

from moongt_edge.settings import AgentSettings
from moongt_schemas import __version__
from moongt_schemas.observation import Source
from moongt_schemas.status import AgentState, Component, Event, Fault, MoonWindow, Status

log = logging.getLogger(__name__)


def utc(time_s: float) -> datetime:
    return datetime.fromtimestamp(round(time_s, 3), UTC)


class Board:
    """Written by the agent's thread. `status` may be read from any."""

    def __init__(self, settings: AgentSettings, time_s: float) -> None:
        self.time_s = time_s
        self.on_change: Callable[[], None] = lambda: None
        self.on_event: Callable[[Event], None] = lambda _: None
        self._faults: dict[Component, str] = {}
        self._shown: tuple[AgentState, str, float | None] | None = None
        self._status = Status(
            time_utc=utc(time_s),
            state=AgentState.IDLE,
            station=settings.station,
            moon_window=_moon_window(settings),
            agent_version=__version__,
        )

    def status(self) -> Status:
        return self._status.model_copy(update={"time_utc": utc(self.time_s)})

    def show(self, state: AgentState, detail: str, next_s: float | None = None) -> None:
        if (state, detail, next_s) != self._shown:
            if not self._shown or (state, detail) != self._shown[:2]:
                log.info("%s: %s", state, _text(detail))
            self._shown = (state, detail, next_s)
            next_utc = utc(round(next_s)) if next_s else None
            self._change(state=state, detail=_text(detail), next_observation_utc=next_utc)

    def fault(self, component: Component, detail: str | None) -> None:
        """None clears it."""
        if self._faults.get(component) == detail:
            return
        if detail is None:
            del self._faults[component]
            log.info("the %s fault has cleared", component)
        else:
            self._faults[component] = detail
            log.error("%s fault: %s", component, _text(detail))
        faults = (Fault(component=part, detail=_text(text)) for part, text in self._faults.items())
        self._change(faults=tuple(faults))

    def event(self, kind: str, detail: str = "", command_id: str | None = None) -> None:
        text = _text(detail)
        log.info("%s", ": ".join(filter(None, (kind.replace("_", " "), command_id, text))))
        self.on_event(
            Event(time_utc=utc(self.time_s), kind=kind, detail=text, command_id=command_id)
        )

    def _change(self, **fields: object) -> None:
        self._status = self._status.model_copy(update=fields)
        self.on_change()


def _text(detail: str) -> str:
    """A device's own words may hold anything."""
    return "".join(letter if letter.isprintable() else " " for letter in detail[:1000])


def _moon_window(settings: AgentSettings) -> MoonWindow | None:
    schedule = settings.schedule
    if Source.MOON not in schedule.sources:
        return None
    return MoonWindow(
        min_elevation_deg=schedule.min_elevation_deg,
        min_phase_deg=schedule.min_phase_deg,
        max_phase_deg=schedule.max_phase_deg,
    )
