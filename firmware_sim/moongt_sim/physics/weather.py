"""Seasons, days and passing weather at a site."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from moongt_sim.physics.chance import Wander
from moongt_sim.settings import Climate, Site

_UNIT = NormalDist()
_DAY_S = 86400
_YEAR_S = 365.2425 * _DAY_S
_NORTHERN_MIDSUMMER_S = 202 * _DAY_S


@dataclass(frozen=True)
class Weather:
    temperature_c: float
    humidity_pct: float
    pressure_hpa: float
    wind_m_s: float = 0
    rain_mm_h: float = 0
    cloud_kg_m2: float = 0
    vapour_height_km: float = 2
    """Like the cloud, this cannot be seen from the ground."""


class WeatherModel:
    def __init__(self, site: Site, climate: Climate, rng: np.random.Generator) -> None:
        self._site, self._climate = site, climate
        self._wander = Wander(rng, *[(3 * 3600, 10 * _DAY_S)] * 5, (3600, 4 * _DAY_S), (180, 3600))

    def at(self, unix_s: float) -> Weather:
        climate, swing = self._climate, self._climate.variability
        season = math.cos(2 * math.pi * (unix_s - _NORTHERN_MIDSUMMER_S) / _YEAR_S)
        summer = season * math.sin(math.radians(self._site.latitude_deg))
        afternoon = math.cos(
            2 * math.pi * (unix_s / _DAY_S + (self._site.longitude_deg - 225) / 360)
        )
        levels = self._wander.over(np.array([float(unix_s)]))[:, 0].tolist()
        warmth, moisture, pressure, wind, depth, storm, patches = levels
        cloud = _excess(storm, max(climate.cloud_fraction, climate.rain_fraction))
        rain_mm_h = 8 * _excess(storm, climate.rain_fraction) ** 1.5
        damp = math.log(climate.humidity_pct / (100 - climate.humidity_pct)) + cloud
        damp += swing * (0.5 * moisture - 0.5 * afternoon - 0.4 * summer)
        warmth_c = swing * (13 * summer + 3.5 * afternoon + 2.5 * warmth)
        sea_level_hpa = 1013.25 + swing * 7 * pressure
        return Weather(
            temperature_c=min(climate.temperature_c + warmth_c, 55),
            humidity_pct=100 / (1 + math.exp(-damp)),
            pressure_hpa=sea_level_hpa * (1 - self._site.altitude_m / 44331) ** 5.2559,
            wind_m_s=min(climate.wind_m_s * math.exp(swing * 0.45 * wind), 70),
            rain_mm_h=rain_mm_h,
            cloud_kg_m2=0.25 * cloud * math.exp(0.3 * patches),
            vapour_height_km=2 * math.exp(swing * 0.15 * depth),
        )


def _excess(level: float, fraction: float) -> float:
    """How far a unit Gaussian is above the threshold that it passes for `fraction` of the time."""
    return max(0.0, level - _UNIT.inv_cdf(1 - fraction)) if fraction else 0.0
