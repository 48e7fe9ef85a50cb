"""Synthetic observations of the Moon with a known G/T. Places are Skyfield's and air is itur's."""

from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from importlib import resources

import numpy as np
from itur.models import itu453, itu676
from skyfield import almanac
from skyfield.api import load, load_file, wgs84

from benchmarks.accuracy.optics import Aperture, FarField
from moongt_cloud.geometry.sky import Site
from moongt_cloud.radiometry.air import Air
from moongt_cloud.reduction.inputs import Dish, Samples

_START = datetime(2026, 1, 1, tzinfo=UTC)
_BACKGROUND_K = 2.725
_EFFICIENCY = 0.85
_BANDWIDTH_HZ = 1e6
_DRIFT_IN_100_S = 0.001
_SOUND, _MATERA, _MILD = Aperture(), Site(40.649, 16.704, 537), Air(15, 60, 950)


@dataclass(frozen=True)
class Setting:
    diameter_m: float = 11.28
    frequency_ghz: float = 8.1775
    aperture: Aperture = _SOUND
    site: Site = _MATERA
    day: int = 88
    """Of 2026. The observation starts when the Moon next stands high and far from the Sun."""
    air: Air = _MILD
    receiver_k: float = 65
    pointing: tuple[float, float] = (0.08, -0.1)
    """The error, in λ/D."""
    limb: float = 0.14
    tilt: float = 0
    cut_points: int = 120
    cut_beams: float = 3.3
    """How far the cuts run past the limb, in λ/D."""


