"""Spherical geometry in degrees. Every function takes numbers or arrays."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

Values: TypeAlias = Any
"""A float or an array of floats; numpy's own types cannot say that a result follows its input."""

SKY_RATE_DEG_S = 360 / 86164.0905
"""The Earth's rotation. No source that we observe or avoid crosses the sky faster."""


class Direction(NamedTuple):
    """Azimuth from north through east, and airless elevation."""

    az_deg: Values
    el_deg: Values


def signed_deg(angle_deg: Values) -> Values:
    """The same angle, from -180 to 180."""
    return (angle_deg + 180) % 360 - 180


def separation_deg(one: Direction, other: Direction) -> Values:
    el_one, el_other = np.radians(one.el_deg), np.radians(other.el_deg)
    across = np.sin(np.radians(one.az_deg - other.az_deg) / 2) ** 2
    haversine = np.sin((el_one - el_other) / 2) ** 2 + np.cos(el_one) * np.cos(el_other) * across
    return np.degrees(2 * np.arcsin(np.sqrt(np.minimum(np.abs(haversine), 1))))


def offset(centre: Direction, across_deg: Values, up_deg: Values) -> Direction:
    """Go up, then sideways at that elevation. `across_deg` is the angle on the sky."""
    el_deg = centre.el_deg + up_deg
    sine = np.sin(np.radians(across_deg) / 2) / np.cos(np.radians(el_deg))
    turn_deg = np.degrees(2 * np.arcsin(np.minimum(np.maximum(sine, -1), 1)))
    return Direction(centre.az_deg + turn_deg, el_deg)


def from_equatorial(hour_deg: Values, declination_deg: Values, latitude_deg: float) -> Direction:
    hour, declination = np.radians(hour_deg), np.radians(declination_deg)
    latitude = np.radians(latitude_deg)
    meridian, pole = np.cos(declination) * np.cos(hour), np.sin(declination)
    east = -np.cos(declination) * np.sin(hour)
    north = pole * np.cos(latitude) - meridian * np.sin(latitude)
    up = pole * np.sin(latitude) + meridian * np.cos(latitude)
    return Direction(
        np.degrees(np.arctan2(east, north)) % 360, np.degrees(np.arctan2(up, np.hypot(east, north)))
    )


def to_equatorial(direction: Direction, latitude_deg: float) -> tuple[Values, Values]:
    """Hour angle, from -180 to 180, and declination. The rotation is its own inverse."""
    hour_deg, declination_deg = from_equatorial(*direction, latitude_deg)
    return signed_deg(hour_deg), declination_deg
