"""The diffraction pattern against theory and against an independent generator."""

import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.special import j0, j1

from moongt_sim.physics.beam import Aperture, Beam
from moongt_sim.physics.sources import LIGHT_M_S, Disc

SYNTHETIC = json.loads((Path(__file__).parents[1] / "data/synthetic/truth.json").read_text())
IDEAL = Aperture(10, LIGHT_M_S / 0.04, edge_taper_db=0, blockage=0, strut_width=0, efficiency=1)
WAVELENGTHS = 250


def collected_k(beam, disc, x=0.0, y=0.0):
    return beam.antenna_k([disc], *np.reshape([x, y, math.hypot(x, y)], (3, 1, 1))).item()


def test_a_uniform_aperture_gives_the_airy_pattern():
    beam, offsets = Beam(IDEAL), np.linspace(0.01, 4, 50) / WAVELENGTHS
    phases = math.pi * WAVELENGTHS * offsets
    gains = beam.gain(0.6 * offsets, 0.8 * offsets) / (math.pi * WAVELENGTHS) ** 2
    assert gains == pytest.approx((2 * j1(phases) / phases) ** 2, abs=1e-3)
    assert beam.peak[1] == pytest.approx(math.degrees(1.029 / WAVELENGTHS), rel=1e-3)


@pytest.mark.parametrize("radius", [0.1, 0.5, 1.5, 5])
def test_a_disc_gives_rayleighs_encircled_energy(radius):
    inside = 1 - j0(math.pi * radius) ** 2 - j1(math.pi * radius) ** 2
    disc = Disc(radius / WAVELENGTHS, mean_k=103, hidden_k=3)
    assert collected_k(Beam(IDEAL), disc) == pytest.approx(100 * inside, rel=3e-3)


def test_a_darkened_lopsided_disc_matches_a_plain_sum_over_the_sky():
    aperture = replace(IDEAL, edge_taper_db=10, blockage=0.1, coma_rad=1, astigmatism_rad=0.7)
    beam, radius = Beam(aperture), 1.5 / WAVELENGTHS
    x, y = (grid.ravel() for grid in np.meshgrid(*[(np.arange(120) + 0.5) / 60 - 1] * 2))
    on_disc = x**2 + y**2 < 1
    x, y = x[on_disc], y[on_disc]
    shape = (1 - x**2 - y**2) ** 0.15
    kelvins = 200 * shape / shape.mean() * (1 + 0.3 * (x * math.cos(2) + y * math.sin(2))) - 2.7
    disc = Disc(radius, 200, limb_exponent=0.3, hidden_k=2.7, slope=0.3, slope_angle_rad=2)
    for dx, dy in [(0, 0), (0.8, 0.3), (-0.2, -0.9)]:
        gains = beam.gain((dx + x) * radius, (dy + y) * radius)
        expected = np.mean(gains * kelvins) * radius**2 / 4
        assert collected_k(beam, disc, dx * radius, dy * radius) == pytest.approx(
            expected, rel=2e-3
        )


@pytest.mark.parametrize(
    ("change", "efficiency"),
    [
        ({"defocus_rad": 2}, math.sin(1) ** 2),
        ({"blockage": 0.2}, (1 - 0.2**2) ** 2),
        ({"strut_width": 0.01}, (1 - 8 * 0.01 / math.pi) ** 2),
        ({"surface_mm": 1.5}, math.exp(-((4 * math.pi * 1.5 / 40) ** 2))),
        ({"coma_rad": 2}, math.exp(-(2**2) / 72)),
        ({"astigmatism_rad": 0.5}, math.exp(-(0.5**2) / 6)),
    ],
)
def test_each_flaw_costs_the_textbook_gain(change, efficiency):
    loss_db = Beam(replace(IDEAL, **change)).peak[0] - Beam(IDEAL).peak[0]
    assert loss_db == pytest.approx(10 * math.log10(efficiency), abs=0.01)


def synthetic_beam(case):
    flags = case["flags"].split()
    value = lambda flag: float(flags[flags.index(flag) + 1])  # noqa: E731
    given = case["aperture"]
    size = value("--diameter-m"), value("--freq-ghz") * 1e9, given["taper"]
    flaws = given["defocus"], given["astig"], given["coma"]
    return Beam(Aperture(*size, 0.1, 0.01, 1, *flaws, illumination="gaussian"))


def test_gains_and_widths_match_the_independent_generator():
    """Its blockage and losses are not published, so gains are compared up to one constant."""
    peaks = [(synthetic_beam(case).peak, case) for case in SYNTHETIC.values()]
    assert [width for (_, width), _ in peaks] == pytest.approx(
        [case["hpbw_deg"] for _, case in peaks], rel=0.01
    )
    assert np.ptp([gain - case["gain_dbi"] for (gain, _), case in peaks]) < 0.05
