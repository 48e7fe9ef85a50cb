"""K2 and beamwidths, against the paper and against closed forms."""

import math

import numpy as np
import pytest
from scipy.special import j0, j1

from moongt_cloud.radiometry.beamwidth import beamwidth_factor, estimated_hpbw_deg
from moongt_cloud.radiometry.source_size import (
    Pattern,
    daywitt_k2,
    gaussian_k2,
    pattern_k2,
    polynomial_k2,
)
from moongt_schemas.errors import InputError


@pytest.mark.parametrize(
    ("diameter_deg", "hpbw_deg", "k2"),
    [(0.549, 0.1916, 5.71), (0.549, 0.19, 5.80), (0.0767, 0.1916, 1.0565), (1e-9, 1, 1)],
)
def test_eq_9_gives_the_papers_values(diameter_deg, hpbw_deg, k2):
    assert gaussian_k2(diameter_deg, hpbw_deg) == pytest.approx(k2, rel=1e-3)


def test_daywitts_factor_is_eq_9_for_a_smaller_disc():
    assert daywitt_k2(0.52, 0.7) == pytest.approx(gaussian_k2(0.964 * 0.52, 0.7), rel=1e-4)


def test_eq_8_over_an_airy_pattern_is_rayleighs_encircled_energy():
    angles_deg = np.linspace(0, 0.5, 501)
    x = np.maximum(np.pi * 300 * np.radians(angles_deg), 1e-9)
    pattern = Pattern([(angles_deg, 57 + 20 * np.log10(np.abs(2 * j1(x) / x)))])
    rim = np.pi * 300 * math.radians(0.275)
    expected = rim**2 / 4 / (1 - j0(rim) ** 2 - j1(rim) ** 2)
    assert pattern_k2(0.55, pattern) == pytest.approx(expected, rel=1e-3)


def test_eq_8_averages_unlike_cuts_given_in_any_order():
    angles_deg = np.linspace(1, -1, 801)
    cuts = [(angles_deg, -12.0412 * (angles_deg / hpbw) ** 2) for hpbw in (0.3, 0.4)]
    expected = 2 / (1 / gaussian_k2(0.5, 0.3) + 1 / gaussian_k2(0.5, 0.4))
    assert pattern_k2(0.5, Pattern(cuts)) == pytest.approx(expected, rel=1e-3)


def test_a_pattern_must_reach_the_limb():
    with pytest.raises(InputError, match=r"out to 0\.250°"):
        pattern_k2(0.5, Pattern([(np.array([0, 0.1]), np.array([0.0, -3]))]))


def test_a_polynomial_starts_at_its_constant():
    assert polynomial_k2(0.5, [1, 2, 12]) == 5
    with pytest.raises(InputError, match="at least 1"):
        polynomial_k2(0.5, [0, 1])


def test_eq_10_and_11():
    assert estimated_hpbw_deg(11.28, 8.1775e9) == pytest.approx(0.1916, abs=5e-5)
    assert beamwidth_factor(-10) == beamwidth_factor(10) == pytest.approx(65.27, abs=0.005)