class Scene:
    """Two cuts, six pairs on the Moon and 5° beside it, and the sky at 5° elevation."""

    def __init__(self, setting):
        self.setting = setting
        self.dish = Dish(setting.diameter_m, setting.frequency_ghz * 1e9)
        wavelengths = setting.diameter_m * setting.frequency_ghz / 0.299792458
        cuts = 2 * setting.cut_points
        self.kind = np.repeat(["scan_az", "scan_el"], cuts // 2).tolist()
        self.kind += ["on", "off"] * 6 + ["ref"] * 4
        kind = np.array(self.kind)
        self._dwell_s = np.where(np.arange(len(kind)) < cuts, 0.2, 1.0)
        elapsed_s = np.cumsum(np.where(self._dwell_s < 1, 48 / cuts, 4.0))
        start_s = _start_s(setting.site, setting.day)
        self.time_s = start_s + elapsed_s

        moon_el, moon_az, distance = _moon(setting.site, start_s, elapsed_s).altaz()
        radius_rad = np.arcsin(1737.4 / distance.km.mean())
        line = np.linspace(-1, 1, cuts // 2) * (radius_rad + setting.cut_beams / wavelengths)
        across, up = np.zeros((2, len(kind)))
        across[: cuts // 2], up[cuts // 2 : cuts] = line, line
        across[kind == "off"] = across[kind == "ref"] = np.radians(5)
        az = moon_az.radians + across / np.cos(moon_el.radians)
        el = np.where(kind == "ref", np.radians(5), moon_el.radians + up)
        self.azimuth_deg, self.elevation_deg = np.degrees(az) % 360, np.degrees(el)

        turn, level, high = moon_az.radians - az, np.cos(moon_el.radians), np.sin(moon_el.radians)
        x = wavelengths * level * np.sin(turn) + setting.pointing[0]
        y = wavelengths * (high * np.cos(el) - level * np.cos(turn) * np.sin(el))
        y += setting.pointing[1]
        radius = wavelengths * radius_rad
        beam = FarField(setting.aperture, 2 * radius + setting.cut_beams + 3)
        bright = beam.on_disc(radius, x, y, limb=setting.limb, tilt=setting.tilt)
        moon_k = _brightness_k(setting.frequency_ghz, start_s)
        collected_k = moon_k * bright - _BACKGROUND_K * beam.on_disc(radius, x, y)
        ideal_gain = _EFFICIENCY * (np.pi * wavelengths) ** 2
        zenith_db = _zenith_db(setting.frequency_ghz, setting.air)
        passed = 10 ** (-zenith_db / np.sin(el) / 10)
        ground_k = setting.air.temperature_c + 273.15
        system_k = setting.receiver_k + 0.95 * ground_k * (1 - passed) + _BACKGROUND_K * passed
        system_k += 0.04 * ground_k * np.exp(-el / 0.4)
        moon_passed = 10 ** (-zenith_db / high / 10)
        self._kelvins = system_k + moon_passed * collected_k * ideal_gain * radius_rad**2 / 4

        gain = ideal_gain * beam.peak
        self.gt_dbk = 10 * np.log10(gain / system_k[kind == "on"].mean())
        self.gt_ref_dbk = 10 * np.log10(gain / system_k[-1])
        self.hpbw_deg = float(np.degrees(beam.hpbw() / wavelengths))
        self.offset_deg = np.degrees(np.array(setting.pointing) / wavelengths)
        self.k2 = beam.peak / float(beam.on_disc(radius, np.zeros(1), np.zeros(1))[0])
        """Eq. 8, as a vendor would work it out from the pattern."""

    def power_dbm(self, seed):
        """With radiometer noise, and a gain that wanders."""
        rng = np.random.default_rng(seed)
        noise = rng.normal(size=len(self.kind)) / np.sqrt(_BANDWIDTH_HZ * self._dwell_s)
        steps = np.sqrt(np.diff(self.time_s, prepend=self.time_s[0]) / 100)
        drift = _DRIFT_IN_100_S * np.cumsum(steps * rng.normal(size=len(steps)))
        return 10 * np.log10(self._kelvins * (1 + noise + drift)) - 80

    def observe(self, seed=0, **changes):
        """The arguments of `reduce`. `changes` replace columns of the readings."""
        columns = {
            "time_s": self.time_s,
            "kind": self.kind,
            "azimuth_deg": self.azimuth_deg,
            "elevation_deg": self.elevation_deg,
            "power_dbm": self.power_dbm(seed),
        }
        return Samples(**columns | changes), self.setting.site, self.dish, self.setting.air


@cache
def _planets():
    return load_file(str(resources.files("skyfield_data") / "data" / "de421.bsp"))


@cache
def _timescale():
    return load.timescale()


def _times(start_s, elapsed_s):
    days, seconds = divmod(start_s - _START.timestamp(), 86400)
    return _timescale().utc(_START.year, 1, 1 + int(days), 0, 0, seconds + elapsed_s)


def _moon(site, start_s, elapsed_s):
    place = wgs84.latlon(site.latitude_deg, site.longitude_deg, site.altitude_m)
    observer = (_planets()["earth"] + place).at(_times(start_s, elapsed_s))
    return observer.observe(_planets()["moon"]).apparent(deflectors=())


@cache
def _start_s(site, day):
    start_s, elapsed_s = _START.timestamp() + day * 86400, np.arange(0, 86400, 7200.0)
    elevation_deg = _moon(site, start_s, elapsed_s).altaz()[0].degrees
    usable = (elevation_deg > 32) & (elevation_deg < 72) & (40 < _phase_deg(start_s) < 310)
    return start_s + elapsed_s[usable][0] if usable.any() else _start_s(site, day + 2)


def _phase_deg(time_s):
    return almanac.moon_phase(_planets(), _times(time_s, 0)).degrees


def _brightness_k(ghz, time_s):
    """Daywitt's formulas to 10 GHz and his table 1 beyond, at the Sun's true distance."""
    low = min(ghz, 10)
    mean_k, swing, lag_deg = (
        np.interp(ghz, [10, 18.75, 37.5], column)
        for column in (
            (207.7 + 24.43 / low, 207, 205),
            (0.004212 * low**1.224, 0.155, 0.195),
            (43.83 / (1 + 0.0109 * low), 35, 32),
        )
    )
    sun_au = (_planets()["sun"] - _planets()["moon"]).at(_times(time_s, 0)).distance().au
    return mean_k * (1 - swing * np.cos(np.radians(_phase_deg(time_s) - lag_deg))) / sun_au**0.5


@cache
def _zenith_db(ghz, air):
    kelvin = air.temperature_c + 273.15
    vapour_hpa = itu453.water_vapour_pressure(air.temperature_c, air.pressure_hpa, air.humidity_pct)
    density = 216.7 * float(vapour_hpa.value) / kelvin
    loss = itu676.gaseous_attenuation_slant_path(ghz, 30, density, air.pressure_hpa, kelvin)
    return float(loss.value) / 2
