"""The topic tree: `<root>/v1/<station>/<channel>[/...]`."""

import re
from dataclasses import dataclass
from enum import StrEnum

from moongt_schemas.alarm import FLEET
from moongt_schemas.base import ID_PATTERN

DEFAULT_ROOT = "moongt"
ANY = "+"

_STATION = re.compile(ID_PATTERN)


class Channel(StrEnum):
    STATUS = "status"
    RAW = "raw"
    ACK = "ack"
    RESULT = "result"
    ALARM = "alarm"
    EVENT = "event"
    COMMAND = "cmd"
    WEATHER = "weather"
    BOOKINGS = "bookings"


LEVELS_BELOW: dict[Channel, tuple[str, ...]] = {
    Channel.ALARM: ("kind",),
    Channel.COMMAND: ("type", "id"),
}


@dataclass(frozen=True)
class Address:
    """A topic, taken apart."""

    station: str
    channel: Channel
    levels: tuple[str, ...] = ()


@dataclass(frozen=True)
class Topics:
    """Builds and reads the topics under one root."""

    root: str = DEFAULT_ROOT

    def of(self, station: str, channel: Channel, *levels: str) -> str:
        """A topic, or a filter where the station is `ANY` or lower levels are left out."""
        wildcards = [ANY] * (len(LEVELS_BELOW.get(channel, ())) - len(levels))
        return "/".join([self.root, "v1", station, channel, *levels, *wildcards])

    def parse(self, topic: str) -> Address | None:
        """None for a topic outside the tree."""
        prefix = f"{self.root}/v1/"
        parts = topic.removeprefix(prefix).split("/")
        if not topic.startswith(prefix) or len(parts) < 2:
            return None
        station, name, *levels = parts
        try:
            channel = Channel(name)
        except ValueError:
            return None
        named = station == FLEET or _STATION.fullmatch(station)
        if not named or len(levels) != len(LEVELS_BELOW.get(channel, ())):
            return None
        return Address(station, channel, tuple(levels))
