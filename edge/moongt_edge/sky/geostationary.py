"""The arc of geostationary satellites."""

import numpy as np

from moongt_edge.sky.angles import Direction, Values, to_equatorial

ORBIT_EARTH_RADII = 42164 / 6371


def distance_to_arc_deg(direction: Direction, latitude_deg: float) -> Values:
    """The difference in declination, which is nearly constant along the arc."""
    hour_deg, declination_deg = to_equatorial(direction, latitude_deg)
    hour, latitude = np.radians(hour_deg), np.radians(latitude_deg)
    # From the station to the orbit, in Earth radii, as projected on the equator's plane.
    from_axis = np.cos(latitude)
    reach = np.sqrt(ORBIT_EARTH_RADII**2 - (from_axis * np.sin(hour)) ** 2)
    reach -= from_axis * np.cos(hour)
    return np.abs(declination_deg - np.degrees(np.arctan2(-np.sin(latitude), reach)))
