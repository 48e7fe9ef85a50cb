"""The air against the ITU's validation cases and the itur package."""

import numpy as np
import pytest
from itur.models import itu453, itu676, itu840

from moongt_cloud.radiometry import gases
from moongt_cloud.radiometry.air import (
    Air,
    AirMass,
    air_mass,
    cloud_db_per_kg_m2,
    saturation_hpa,
    zenith_loss_db,
)
from moongt_cloud.radiometry.uncertainty import air_db
from moongt_schemas.errors import InputError


def cases(outside_data, name):
    path = outside_data("p676") / f"ITURP676-12_{name}.csv"
    return np.loadtxt(path, delimiter=",", skiprows=2, encoding="latin-1")


def test_specific_attenuation_matches_the_validation_cases(outside_data):
    rows = cases(outside_data, "gamma")
    assert len(rows) > 300
    for ghz, dry_hpa, kelvin, density, oxygen, vapour, _ in rows:
        surface = (ghz, dry_hpa, density * kelvin / 216.7, kelvin)
        assert gases.oxygen_db_km(*surface) == pytest.approx(oxygen, rel=1e-4)
        assert gases.vapour_db_km(*surface) == pytest.approx(vapour, rel=2e-3)


def test_slant_paths_lie_within_the_budget_of_the_validation_cases(outside_data):
    """The cases know the vapour in the whole column, where a station knows only the surface's."""
    scores = []
    for elevation, ghz, density, kelvin, dry_hpa, *_, true_db in cases(outside_data, "A_gas"):
        zenith_db = gases.zenith_gas_loss_db(ghz, dry_hpa, density * kelvin / 216.7, kelvin)
        slant_db = zenith_db * float(air_mass(elevation))
        scores.append((slant_db - true_db) / air_db(10 ** (slant_db / 10)))
    assert np.sqrt(np.mean(np.square(scores))) < 1


@pytest.mark.parametrize("ghz", [1, 2.25, 8.1775, 22.235, 26, 40, 52, 75])
@pytest.mark.parametrize(("dry_hpa", "density", "kelvin"), [(1003, 7.5, 288), (700, 1, 263)])
def test_the_zenith_loss_is_iturs(ghz, dry_hpa, density, kelvin):
    expected = itu676.gaseous_attenuation_slant_path(ghz, 30, density, dry_hpa, kelvin).value / 2
    found = gases.zenith_gas_loss_db(ghz, dry_hpa, density * kelvin / 216.7, kelvin)
    assert found == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("ghz", [2, 8.2, 26, 75])
def test_cloud_is_iturs_and_adds_to_the_gases(ghz):
    expected = itu840.specific_attenuation_coefficients(ghz, 0)
    assert cloud_db_per_kg_m2(ghz * 1e9) == pytest.approx(expected, rel=1e-6)
    cloudy, clear = (zenith_loss_db(ghz * 1e9, Air(10, 80, 1000, water)) for water in (0.5, 0))
    assert cloudy - clear == pytest.approx(expected / 2)


@pytest.mark.parametrize("celsius", [-30, 0, 35])
def test_saturation_is_iturs(celsius):
    expected = itu453.saturation_vapour_pressure(celsius, 950).value
    assert saturation_hpa(celsius, 950) == pytest.approx(expected)


def test_standard_air_thins_with_height():
    assert Air.standard(0).humidity_pct == pytest.approx(58, abs=1)
    assert Air.standard(2000).pressure_hpa == pytest.approx(795, abs=0.5)


def test_air_masses():
    assert air_mass([90, 30, 5]) == pytest.approx([1, 2, 11.47], abs=0.005)
    # Bemporad's table, which the cubic was fitted to.
    assert air_mass([90, 30, 15], AirMass.SCHOENBERG) == pytest.approx([1, 1.995, 3.816], abs=0.002)
    with pytest.raises(InputError, match="use sec z"):
        air_mass(5, AirMass.SCHOENBERG)


@pytest.mark.parametrize("weather", [(288, 50, 1000), (15, 150, 1000), (15, 50, 101325)])
def test_weather_in_the_wrong_unit_is_refused(weather):
    with pytest.raises(InputError, match="give a value from"):
        Air(*weather)
