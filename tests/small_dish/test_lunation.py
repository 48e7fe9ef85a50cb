import numpy as np
import pytest

from moongt_cloud.small_dish.lunation import fit_lunation
from moongt_schemas.errors import InputError

PHASE_DEG = (np.arange(3, 27)[:, None] * 12.19 + np.arange(1, 7) * 0.5).ravel()


def battaglia(phase_deg):
    return 234 + 54 * np.sin(np.radians(phase_deg - 164))


def test_battaglias_curve():
    fit = fit_lunation(PHASE_DEG, battaglia(PHASE_DEG))
    assert (fit.mean_k, fit.amplitude_k, fit.lag_deg + 90) == pytest.approx((234, 54, 164))
    # She gives a maximum of 288 K, 5.9 days after the full Moon, and a minimum of 180 K.
    assert fit.lag_days == pytest.approx(5.9, abs=0.2)
    assert fit.temperature_at([254, 74]) == pytest.approx([288, 180])


def test_a_night_behind_the_geostationary_arc_is_left_out():
    temperature_k = battaglia(PHASE_DEG) + np.random.default_rng(0).normal(0, 5, len(PHASE_DEG))
    temperature_k[60:66] += 400
    fit = fit_lunation(PHASE_DEG, temperature_k)
    assert list(np.flatnonzero(~fit.kept)) == list(range(60, 66))
    assert fit.mean_k == pytest.approx(234, abs=1.5)


def test_errors_allow_for_weather_that_a_nights_values_share():
    pulls = []
    for seed in range(80):
        random = np.random.default_rng(seed)
        noise_k = np.repeat(random.normal(0, 8, 24), 6) + random.normal(0, 3, len(PHASE_DEG))
        fit = fit_lunation(PHASE_DEG, battaglia(PHASE_DEG) + noise_k)
        errors = (fit.mean_error_k, fit.amplitude_error_k, fit.lag_error_deg)
        pulls.append(np.array([fit.mean_k - 234, fit.amplitude_k - 54, fit.lag_deg - 74]) / errors)
    assert np.sqrt(np.mean(np.square(pulls), axis=0)) == pytest.approx([1, 1, 1], abs=0.25)


def test_the_calibrations_error_is_added():
    fit = fit_lunation(PHASE_DEG, battaglia(PHASE_DEG), scale_error_pct=10)
    assert (fit.mean_error_k, fit.amplitude_error_k) == pytest.approx((23.4, 5.4))


def test_a_trend_with_elevation_is_told_from_the_phase():
    elevation_deg = 45 + 20 * np.sin(np.radians(PHASE_DEG)) - np.tile(np.arange(6) * 2, 24)
    spoiled_k = battaglia(PHASE_DEG) - 10 * (1 / np.sin(np.radians(elevation_deg)) - 2)
    assert fit_lunation(PHASE_DEG, spoiled_k).amplitude_k != pytest.approx(54, abs=3)
    fit = fit_lunation(
        PHASE_DEG, spoiled_k, elevation_deg=elevation_deg, calibration_elevation_deg=30
    )
    assert (fit.mean_k, fit.amplitude_k, fit.lag_deg) == pytest.approx((234, 54, 74))


def test_a_week_is_not_a_lunation():
    with pytest.raises(InputError, match="half the month"):
        fit_lunation(PHASE_DEG[:42], battaglia(PHASE_DEG[:42]))
