"""Whether the dish is ours to move at this moment."""

from pathlib import Path
from typing import Any

from moongt_edge.clock import Clock
from moongt_edge.interruption import Hold, Then
from moongt_edge.settings import AgentSettings
from moongt_edge.site.bookings import Diary
from moongt_edge.site.feed import Feed
from moongt_edge.site.weather import WeatherWatch
from moongt_schemas.status import Component
from moongt_schemas.topics import Channel


class Interlock:
    """What cannot be read counts as a no."""

    def __init__(self, settings: AgentSettings, clock: Clock) -> None:
        self.diary = Diary(settings.bookings)
        self.weather = WeatherWatch(settings.weather, settings.station.altitude_m)
        self.inhibit_file = settings.inhibit_file or settings.state_dir / "inhibit"
        self._clock = clock
        self.feeds_by_topic: dict[str, Feed[Any]] = {}
        topics, station_id = settings.broker.topics, settings.station.id
        if settings.weather.topic:
            self.feeds_by_topic[topics.of(station_id, Channel.WEATHER)] = self.weather.feed
        if settings.bookings.topic:
            self.feeds_by_topic[topics.of(station_id, Channel.BOOKINGS)] = self.diary.feed

    def against_moving(self) -> Hold | None:
        """These forbid every move, parking included. The strictest comes first."""
        now_s = self._clock.now()
        if booked := self.diary.during(now_s, now_s):
            return Hold(f"{booked.name} is booked", Then.HANDS_OFF)
        if reason := inhibit_reason(self.inhibit_file):
            return Hold(reason, Then.STOP)
        if reason := self._clock.problem():
            return Hold(reason, Then.PARK_LATER, Component.CLOCK)
        if booked := self.diary.near(now_s, now_s):
            return Hold(f"{booked.name} is booked", Then.STOP)
        if reason := self.diary.unreadable():
            return Hold(reason, Then.PARK_LATER)
        return None

    def against_staying(self, hand_back_s: float = 0) -> Hold | None:
        """These end an observation, but let the dish park."""
        now_s = self._clock.now()
        if booked := self.diary.near(now_s, now_s + hand_back_s):
            return Hold(f"{booked.name} is booked", Then.PARK)
        if reason := self.diary.problem(now_s) or self.weather.problem(now_s):
            return Hold(reason, Then.PARK)
        return None


def inhibit_reason(path: Path) -> str | None:
    try:
        path.lstat()
    except FileNotFoundError:
        # A misspelt or unmounted folder would otherwise read as "not inhibited" for ever.
        return None if path.parent.is_dir() else f"the folder of the inhibit file {path} is missing"
    except OSError as error:
        return f"cannot look for the inhibit file {path}: {error.strerror}"
    return f"inhibited by {path}"
