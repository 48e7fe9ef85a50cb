"""One antenna under one sky: the noise that it delivers, and its true G/T."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from moongt_sim.physics import air, sources
from moongt_sim.physics.arrays import Floats, interpolate
from moongt_sim.physics.beam import Aperture, Beam, beam_of
from moongt_sim.physics.chance import Slots, Wander
from moongt_sim.physics.ephemeris import SOURCES, Ephemeris, lunar_phase
from moongt_sim.physics.weather import Weather, WeatherModel
from moongt_sim.settings import Health, Settings

REFERENCE_ELEVATION_DEG = 5.0

_AIR_KNOT_S = 120
_DISC_S = 120
"""In this time the Moon's flux changes by about 0.001 dB."""
_SCENE_S = 300
"""Sources and the beam are frozen for at most this long within one call."""
_TRACK_KNOT_S = 15
"""A source's track is straight to 0.03 arcseconds for this long."""
_BURST_S = 2.0
_GAIN_DB_PER_K = -0.02
_GUST_DEG_PER_M2_S2 = 2e-5


@dataclass(frozen=True)
class Truth:
    """At one time and elevation. G/T is on the beam's axis and leaves interference out."""

    gt_dbk: float
    gt_ref_dbk: float
    """At 5° elevation."""
    gt_standard_dbk: float
    """At this elevation in clear, standard air, so that only a fault moves it."""
    gain_dbi: float
    hpbw_deg: float
    system_k: float
    air_loss_db: float
    cloud_kg_m2: float
    rain_mm_h: float
    moon_k: float
    moon_flux_jy: float
    moon_phase_deg: float
    pointing_az_deg: float
    pointing_el_deg: float
    interference_k: float


