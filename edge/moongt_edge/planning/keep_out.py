"""Parts of the sky where a reading would be spoiled."""

import numpy as np

from moongt_edge.mount.horizon import Horizon
from moongt_edge.settings import AgentSettings
from moongt_edge.sky.angles import Direction, Values, separation_deg
from moongt_edge.sky.ephemeris import RADIO_SOURCES_J2000_DEG, Sky
from moongt_edge.sky.geostationary import distance_to_arc_deg
from moongt_schemas.observation import Source

SUN_MARGIN_DEG = 3
"""Beyond the guard's own circle, so that the Sun cannot drift onto a dish that runs late."""


class KeepOut:
    def __init__(self, settings: AgentSettings, sky: Sky, at_least_deg: float) -> None:
        """`at_least_deg` is the procedure's own distance from other sources."""
        rules, beam_deg = settings.keep_out, settings.beam_deg
        self._sky = sky
        self._horizon = Horizon(settings.mount.horizon)
        self._beam_deg = beam_deg
        self._arc_deg = rules.geostationary_deg
        sources_deg = max(rules.radio_sources_deg + 2 * beam_deg, at_least_deg)
        self._radius_deg: dict[str, float] = {
            Source.SUN: max(rules.sun_deg + SUN_MARGIN_DEG, sources_deg),
            Source.MOON: sources_deg,
            **dict.fromkeys(
                RADIO_SOURCES_J2000_DEG if rules.radio_sources_deg else (), sources_deg
            ),
        }

    def intruder(self, source: Source, where: Direction, time_s: Values) -> str | None:
        """What is too near to any of these directions, each at its own time."""
        if np.any(where.el_deg < self._horizon.elevation_deg(where.az_deg) + self._beam_deg):
            return "the horizon mask"
        if np.any(distance_to_arc_deg(where, self._sky.latitude_deg) < self._arc_deg):
            return "the geostationary arc (keep_out.geostationary_deg)"
        own_name = "Cas A" if source is Source.CAS_A else source
        for body, radius_deg in self._radius_deg.items():
            if body == own_name:
                continue
            other = self._sky.direction(body, time_s)
            if np.any((separation_deg(where, other) < radius_deg) & (other.el_deg > -2)):
                return name_of(body)
        return None


def name_of(body: str) -> str:
    names: dict[str, str] = {Source.MOON: "the Moon", Source.SUN: "the Sun", Source.CAS_A: "Cas A"}
    return names.get(body, body)
