"""Spherical geometry in degrees. Every function takes numbers or arrays."""

import math
from types import SimpleNamespace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

Values: TypeAlias = Any
"""A float or an array of floats; numpy's own types cannot say that a result follows its input."""

SKY_RATE_DEG_S = 360 / 86164.0905
"""The Earth's rotation. No source that we observe or avoid crosses the sky faster."""

_SCALAR = SimpleNamespace(**vars(math), minimum=min, maximum=max)


class Direction(NamedTuple):
    """Azimuth from north through east, and airless elevation."""

    az_deg: Values
    el_deg: Values


def signed_deg(angle_deg: Values) -> Values:
    """The same angle, from -180 to 180."""
    return (angle_deg + 180) % 360 - 180


def maths(value: Values) -> Any:
    """numpy, or for one number the same names from `math`, which is ten times as fast at it."""
    return _SCALAR if isinstance(value, float) else np


def separation_deg(one: Direction, other: Direction) -> Values:
    turn_deg = one.az_deg - other.az_deg
    m = maths(turn_deg)
    el_one, el_other = m.radians(one.el_deg), m.radians(other.el_deg)
    across = m.cos(el_one) * m.cos(el_other) * m.sin(m.radians(turn_deg) / 2) ** 2
    haversine = m.sin((el_one - el_other) / 2) ** 2 + across
    return m.degrees(2 * m.asin(m.sqrt(m.minimum(abs(haversine), 1))))


def offset(centre: Direction, across_deg: Values, up_deg: Values) -> Direction:
    """Go up, then sideways at that elevation. `across_deg` is the angle on the sky."""
    el_deg = centre.el_deg + up_deg
    m = maths(el_deg + across_deg)
    sine = m.sin(m.radians(across_deg) / 2) / m.cos(m.radians(el_deg))
    turn_deg = m.degrees(2 * m.asin(m.minimum(m.maximum(sine, -1), 1)))
    return Direction(centre.az_deg + turn_deg, el_deg)


def from_equatorial(hour_deg: Values, declination_deg: Values, latitude_deg: float) -> Direction:
    m = maths(hour_deg)
    hour, declination = m.radians(hour_deg), m.radians(declination_deg)
    latitude = math.radians(latitude_deg)
    meridian, pole = m.cos(declination) * m.cos(hour), m.sin(declination)
    east = -m.cos(declination) * m.sin(hour)
    north = pole * math.cos(latitude) - meridian * math.sin(latitude)
    up = pole * math.sin(latitude) + meridian * math.cos(latitude)
    az, el = m.atan2(east, north), m.atan2(up, m.hypot(east, north))
    return Direction(m.degrees(az) % 360, m.degrees(el))


def to_equatorial(direction: Direction, latitude_deg: float) -> tuple[Values, Values]:
    """Hour angle, from -180 to 180, and declination. The rotation is its own inverse."""
    hour_deg, declination_deg = from_equatorial(*direction, latitude_deg)
    return signed_deg(hour_deg), declination_deg