class Antenna:
    """Positions are the encoders': the beam is off by the pointing error, and the air refracts."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._dish = settings, settings.dish
        rng = np.random.default_rng([settings.seed, 0])
        self.ephemeris = Ephemeris(settings.site)
        self._weather = WeatherModel(settings.site, settings.climate, rng)
        self._drift_and_gusts = Wander(rng, (60, 6 * 3600), (1, 30))
        self._burst_onset, self._burst_size = Slots(rng, _BURST_S), Slots(rng, _BURST_S)
        self._flicker = Slots(rng, 1.0)
        self._feed = 10 ** (-self._dish.feed_loss_db / 10)
        self._forced_weather: dict[str, float] = {}
        self._air_knot = lru_cache(maxsize=16)(self._compute_air_knot)
        self._air_table = lru_cache(maxsize=2)(self._compute_air_table)
        self._tracks = lru_cache(maxsize=2)(self._compute_tracks)
        self._discs = lru_cache(maxsize=4)(self._compute_discs)

    def force_weather(self, **values: float) -> None:
        """Hold some fields of the weather, and release the others."""
        self._forced_weather = values
        for cached in (self._air_knot, self._air_table, self._tracks):
            cached.cache_clear()

    def weather(self, unix_s: float) -> Weather:
        return replace(self._weather.at(unix_s), **self._forced_weather)

    def health(self, unix_s: float) -> Health:
        started = [step for step in self._settings.degrade if unix_s >= step.at_utc.timestamp()]
        if not started:
            return self._dish
        values = {name: getattr(self._dish, name) for name in Health.model_fields}
        for step in started:
            days = (unix_s - step.at_utc.timestamp()) / 86400
            share = days / step.over_days if days < step.over_days else 1
            for name in values:
                values[name] += share * getattr(step, name)
        return Health.model_construct(**values)

    def apparent(self, source: str, unix_s: Floats) -> tuple[Floats, Floats]:
        """Azimuth and refracted elevation of a source, in degrees."""
        places, row = self.ephemeris.places(unix_s), SOURCES.index(source)
        elevation = places.elevation_rad[row]
        bending = air.refraction_rad(self.column(float(unix_s.mean())), elevation)
        return np.degrees(places.azimuth_rad[row]) % 360, np.degrees(elevation + bending)

    def column(self, unix_s: float) -> air.Column:
        return self._air_knot(round(unix_s / _AIR_KNOT_S))[0]

    def disc(self, source: str, unix_s: float) -> sources.Disc:
        return self._discs(round(unix_s / _DISC_S) * _DISC_S)[SOURCES.index(source)]

    def density_mw_hz(self, unix_s: Floats, az_deg: Floats, el_deg: Floats) -> Floats:
        """Mean noise power per hertz at the analyser's input. Times must ascend."""
        if unix_s[-1] - unix_s[0] > _SCENE_S:
            halves = slice(len(unix_s) // 2), slice(len(unix_s) // 2, None)
            return np.concatenate(
                [self.density_mw_hz(unix_s[half], az_deg[half], el_deg[half]) for half in halves]
            )
        middle_s = float(unix_s[0] + unix_s[-1]) / 2
        health = self.health(middle_s)
        column, wind_m_s = self._air_over(unix_s)
        drift, gusts = self._drift_and_gusts.over(unix_s)
        gust_deg = _GUST_DEG_PER_M2_S2 * wind_m_s**2 * gusts
        elevation = np.radians(el_deg + health.pointing_el_deg + gust_deg)
        transmitted = air.transmission(column, elevation)
        kelvins = self._system_k(health, column, elevation, transmitted)
        kelvins += transmitted * self._sources_k(health, unix_s, np.radians(az_deg), elevation)
        kelvins += self._interference_k(health, unix_s, elevation)
        gain_db = self._dish.gain_drift_db * drift
        gain_db += self._dish.receiver_gain_db + _GAIN_DB_PER_K * (column.ground_k - 288)
        density: Floats = 1e3 * sources.BOLTZMANN_J_K * kelvins * 10 ** (gain_db / 10)
        return density

    def truth(self, unix_s: float, elevation_deg: float) -> Truth:
        health, column, weather = self.health(unix_s), self.column(unix_s), self.weather(unix_s)
        gain_dbi, hpbw_deg = self._beam(health).peak
        elevations = np.radians([elevation_deg, REFERENCE_ELEVATION_DEG])
        transmitted = air.transmission(column, elevations)
        system_k = self._system_k(health, column, elevations, transmitted)
        clear = _standard_air(self._dish.frequency_hz)
        standard_k = self._system_k(health, clear, elevations, air.transmission(clear, elevations))
        moon = self.disc("moon", unix_s)
        return Truth(
            gt_dbk=gain_dbi - 10 * math.log10(system_k[0]),
            gt_ref_dbk=gain_dbi - 10 * math.log10(system_k[1]),
            gt_standard_dbk=gain_dbi - 10 * math.log10(standard_k[0]),
            gain_dbi=gain_dbi,
            hpbw_deg=hpbw_deg,
            system_k=float(system_k[0]),
            air_loss_db=-10 * math.log10(max(transmitted[0], 1e-30)),
            cloud_kg_m2=weather.cloud_kg_m2,
            rain_mm_h=weather.rain_mm_h,
            moon_k=moon.mean_k,
            moon_flux_jy=moon.flux_jy(self._dish.frequency_hz),
            moon_phase_deg=lunar_phase(unix_s)[0],
            pointing_az_deg=health.pointing_az_deg,
            pointing_el_deg=health.pointing_el_deg,
            interference_k=health.interference_k,
        )

    def _system_k(
        self, health: Health, column: air.Column, elevation: Floats, transmitted: Floats
    ) -> Floats:
        """On empty sky, at the receiver's input, which is also where the gain is counted."""
        rise = np.sin(elevation)
        # Power that passes a subreflector lies around the beam, and half of it ends on the ground
        # when the dish looks at the horizon.
        on_ground = 0.1 + 0.4 * np.exp(-np.maximum(rise, -0.1) / 0.25)
        sky_k = air.sky_k(column, transmitted)
        ground_k = 0.9 * column.ground_k
        antenna_k = sky_k + self._dish.spillover * on_ground * (ground_k - sky_k)
        feed_k = (1 - self._feed) * column.ground_k
        return self._feed * antenna_k + feed_k + max(health.receiver_k, 0)

    def _sources_k(
        self, health: Health, unix_s: Floats, azimuth: Floats, elevation: Floats
    ) -> Floats:
        middle_s = float(unix_s[0] + unix_s[-1]) / 2
        start_s, tracks = self._tracks(round(middle_s / _AIR_KNOT_S))
        east, north, up = interpolate(tracks, (unix_s - start_s) / _TRACK_KNOT_S)
        cos_az, sin_az = np.cos(azimuth), np.sin(azimuth)
        ahead, cos, sin = east * sin_az + north * cos_az, np.cos(elevation), np.sin(elevation)
        x = east * cos_az - north * sin_az - math.radians(health.pointing_az_deg)
        y = up * cos - ahead * sin
        angle = np.arctan2(np.hypot(x, y), ahead * cos + up * sin)
        discs = self._discs(round(middle_s / _DISC_S) * _DISC_S)
        kelvins: Floats = (self._beam(health).antenna_k(discs, x, y, angle) * (up > 0)).sum(axis=0)
        return kelvins

    def _interference_k(self, health: Health, unix_s: Floats, elevation: Floats) -> Floats | float:
        if health.interference_k <= 0 and health.bursts_per_hour <= 0:
            return 0.0
        bursting = self._burst_onset.over(unix_s) < health.bursts_per_hour * _BURST_S / 3600
        burst_k = -self._dish.burst_k * np.log(self._burst_size.over(unix_s))
        flicker_k = -max(health.interference_k, 0) * np.log(self._flicker.over(unix_s))
        # Transmitters stand on the ground, so they are stronger at low elevation.
        kelvins: Floats = (bursting * burst_k + flicker_k) * (1 + np.cos(elevation) ** 4)
        return kelvins

    def _beam(self, health: Health) -> Beam:
        dish = self._dish
        return beam_of(
            Aperture(
                dish.diameter_m,
                dish.frequency_hz,
                dish.edge_taper_db,
                dish.blockage,
                dish.strut_width,
                illumination=dish.illumination,
                efficiency=self._feed * (1 - dish.spillover),
                # Rounded, so that a slow ramp does not need a new pattern for every sweep.
                defocus_rad=round(health.defocus_rad, 3),
                astigmatism_rad=round(health.astigmatism_rad, 3),
                coma_rad=round(health.coma_rad, 3),
                surface_mm=round(health.surface_mm, 3),
            )
        )

    def _air_over(self, unix_s: Floats) -> tuple[air.Column, float]:
        """A column whose fields are arrays over time, and the wind."""
        steps = unix_s / _AIR_KNOT_S
        first = math.floor(steps[0])
        table = self._air_table(first, math.floor(steps[-1]) + 1)
        return air.Column(*interpolate(table, steps - first)), self._air_knot(first)[1]

    def _compute_air_table(self, first: int, last: int) -> Floats:
        return np.array([self._air_knot(step)[0] for step in range(first, last + 1)]).T

    def _compute_tracks(self, step: int) -> tuple[float, Floats]:
        """Refracted directions through any scene centred near an air knot, and their first time.

        Indexed by axis (east, north, up), source and time.
        """
        reach = math.ceil((_SCENE_S + _AIR_KNOT_S) / 2 / _TRACK_KNOT_S) + 1
        times = step * _AIR_KNOT_S + _TRACK_KNOT_S * np.arange(-reach, reach + 1, dtype=np.float64)
        places = self.ephemeris.places(times)
        azimuth, airless = places.azimuth_rad, places.elevation_rad
        height = airless + air.refraction_rad(self._air_knot(step)[0], airless)
        level = np.cos(height)
        return times[0], np.array(
            [level * np.sin(azimuth), level * np.cos(azimuth), np.sin(height)]
        )

    def _compute_air_knot(self, step: int) -> tuple[air.Column, float]:
        weather = self.weather(step * _AIR_KNOT_S)
        return air.column(weather, self._dish.frequency_hz), weather.wind_m_s

    def _compute_discs(self, unix_s: float) -> tuple[sources.Disc, ...]:
        sky, frequency_hz = self._settings.sky, self._dish.frequency_hz
        moon_km, sun_km, _ = self.ephemeris.places(np.array([float(unix_s)])).distance_km[:, 0]
        phase_deg, sun_distance_au = lunar_phase(unix_s)
        moon = sources.moon(
            sky,
            frequency_hz,
            distance_km=moon_km,
            phase_deg=phase_deg,
            sun_distance_au=sun_distance_au,
            west_rad=self.ephemeris.lunar_west_rad(unix_s) if sky.moon_hot_spot else 0,
        )
        sun = sources.sun(sky, frequency_hz, sun_km)
        return moon, sun, sources.cas_a(sky, frequency_hz, unix_s)


@lru_cache(maxsize=16)
def _standard_air(frequency_hz: float) -> air.Column:
    return air.column(
        Weather(temperature_c=15, humidity_pct=59, pressure_hpa=1013.25), frequency_hz
    )
