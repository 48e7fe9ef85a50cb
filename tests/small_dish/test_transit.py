from datetime import UTC, datetime

import numpy as np
import pytest
from scipy.special import j1

from moongt_cloud.geometry.sky import Site
from moongt_cloud.small_dish.main_lobe import (
    MainLobe,
    beam_from_transit,
    drift_deg_s,
    gaussian_beam,
)
from moongt_cloud.small_dish.transit import fit_transit
from moongt_schemas.errors import InputError
from moongt_schemas.observation import Source

TIME_S = np.arange(0, 7200, 4.0)
DRIFT = 15 / 3600


def airy(angle_deg, hpbw_deg):
    u = np.maximum(np.abs(angle_deg) / hpbw_deg * 2 * 1.61634, 1e-9)
    return (2 * j1(u) / u) ** 2


def swept_over_disc(angle_deg, hpbw_deg, diameter_deg):
    x, y = np.meshgrid(*[np.linspace(-0.5, 0.5, 21) * diameter_deg] * 2)
    inside = np.hypot(x, y) <= diameter_deg / 2
    response = airy(np.hypot(angle_deg[:, None] - x[inside], y[inside]), hpbw_deg).mean(axis=1)
    return response / response.max()


def record(profile, rise_db, noise_db, seed=0):
    drift_db = 0.2 * TIME_S / 7200
    noise = np.random.default_rng(seed).normal(0, noise_db, len(TIME_S))
    return -60 + 10 * np.log10(1 + (10 ** (rise_db / 10) - 1) * profile) + drift_db + noise


def test_monsteins_figures():
    # His equation 11 prints 2.88°, which lacks its own cosine; equation 15 prints 35.6 dB.
    noon_s = datetime(2001, 1, 12, 11, 35, tzinfo=UTC).timestamp()
    speed_deg_s = drift_deg_s(Source.SUN, Site(47.34, 8.11), noon_s)
    assert 0.192 * 3600 * speed_deg_s == pytest.approx(2.68, abs=0.005)
    beam = MainLobe(2.68, 9.212)
    assert beam.directivity == pytest.approx(4478, abs=0.5)
    assert beam.directivity_dbi == pytest.approx(36.5, abs=0.02)


def test_a_gaussian_beam_gives_its_own_width_and_solid_angle():
    profile = 0.5 ** ((2 * (TIME_S - 3300) * DRIFT / 2.5) ** 2)
    transit = fit_transit(TIME_S, record(profile, 6, 0.005))
    beam = beam_from_transit(transit, DRIFT, 0)
    assert transit.peak_time_s == pytest.approx(3300, abs=1)
    assert beam.hpbw_deg == pytest.approx(2.5, rel=0.003)
    assert beam.solid_angle_deg2 == pytest.approx(1.1331 * 2.5**2, rel=0.012)
    assert gaussian_beam(2.5).solid_angle_deg2 == pytest.approx(1.1331 * 2.5**2, rel=1e-4)


@pytest.mark.parametrize(("hpbw_deg", "rise_db"), [(2.6, 0.2), (2.6, 8), (0.9, 1.5), (0.9, 18)])
def test_a_diffraction_pattern_on_a_disc(hpbw_deg, rise_db):
    profile = swept_over_disc((TIME_S - 3900) * DRIFT, hpbw_deg, 0.53)
    transit = fit_transit(TIME_S, record(profile, rise_db, 0.004))
    assert 10 ** (transit.rise_db / 10) - 1 == pytest.approx(10 ** (rise_db / 10) - 1, rel=0.015)
    assert beam_from_transit(transit, DRIFT, 0.53).hpbw_deg == pytest.approx(hpbw_deg, rel=0.025)


def test_bursts_stronger_than_the_moon_are_left_out():
    power_db = record(airy((TIME_S - 3600) * DRIFT, 2.6), 0.2, 0.01)
    bursts = np.r_[100:106, 880:884, 905, 1400:1408]
    power_db[bursts] += 3
    transit = fit_transit(TIME_S, power_db)
    assert transit.rise_db == pytest.approx(0.2, abs=0.005)
    assert not transit.kept[bursts].any()
    assert transit.kept.mean() > 0.98


def test_stated_errors_match_the_scatter():
    profile = 0.5 ** ((2 * (TIME_S - 3600) / 600) ** 2)
    fits = [fit_transit(TIME_S, record(profile, 0.2, 0.03, seed)) for seed in range(40)]
    for pulls in (
        [(fit.rise_db - 0.2) / fit.error_db for fit in fits],
        [(fit.width_s - 600) / fit.width_error_s for fit in fits],
    ):
        assert 0.6 < np.sqrt(np.mean(np.square(pulls))) < 1.3


def test_the_stated_error_allows_for_a_gain_that_wanders():
    profile, pulls = 0.5 ** ((2 * (TIME_S - 3600) / 600) ** 2), []
    for seed in range(20):
        random = np.random.default_rng(seed)
        wander_db = np.interp(TIME_S / 600 + random.random(), range(14), random.normal(0, 0.05, 14))
        fit = fit_transit(TIME_S, record(profile, 3, 0.005) + wander_db)
        pulls.append((fit.rise_db - 3) / fit.error_db)
    assert 0.6 < np.sqrt(np.mean(np.square(pulls))) < 1.6


@pytest.mark.parametrize("seed", range(5))
def test_noise_is_not_a_transit(seed):
    with pytest.raises(InputError):
        fit_transit(TIME_S, record(0 * TIME_S, 0, 0.02, seed))


def test_a_short_transit_is_found_in_a_night_of_drift():
    time_s = np.arange(0, 43_200, 5.0)
    power_db = np.sin(time_s / 4000) + np.random.default_rng(0).normal(0, 0.01, len(time_s))
    power_db += 10 * np.log10(1 + 0.2 * 0.5 ** (((time_s - 20_000) / 75) ** 2))
    transit = fit_transit(time_s, power_db, expected_width_s=200)
    assert (transit.peak_time_s, transit.width_s) == pytest.approx((20_000, 150), abs=3)
    assert transit.rise_db == pytest.approx(0.792, abs=0.01)


def test_a_record_that_ends_in_the_beam_is_refused():
    with pytest.raises(InputError, match="cold sky"):
        fit_transit(TIME_S, record(airy((TIME_S - 6700) * DRIFT, 2.6), 3, 0.01))


def test_a_narrow_beam_cannot_be_read_from_a_transit_of_the_moon():
    transit = fit_transit(
        TIME_S, record(swept_over_disc((TIME_S - 3600) * DRIFT, 0.2, 0.55), 3.5, 0.01)
    )
    assert transit.rise_db == pytest.approx(3.5, abs=0.05)
    with pytest.raises(InputError, match="cross scan"):
        beam_from_transit(transit, DRIFT, 0.55)
