"""How long the Moon stood where a station means to observe it."""

from datetime import datetime

import numpy as np

from moongt_cloud.geometry.sky import Site, lunar_phase_deg, track
from moongt_schemas.errors import InputError
from moongt_schemas.observation import Source
from moongt_schemas.station import Station
from moongt_schemas.status import MoonWindow

_STEP_S = 1800
_LONGEST_S = 366 * 86400


def moon_hours(
    station: Station, window: MoonWindow, start_utc: datetime, end_utc: datetime
) -> float:
    site = Site(station.latitude_deg, station.longitude_deg, station.altitude_m)
    end_s = end_utc.timestamp()
    time_s = np.arange(max(start_utc.timestamp(), end_s - _LONGEST_S), end_s, _STEP_S)
    try:
        risen = track(Source.MOON, site, time_s).elevation_deg >= window.min_elevation_deg
        phase_deg = lunar_phase_deg(site, time_s)
    except InputError:
        return 0  # The station's clock lies outside the ephemeris.
    after, before = phase_deg >= window.min_phase_deg, phase_deg <= window.max_phase_deg
    bright = after & before if window.min_phase_deg <= window.max_phase_deg else after | before
    return int(np.count_nonzero(risen & bright)) * _STEP_S / 3600
