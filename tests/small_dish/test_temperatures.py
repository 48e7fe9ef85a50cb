"""The papers' own figures, and sums that can be done by hand."""

import math

import pytest

from moongt_cloud import api


def test_monsteins_antenna_temperature():
    assert api.antenna_temperature_k(0.197, 94) == pytest.approx(4.36, abs=0.005)


def test_monsteins_chain_with_his_losses_shape_factor_and_solid_angle():
    loss_db = 0.1 + 0.22 / math.sin(math.radians(22))
    disc_k = api.disc_temperature_k(4.36, 9.212, 0.5, loss_db=loss_db, shape_factor=1.02)
    assert disc_k == pytest.approx(4.36 * 1.1714 * 1.02 * 9.212 / 0.19635, rel=1e-3)


def test_battaglias_sun():
    assert api.antenna_temperature_from_flux_k(92.96, 5, 0.518) == pytest.approx(3424, abs=1)
    assert api.system_temperature_from_sun_k(11.97, 92.96, 5, 0.518) == pytest.approx(
        232.3, abs=0.1
    )
    assert api.lunar_flux_from_sun_sfu(10 * math.log10(1.02), 10 * math.log10(11), 90) == (
        pytest.approx(0.18)
    )


def test_battaglias_equation_7_lacks_a_factor():
    disc_k = api.disc_temperature_k(6, api.gaussian_beam(2.8).solid_angle_deg2, 0.5)
    assert disc_k == pytest.approx(6 * (2.8 / 0.5) ** 2 / math.log(2))


def test_monsteins_system_temperature_from_the_noise_figure():
    found_k = api.system_temperature_from_noise_figure_k(0.9, air_loss_db=0.22, cover_loss_db=0.1)
    assert found_k == pytest.approx(89, abs=0.5)


def test_warm_ground():
    rise_db = 10 * math.log10((80 + 290) / (80 + 2.725))
    assert api.system_temperature_from_ground_k(rise_db, 290) == pytest.approx(82.725)


def test_the_same_moon_reads_alike_high_and_low():
    losses, beam = api.Losses(zenith_db=0.22), api.gaussian_beam(2.5)
    calibration = api.Calibration(70 + 16.17, beam, losses, elevation_deg=90)
    for elevation_deg in (90, 30, 10):
        through = 10 ** (-0.022 / math.sin(math.radians(elevation_deg)))
        system_k = 70 + 275 * (1 - through) + 2.725 * through
        moon_k = through * (213 - 2.725) * (1 - 0.5 ** ((0.5 / 2.5) ** 2))
        rise_db = 10 * math.log10(1 + moon_k / system_k)
        assert calibration.disc_temperature_k(rise_db, elevation_deg, 0.5) == pytest.approx(
            213, abs=0.05
        )


def test_a_rise_below_zero_is_refused():
    with pytest.raises(api.InputError, match="swapped"):
        api.system_temperature_from_sun_k(-12, 90, 5, 0.5)
