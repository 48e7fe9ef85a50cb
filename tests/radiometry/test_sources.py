"""The fluxes of the Moon, Cas A and the Sun, against the papers."""

import math

import numpy as np
import pytest

from moongt_cloud.radiometry import uncertainty
from moongt_cloud.radiometry.cas_a import cas_a_flux_jy, cas_a_spread_db
from moongt_cloud.radiometry.lunar_flux import (
    YearlyTerm,
    disc_flux_jy,
    is_extrapolated,
    lunar_brightness_k,
    lunar_flux_errors_pct,
    lunation,
)
from moongt_cloud.radiometry.solar_disc import quiet_sun_flux_jy, sun_radio_diameter_deg
from moongt_schemas.errors import InputError
from tests.radiometry.tables import unix_s

X_BAND_HZ = 8.1775e9


def test_sekuljicas_table_4():
    terms = lunation(X_BAND_HZ)
    assert terms.mean_k == pytest.approx(210.687, abs=0.001)
    assert terms.swing == pytest.approx(0.05515, abs=1e-5)
    assert terms.lag_deg == pytest.approx(40.243, abs=0.001)
    assert lunar_brightness_k(X_BAND_HZ, 147.114) == pytest.approx(214.06, abs=0.005)
    assert disc_flux_jy(X_BAND_HZ, 214.0622, 0.549) == pytest.approx(31_700, abs=10)


def test_the_flux_of_a_disc_is_rayleigh_jeans():
    expected = 2 * 1.380649e-23 * 200 / 0.0299792458**2 * math.pi * math.radians(0.25) ** 2
    assert disc_flux_jy(10e9, 200, 0.5) == pytest.approx(expected * 1e26, rel=3e-4)


def test_the_moon_is_warmest_after_full():
    phases_deg = np.arange(360)
    assert np.argmax([lunar_brightness_k(X_BAND_HZ, phase) for phase in phases_deg]) == 220


@pytest.mark.parametrize(
    ("ghz", "row"), [(18.75, (207, 0.155, 35)), (37.5, (205, 0.195, 32)), (75, (203, 0.266, 24))]
)
def test_above_10_ghz_the_moon_follows_daywitts_table_1(ghz, row):
    assert tuple(vars(lunation(ghz * 1e9)).values()) == pytest.approx(row)
    assert is_extrapolated(ghz * 1e9)
    assert uncertainty.lunar_flux_db(ghz * 1e9) > 0.5


def test_below_1_ghz_it_does_too():
    assert [lunation(hz).mean_k for hz in (0.6e9, 0.86e9)] == pytest.approx([240, 235])


@pytest.mark.parametrize("hz", [1e9, 10e9])
def test_the_table_joins_the_formulas_without_a_step(hz):
    below, above = (tuple(vars(lunation(hz + step)).values()) for step in (-1e3, 1e3))
    assert below == pytest.approx(above, rel=1e-5)
    assert not is_extrapolated(hz)


@pytest.mark.parametrize("hz", [0.5e9, 76e9, math.nan])
def test_outside_the_table_there_is_no_flux(hz):
    with pytest.raises(InputError, match=r"0\.6 to 75 GHz"):
        lunation(hz)


@pytest.mark.parametrize(("term", "pct"), [("none", 0), ("daywitt", 3.34), ("radiative", 0.835)])
def test_the_yearly_terms(term, pct):
    near, far = (
        lunar_brightness_k(X_BAND_HZ, 180, yearly_term=YearlyTerm(term), sun_distance_au=au)
        for au in (0.9833, 1.0167)
    )
    assert 100 * (near - far) / (near + far) == pytest.approx(pct, abs=0.005)


def test_daywitts_table_2():
    errors_pct = lunar_flux_errors_pct(X_BAND_HZ).values()
    assert math.hypot(*errors_pct) == pytest.approx(7.8, abs=0.06)
    assert sum(errors_pct) == pytest.approx(12.8, abs=0.05)
    assert uncertainty.lunar_flux_db(X_BAND_HZ) == pytest.approx(0.33, abs=0.005)


def test_cas_a_fades_as_baars_has_it_and_grows_less_certain():
    assert cas_a_flux_jy(1e9, unix_s("1980-01-01T00:00Z")) == pytest.approx(2723, abs=1)
    assert cas_a_flux_jy(X_BAND_HZ, unix_s("2016-10-19T17:30Z")) == pytest.approx(417, abs=1)
    assert 0.4 < cas_a_spread_db(unix_s("2026-06-01T00:00Z")) < 0.7
    with pytest.raises(InputError, match="give the flux"):
        cas_a_flux_jy(40e9, 0)


def test_the_radio_sun_shrinks_towards_the_optical_one():
    diameters_deg = [sun_radio_diameter_deg(hz, 0.5) for hz in (1e9, 10e9, 75e9)]
    assert diameters_deg == pytest.approx([0.62, 0.539, 0.51])


def test_the_quiet_sun_is_some_ten_thousand_kelvin_in_x_band():
    assert 10_000 < quiet_sun_flux_jy(10e9) / disc_flux_jy(10e9, 1, 0.575) < 14_000
