"""Errors of G/T against a simulated truth, in dB: by a constant K2, by eq. 9, and by `fitted`."""

from dataclasses import replace

import numpy as np

from benchmarks.accuracy.optics import Aperture
from benchmarks.accuracy.population import DISHES, FAMILIES, draw
from benchmarks.accuracy.scene import Scene, Setting
from moongt_cloud.reduction.inputs import Method, Options
from moongt_cloud.reduction.pipeline import reduce

GRID_DISHES = ((3.7, 2.25), (13, 2.25), (3, 10), (7.3, 8.2), (11.28, 8.1775), (6.8, 26))
GRID_DEFOCUS_RAD = (0, 1, 2, 3)
WEAK_Y = 1.05
"""Below this, radiometer noise sets the error whatever the method."""


def run(quick):
    grid = [row for dish in GRID_DISHES for row in defocus_rows(*dish)]
    count = len(DISHES) * (1 if quick else 10)
    trials = [trial(family, number) for family in FAMILIES for number in range(count)]
    strong = [each for each in trials if each["y"] >= WEAK_Y]
    groups = {name: [each for each in strong if each["family"] == name] for name in FAMILIES}
    groups |= {"all of these": strong, "weak": [each for each in trials if each["y"] < WEAK_Y]}
    population = [{"family": name, **_summary(group)} for name, group in groups.items()]
    figures = {"truth": "simulated"}
    for method in ("constant_k2", "eq9", "fitted"):
        errors_db = np.array([row[f"{method}_db"] for row in grid])
        figures |= {f"{method}_worst_db": _worst(errors_db), f"{method}_rms_db": _rms(errors_db)}
    return figures | {
        "grid": grid,
        "population": population,
        "repeatability": coverage(len(DISHES) * (1 if quick else 4), 12 if quick else 40),
    }


def defocus_rows(diameter_m, frequency_ghz):
    """The constant is that of the dish in focus, and eq. 9 is told the true beamwidth."""
    scenes = [
        Scene(Setting(diameter_m, frequency_ghz, Aperture(defocus=defocus), pointing=(0, 0)))
        for defocus in GRID_DEFOCUS_RAD
    ]
    for seed, scene in enumerate(scenes):
        samples, site, dish, air = scene.observe(seed)
        measured = replace(dish, hpbw_deg=scene.hpbw_deg)
        results = {
            "constant_k2_db": reduce(samples, site, dish, air, Options(k2=scenes[0].k2)),
            "eq9_db": reduce(samples, site, measured, air, Options(method=Method.PUBLISHED)),
            "fitted_db": reduce(samples, site, dish, air),
        }
        yield {
            "diameter_m": diameter_m,
            "frequency_ghz": frequency_ghz,
            "defocus_rad": scene.setting.aperture.defocus,
            "true_loss_db": round(scenes[0].gt_dbk - scene.gt_dbk, 3),
            **{name: round(each.gt_dbk - scene.gt_dbk, 3) for name, each in results.items()},
        }


def trial(family, number):
    scene = Scene(draw(family, number))
    result = reduce(*scene.observe([list(FAMILIES).index(family), number]))
    # The simulated flux, air and instrument are exact, so only the fit's own terms apply.
    others = ("flux", "k1", "k_ea", "y_instrument")
    claimed = [term.value_db for term in result.budget.terms if term.name not in others]
    return {
        "family": family,
        "y": result.y,
        "error_db": result.gt_dbk - scene.gt_dbk,
        "published_error_db": result.published.gt_dbk - scene.gt_dbk,
        "claimed_db": np.linalg.norm(claimed),
        "poor": any(flag.name == "poor_fit" for flag in result.flags),
    }


def coverage(stations, repeats):
    """How often a repeat lies within its stated repeatability of the mean of all repeats."""
    scores = {Method.FITTED: [], Method.PUBLISHED: []}
    for number in range(stations):
        scene = Scene(draw("mixed", number))
        fitted = [reduce(*scene.observe([number, repeat])) for repeat in range(repeats)]
        for results in (fitted, [each.published for each in fitted]):
            gt_dbk, claimed_db = np.array([(r.gt_dbk, r.repeatability_db) for r in results]).T
            spread_db = (gt_dbk - gt_dbk.mean()) * np.sqrt(repeats / (repeats - 1))
            scores[results[0].method].extend(np.abs(spread_db) / claimed_db)
    return [
        {
            "method": method,
            "observations": len(each),
            "within_1_sigma": float(np.mean(np.array(each) < 1)),
            "within_2_sigma": float(np.mean(np.array(each) < 2)),
        }
        for method, each in scores.items()
    ]


def _summary(trials):
    columns = ("error_db", "published_error_db", "claimed_db")
    error_db, published_db, claimed_db = np.array([[t[c] for t in trials] for c in columns])
    return {
        "stations": len(trials),
        "published_rms_db": _rms(published_db),
        "published_worst_db": _worst(published_db),
        "fitted_rms_db": _rms(error_db),
        "fitted_worst_db": _worst(error_db),
        "within_2_sigma": float(np.mean(np.abs(error_db) < 2 * claimed_db)),
        "poor_fits": sum(each["poor"] for each in trials),
    }


def _rms(values):
    return round(float(np.sqrt(np.mean(values**2))), 3)


def _worst(values):
    return round(float(np.max(np.abs(values))), 3)
