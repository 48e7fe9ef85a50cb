"""How far a fitted beam can be trusted: its lines in the budget, and its flags."""

import math
from collections.abc import Iterator

import numpy as np

from moongt_cloud.radiometry.beam import shape
from moongt_cloud.radiometry.beam.fit import BeamFit
from moongt_cloud.radiometry.beam.model import Dwell, Scan
from moongt_cloud.radiometry.uncertainty import Term
from moongt_cloud.radiometry.units import DB_PER_FRACTION, Floats, to_db
from moongt_cloud.reduction.results import Flag

Doubt = tuple[Term, Flag]

_MODEL_DB = 0.03
"""For dishes and sources that are unlike any in the model, yet leave no trace in the residuals."""
_CHANCE_CHI2 = 8.0
"""Chance keeps the reduced chi-square of n readings below 1 plus this over the root of n."""
_LEAST_POOR_CHI2 = 1.5
_MISFIT_LEVERAGE = 10.0
"""A beam that misses the scan by 1 % may be 10 % wrong at its peak."""
_SPOILING_CHI2 = 2.0
_SPOILING_DB = 0.25
_MOST_PHASE_LOSS_DB = 6.0
_ONE_CUT_POINTING_DB = 0.2
_SPOILING_WANDER_DB = 0.15
"""More than this could as well be a second lobe."""
_COLD_SHARE = 0.05
_FEWEST_COLD = 20
_DWELL_SIGMAS = 4.0
_LEAST_UNSTEADINESS = 0.02


def fit_terms(fit: BeamFit) -> tuple[Term, Term]:
    """The fit's own error: what changes from night to night, and what does not."""
    point = fit.point_rise
    to_decibels = DB_PER_FRACTION / point.value
    shape_db = to_decibels * math.sqrt(max(0, point.error**2 - point.noise_error**2))
    return (
        Term("fit_noise", to_decibels * point.noise_error, random=True),
        Term("k2", math.hypot(shape_db, _MODEL_DB)),
    )


def doubts(fit: BeamFit, scan: Scan, dwell: Dwell | None) -> Iterator[Doubt]:
    """Each is flagged, and widens the uncertainty."""
    yield from _poor_fit(fit)
    yield from _broken_beam(fit)
    if scan.restless:
        yield _restless_gain(fit)
    if dwell is not None:
        yield from _unsteady(fit, dwell)
    if len(scan.axes) < 2:
        message = "The scan runs one way only, so a pointing error across it goes unseen."
        yield Term("pointing", _ONE_CUT_POINTING_DB), Flag("one_cut", message)


def is_poor(fit: BeamFit) -> bool:
    return _beyond_chance(fit.chi2, fit.used.sum())


def cold_wander(fit: BeamFit) -> float | None:
    """The rms of the residuals on cold sky, where the beam is not to blame, if it is not noise."""
    cold = fit.residual[fit.used & (fit.excess < _COLD_SHARE * fit.excess.max())]
    if len(cold) < _FEWEST_COLD:
        return None
    rms = math.sqrt(np.mean(cold**2))
    return rms if _beyond_chance((rms / fit.noise.radiometer) ** 2, len(cold)) else None


def _beyond_chance(chi2: float, readings: int) -> bool:
    return chi2 > max(_LEAST_POOR_CHI2, 1 + _CHANCE_CHI2 / math.sqrt(readings))


def _poor_fit(fit: BeamFit) -> Iterator[Doubt]:
    if not is_poor(fit):
        return
    beyond_noise = math.sqrt(np.mean(fit.residual[fit.used] ** 2) * (1 - 1 / fit.chi2))
    misfit = max(fit.noise.misfit, beyond_noise / fit.excess.max())
    error_db = to_db(1 + _MISFIT_LEVERAGE * misfit)
    message = (
        f"No plausible beam fits the scan (reduced chi-square {fit.chi2:.1f}); look at the "
        "residuals, and check the diameter and the frequency."
    )
    spoils = error_db > _SPOILING_DB or fit.chi2 > _SPOILING_CHI2
    if _one_sided(fit.residual[fit.excess < _COLD_SHARE * fit.excess.max()]):
        message = "Bursts in much of the scan hide the beam; look for a transmitter."
        yield Term("poor_fit", error_db), Flag("interference", message, spoils)
    else:
        yield Term("poor_fit", error_db), Flag("poor_fit", message, spoils)


def _one_sided(residual: Floats) -> bool:
    """Interference only ever adds power, and comes and goes from one reading to the next."""
    if len(residual) < _FEWEST_COLD:
        return False
    centred = residual - residual.mean()
    variance = np.mean(centred**2)
    skewed = np.mean(centred**3) > variance**1.5
    return bool(skewed and np.mean(np.diff(centred) ** 2) > variance / 2)


def _broken_beam(fit: BeamFit) -> Iterator[Doubt]:
    """It does not spoil the result: a loss this large must reach the alerts."""
    loss_db = shape.phase_loss_db(fit)[0]
    if loss_db > _MOST_PHASE_LOSS_DB:
        message = (
            f"The beam has lost some {loss_db:.0f} dB to phase errors and has no clear peak, so "
            "G/T is rough; check the focus, the diameter and the frequency."
        )
        yield Term("broken_beam", loss_db - _MOST_PHASE_LOSS_DB), Flag("broken_beam", message)


def _restless_gain(fit: BeamFit) -> Doubt:
    message = f"The gain or the sky wandered by {to_db(1 + fit.gain_swing):.3f} dB in the scan."
    error_db = to_db(1 + fit.gain_swing * (1 + 1 / fit.rise.value))
    flag = Flag("restless_gain", message, error_db > _SPOILING_WANDER_DB)
    return Term("restless_gain", error_db, random=True), flag


def _unsteady(fit: BeamFit, dwell: Dwell) -> Iterator[Doubt]:
    """The dwell's signal differs from the scan's by more than chance explains."""
    chance = math.hypot(dwell.change, math.hypot(dwell.error, fit.rise.error) / dwell.rise)
    ratio = dwell.rise / fit.rise.value * (1 + fit.change)
    if abs(ratio - 1) > max(_LEAST_UNSTEADINESS, _DWELL_SIGMAS * chance):
        gap_db = to_db(max(ratio, 1e-3))
        message = f"The readings on the source are {gap_db:+.2f} dB from the scan's."
        yield Term("unsteady", abs(gap_db)), Flag("unsteady", message, spoils=True)
