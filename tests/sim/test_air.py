"""The simulator's own air against the ITU-R models of the itur package, and its weather."""

import warnings

import numpy as np
import pytest
from itur.models import itu676, itu838, itu840

from moongt_sim.physics import air
from moongt_sim.physics.weather import Weather, WeatherModel
from moongt_sim.settings import Climate, Site

BANDS_GHZ = [1.4, 2.3, 4, 8.2, 12, 18, 22.2, 26, 30]
STANDARD = Weather(temperature_c=15, humidity_pct=58.6, pressure_hpa=1013.25)


def loss_db(weather, ghz, elevation_deg):
    column = air.column(weather, ghz * 1e9)
    return -10 * np.log10(air.transmission(column, np.radians([elevation_deg]))[0])


@pytest.mark.parametrize("ghz", BANDS_GHZ)
@pytest.mark.parametrize(
    ("hpa", "kelvin", "g_m3"), [(1013, 288, 7.5), (900, 265, 2), (990, 303, 22)]
)
def test_specific_loss_is_near_p676_line_by_line(ghz, hpa, kelvin, g_m3):
    state = np.array([[hpa + g_m3 * kelvin / 216.7], [kelvin], [g_m3]])
    ours = air.oxygen_db_km(ghz, *state[:2]) + air.vapour_db_km(ghz, *state)
    assert ours[0] == pytest.approx(itu676.gamma_exact(ghz, hpa, g_m3, kelvin).value, rel=0.08)


@pytest.mark.parametrize("ghz", BANDS_GHZ)
@pytest.mark.parametrize("elevation_deg", [10, 45])
def test_slant_loss_is_near_p676(ghz, elevation_deg):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        theirs = itu676.gaseous_attenuation_slant_path(ghz, elevation_deg, 7.5, 1003, 288.15)
    assert loss_db(STANDARD, ghz, elevation_deg) == pytest.approx(theirs.value, rel=0.1)


@pytest.mark.parametrize("ghz", [2.3, 8.2, 30])
@pytest.mark.parametrize("celsius", [-10, 10])
def test_cloud_is_near_p840(ghz, celsius):
    theirs = float(itu840.specific_attenuation_coefficients(ghz, celsius))
    assert air.cloud_db_per_kg_m2(ghz, celsius + 273.15) == pytest.approx(theirs, rel=0.03)


@pytest.mark.parametrize("ghz", [8.2, 12, 20, 30])
def test_rain_is_within_a_factor_of_1p5_of_p838(ghz):
    theirs = itu838.rain_specific_attenuation(10, ghz, 45, 45).value
    assert 1 / 1.5 < air.rain_db_km(ghz, 10) / theirs < 1.5


def years_of(site, **climate):
    model = WeatherModel(site, Climate(**climate), np.random.default_rng(1))
    return [model.at(time) for time in 1767225600 + np.arange(0, 2 * 365 * 86400, 18_000.0)]


@pytest.mark.parametrize("latitude_deg", [45, -45])
def test_summer_comes_in_its_own_hemisphere(latitude_deg):
    celsius = [weather.temperature_c for weather in years_of(Site(latitude_deg=latitude_deg))]
    july_less_january = np.mean(celsius[870:1020]) - np.mean(celsius[:150])
    assert 12 < july_less_january * np.sign(latitude_deg) < 24


def test_cloud_and_rain_come_as_often_as_asked():
    weathers = years_of(Site(), cloud_fraction=0.5, rain_fraction=0.05)
    assert np.mean([w.cloud_kg_m2 > 0 for w in weathers]) == pytest.approx(0.5, abs=0.04)
    assert np.mean([w.rain_mm_h > 0 for w in weathers]) == pytest.approx(0.05, abs=0.015)
    assert all(w.cloud_kg_m2 > 0 for w in weathers if w.rain_mm_h)
