"""Where things really are and where the dish really went, by no code of the agent's."""

import json
import math
from datetime import UTC, datetime
from functools import cache

import erfa
import numpy as np

from moongt_sim.physics.ephemeris import SOURCES, Ephemeris
from moongt_sim.settings import Site

ZENITH = (180, 90)
"""Where the simulated dish starts."""


def unix_s(text):
    return datetime.fromisoformat(text).timestamp()


def iso(time_s):
    return datetime.fromtimestamp(time_s, UTC).isoformat()


def apart_deg(one, other):
    """Between (azimuth, elevation) pairs, of numbers or arrays."""
    return np.degrees(erfa.seps(*np.radians(one), *np.radians(other)))


@cache
def _ephemeris(**site):
    return Ephemeris(Site(**site))


def true_direction(source, time_s, **site):
    """Airless. The default site is the simulator's."""
    places, row = _ephemeris(**site).places(np.array([time_s])), SOURCES.index(source)
    return math.degrees(places.azimuth_rad[row, 0]) % 360, math.degrees(
        places.elevation_rad[row, 0]
    )


def position(sim):
    dish = sim.dish()
    return dish["az_deg"], dish["el_deg"]


def stands_at(sim, where):
    """There, and not on its way elsewhere. It may still ring."""
    dish = sim.dish()
    target = dish["target_az_deg"], dish["target_el_deg"]
    return max(math.dist(position(sim), where), math.dist(target, where)) < 0.1


def follow_the_sun(rig):
    """A list that fills with the dish's true distance from the Sun, twice a simulated second."""
    distances_deg = []
    rig.watchers.append(
        lambda: distances_deg.append(apart_deg(position(rig.sim), rig.sim.where("sun")))
    )
    return distances_deg


def book(path, *passes):
    """Each pass is a start and an end in Unix seconds."""
    bookings = [{"start_utc": iso(start_s), "end_utc": iso(end_s)} for start_s, end_s in passes]
    path.write_text(json.dumps({"bookings": bookings}))
