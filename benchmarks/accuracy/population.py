"""Stations drawn at random, in families that ask more and more of the fit."""

import numpy as np

from benchmarks.accuracy.optics import Aperture
from benchmarks.accuracy.scene import Setting
from moongt_cloud.geometry.sky import Site
from moongt_cloud.radiometry.air import Air

DISHES = (
    (1.2, 10.8),
    (2.4, 2.25),
    (2.4, 8.2),
    (3.0, 1.42),
    (3.7, 8.2),
    (4.5, 20.0),
    (5.4, 2.25),
    (5.4, 8.2),
    (7.3, 4.0),
    (7.3, 8.2),
    (9.1, 8.2),
    (11.28, 8.1775),
    (13.0, 2.25),
    (13.0, 8.4),
    (15.0, 8.4),
    (6.8, 26.0),
)
"""Metres and GHz: from a beam seven times as wide as the Moon to one a fifth of its width."""


def _sound(rng):
    return {}


def _defocused(rng):
    return {"defocus": rng.uniform(0, 3)}


def _astigmatic(rng):
    return {"astigmatism": rng.uniform(-1.3, 1.3)}


def _comatic(rng):
    return {"coma": rng.uniform(0, 2.5), "coma_angle": rng.uniform(0, 2 * np.pi)}


def _mixed(rng):
    return {
        "defocus": rng.uniform(0, 2),
        "astigmatism": rng.uniform(0, 1),
        "astigmatism_angle": rng.uniform(0, np.pi),
        "coma": rng.uniform(0, 1.5),
        "coma_angle": rng.uniform(0, 2 * np.pi),
    }


def _irregular(rng):
    return {
        "shaped": True,
        "defocus": rng.uniform(0, 1.5),
        "spherical": rng.uniform(-0.7, 0.7),
        "trefoil": rng.uniform(0, 0.5),
        "panels": rng.uniform(0, 0.35),
    }


FAMILIES = {
    "sound": _sound,
    "defocus": _defocused,
    "astigmatism": _astigmatic,
    "coma": _comatic,
    "mixed": _mixed,
    "irregular": _irregular,
}


def draw(family, number):
    """The same station every time for one family and number."""
    rng = np.random.default_rng([list(FAMILIES).index(family), number])
    aperture = Aperture(
        taper_db=rng.uniform(4, 16),
        blockage=rng.uniform(0, 0.2),
        struts=int(rng.choice([3, 4])),
        strut_width=rng.uniform(0.008, 0.02),
        strut_angle=rng.choice([0, np.pi / 4]),
        seed=number,
        **FAMILIES[family](rng),
    )
    return Setting(
        *DISHES[number % len(DISHES)],
        aperture,
        site=Site(rng.uniform(-55, 60), rng.uniform(-180, 180), rng.uniform(0, 900)),
        day=int(rng.integers(330)),
        air=Air(rng.uniform(0, 30), rng.uniform(30, 90), rng.uniform(920, 1010)),
        receiver_k=rng.uniform(45, 100),
        pointing=tuple(rng.uniform(-0.2, 0.2, 2)),
        limb=rng.uniform(0.118, 0.151),
    )
