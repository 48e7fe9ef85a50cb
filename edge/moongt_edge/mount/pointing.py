"""Between the airless sky and the numbers that the rotator takes."""

from dataclasses import dataclass
from typing import Self

from moongt_edge.devices.interfaces import Position
from moongt_edge.settings import MountSettings
from moongt_edge.sky.angles import Direction, Values, signed_deg
from moongt_edge.sky.refraction import lift_deg, refractivity
from moongt_schemas.weather import Weather


@dataclass(frozen=True)
class Pointing:
    az_offset_deg: float
    el_offset_deg: float
    refractivity: float

    @classmethod
    def of(cls, mount: MountSettings, weather: Weather) -> Self:
        air = refractivity(weather) if mount.refraction else 0
        return cls(mount.az_offset_deg, mount.el_offset_deg, air)

    def axes_deg(self, direction: Direction) -> tuple[Values, Values]:
        """Azimuth and elevation for the rotator, before the cable wrap is chosen."""
        el_deg = direction.el_deg + lift_deg(direction.el_deg, self.refractivity)
        return direction.az_deg + self.az_offset_deg, el_deg + self.el_offset_deg

    def to_mount(self, direction: Direction, near_az_deg: float) -> Position:
        """On the turn of the cable wrap that holds `near_az_deg`."""
        az_deg, el_deg = self.axes_deg(direction)
        return Position(float(near_az_deg + signed_deg(az_deg - near_az_deg)), float(el_deg))

    def to_sky(self, position: Position) -> Direction:
        el_deg = lifted_deg = position.el_deg - self.el_offset_deg
        for _ in range(3):
            el_deg = lifted_deg - lift_deg(el_deg, self.refractivity)
        return Direction((position.az_deg - self.az_offset_deg) % 360, float(el_deg))
