"""The Moon, the Sun and the bright radio sources, from Skyfield and files installed with it."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

import numpy as np
from skyfield.api import Star, load, load_file, wgs84
from skyfield.framelib import ecliptic_J2000_frame

from moongt_edge.sky.angles import SKY_RATE_DEG_S, Direction, Values, from_equatorial
from moongt_schemas.errors import InputError
from moongt_schemas.observation import Source
from moongt_schemas.station import Station

DAY_S = 86400
NODE_S = 900
"""Hour angle and declination are so nearly linear that this costs under 0.001°."""
_NODES_S = np.arange(0, DAY_S + 1, NODE_S)
FIRST_DAY, LAST_DAY = 0, 30_590
"""1970 to October 2053, where DE421 ends."""

RADIO_SOURCES_J2000_DEG = {
    "Cas A": (350.85, 58.815),
    "Cyg A": (299.868, 40.734),
    "Tau A": (83.633, 22.015),
    "Vir A": (187.706, 12.391),
    "Orion A": (83.82, -5.39),
    "M17": (275.11, -16.18),
    "Sgr A": (266.417, -29.008),
    "Cen A": (201.365, -43.019),
}


@dataclass(frozen=True)
class _Day:
    hour_deg: dict[str, Values]
    declination_deg: dict[str, Values]
    phase_deg: Values


class Sky:
    """Airless apparent directions for Unix times.

    Skyfield is asked once for each day; everything else is interpolated.
    """

    def __init__(self, station: Station) -> None:
        self.latitude_deg = station.latitude_deg
        self._site = _planets()["earth"] + wgs84.latlon(
            station.latitude_deg, station.longitude_deg, elevation_m=station.altitude_m
        )
        self._day = lru_cache(maxsize=4)(self._compute_day)

    def direction(self, body: str, time_s: Values) -> Direction:
        """`body` is a `Source` or a name in `RADIO_SOURCES_J2000_DEG`."""
        name = "Cas A" if body == Source.CAS_A else body
        hour_deg = self._at(time_s, lambda day: day.hour_deg[name])
        declination_deg = self._at(time_s, lambda day: day.declination_deg[name])
        return from_equatorial(hour_deg, declination_deg, self.latitude_deg)

    def moon_phase_deg(self, time_s: Values) -> Values:
        """The Moon's ecliptic longitude less the Sun's: 0 when new, 90 at first quarter."""
        return self._at(time_s, lambda day: day.phase_deg) % 360

    def _at(self, time_s: Values, table_of: Callable[[_Day], Values]) -> Values:
        """Each day's angles are unwrapped on their own, so no interval may span two days."""
        if not isinstance(time_s, np.ndarray):  # Every move asks, and numpy is slow at one number.
            day, second = divmod(float(time_s), DAY_S)
            table, node = table_of(self._day(int(day))), int(second // NODE_S)
            before, after = table.item(node), table.item(node + 1)
            return before + (after - before) * (second / NODE_S - node)
        days, seconds = np.divmod(time_s, DAY_S)
        values = np.empty(time_s.shape)
        for day in range(int(days.min()), int(days.max()) + 1):
            today = days == day
            values[today] = np.interp(seconds[today], _NODES_S, table_of(self._day(day)))
        return values

    def _compute_day(self, day: int) -> _Day:
        if not FIRST_DAY <= day <= LAST_DAY:
            raise InputError("the ephemeris covers 1970 to 2053; check the date")
        # Whole days apart from seconds: Skyfield counts leap seconds in a large `second`.
        times = _timescale().utc(1970, 1, 1 + day, 0, 0, _NODES_S)
        observer = self._site.at(times)
        hour_deg, declination_deg, longitude_deg = {}, {}, {}
        for body in (Source.MOON, Source.SUN):
            # Light is bent by the Sun, Jupiter and Saturn by far less than we can point.
            place = observer.observe(_planets()[body.value]).apparent(deflectors=())
            hour, declination, _ = place.hadec()
            hour_deg[body.value] = np.unwrap(hour.degrees, period=360)
            declination_deg[body.value] = declination.degrees
            longitude_deg[body] = place.frame_latlon(ecliptic_J2000_frame)[1].degrees
        for name, start_deg, fixed_deg in self._radio_sources(times[0]):
            hour_deg[name] = start_deg + SKY_RATE_DEG_S * _NODES_S
            declination_deg[name] = np.full(_NODES_S.shape, fixed_deg)
        phase_deg = np.unwrap(longitude_deg[Source.MOON] - longitude_deg[Source.SUN], period=360)
        return _Day(hour_deg, declination_deg, phase_deg)

    def _radio_sources(self, time: Any) -> list[tuple[str, float, float]]:
        ra_deg, dec_deg = np.transpose(list(RADIO_SOURCES_J2000_DEG.values()))
        stars = Star(ra_hours=ra_deg / 15, dec_degrees=dec_deg)
        hour, declination, _ = self._site.at(time).observe(stars).apparent(deflectors=()).hadec()
        return list(zip(RADIO_SOURCES_J2000_DEG, hour.degrees, declination.degrees, strict=True))


def earth_rotation_note(now: datetime) -> str:
    """The age of Skyfield's table of UT1, which is worth knowing but never a reason to stop."""
    timescale = _timescale()
    end = timescale.tt_jd(timescale.delta_t_table[0][-1]).utc_datetime()
    if now <= end:
        return f"the Earth-rotation table runs until {end:%Y-%m-%d}"
    return (
        f"the Earth-rotation table ended {(now - end).days} days ago; "
        "its forecast is used, which costs under 0.004° of pointing"
    )


@cache
def _planets() -> Any:
    # Not by skyfield_data's own helper, which warns of an expired file that we do not read.
    return load_file(str(files("skyfield_data") / "data" / "de421.bsp"))


@cache
def _timescale() -> Any:
    return load.timescale(builtin=True)
