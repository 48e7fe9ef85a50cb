"""The likely cause of a loss, from what else changed with it.

| Cause          | Noise | Beam                                         |
|----------------|-------|----------------------------------------------|
| pointing       | same  | off the Moon's centre                        |
| receiver noise | up    | same                                         |
| interference   | up    | same, and readings flicker or come in bursts |
| focus          | same  | shoulders rise                               |
| surface        | same  | same: roughness scatters power far from it   |

An error in the lunar flux looks just like the last row, so only the fleet can tell them apart.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np

from moongt_cloud.alerts.detection.detector import Detector
from moongt_cloud.alerts.detection.sample import Sample
from moongt_schemas.alarm import Cause

_SIGMA_PER_MAD = 1.4826
_INTERFERED_SHARE = 0.3
_RIDGE_K2 = 10
"""Holds the slope near zero until the temperature has varied by a few kelvin."""


@dataclass(frozen=True)
class Diagnosis:
    cause: Cause
    evidence: str
    local: bool
    """The evidence lies at the station, so no error of the lunar model can explain the loss."""


@dataclass(frozen=True)
class _Change:
    db: float
    sigma_db: float

    def explains(self, loss_db: float) -> bool:
        return self.db > max(loss_db / 2, 2 * self.sigma_db)

    def rules_out(self, loss_db: float) -> bool:
        return self.db < min(loss_db / 2, loss_db - 2 * self.sigma_db)


def diagnose(detector: Detector, interfered_share: float = 0) -> Diagnosis:
    """For a tripped detector. `interfered_share` is of the observations since the loss began."""
    before, after = _before(detector), detector.run
    loss_db = median(map(detector.loss_db, after)) - median(map(detector.loss_db, before))
    pointing = _change(before, after, lambda sample: sample.pointing_loss_db, 0.02)
    focus = _change(before, after, lambda sample: sample.focus_loss_db, 0.03)
    noise = _noise_change(before, after, loss_db)
    parts = {"system noise": noise, "pointing loss": pointing, "focus loss": focus}
    evidence = ", ".join(
        f"{name} {change.db:+.2f} ± {change.sigma_db:.2f} dB" if change else f"{name} not measured"
        for name, change in parts.items()
    )
    evidence = f"Against a loss of {loss_db:.2f} dB: {evidence}."
    flicker_db = median(detector.interference_db(sample.scan_scatter_db) for sample in after)
    if flicker_db > loss_db / 3:
        evidence += f" The readings flicker, as from a transmitter that adds {flicker_db:.2f} dB."
        return Diagnosis(Cause.INTERFERENCE, evidence, local=True)
    if pointing and pointing.explains(loss_db):
        return Diagnosis(Cause.POINTING, evidence, local=True)
    if focus and focus.explains(loss_db):
        return Diagnosis(Cause.FOCUS_OR_SURFACE, evidence, local=True)
    if noise and noise.explains(loss_db):
        if interfered_share < _INTERFERED_SHARE:
            return Diagnosis(Cause.RECEIVER_NOISE, evidence, local=True)
        evidence += f" Interference showed in {interfered_share:.0%} of the observations."
        return Diagnosis(Cause.INTERFERENCE, evidence, local=True)
    if noise and pointing and noise.rules_out(loss_db):
        evidence += " Gain fell with little change in the beam, as a rough or wet surface does."
        return Diagnosis(Cause.FOCUS_OR_SURFACE, evidence, local=False)
    return Diagnosis(Cause.UNKNOWN, evidence, local=False)


def _before(detector: Detector) -> Sequence[Sample]:
    """For a step, the samples just before it: they share its season. For a drift, the baseline."""
    drifted = median(map(detector.loss_db, detector.recent)) > 0.3 * detector.run_loss_db
    return detector.learnt if drifted else detector.recent


def _noise_change(
    before: Sequence[Sample], after: Sequence[Sample], loss_db: float
) -> _Change | None:
    """From two witnesses: cold-sky power, which gain disturbs, and contrast, which cloud does."""
    power = _change(before, after, _noise_at_one_temperature(before), 0.05)
    contrast = _change(before, after, lambda sample: sample.sky_contrast_db, 0.1)
    if contrast is None:
        return power
    contrast = _Change(-contrast.db, contrast.sigma_db)
    if power is None:
        return contrast
    variance = power.sigma_db**2 + contrast.sigma_db**2
    # Cloud can only hide a rise from the contrast. Where it shows far more than the power does,
    # the receiver has lost gain, as a failing amplifier will.
    if contrast.db - power.db > 3 * math.sqrt(variance):
        return contrast
    # Noise cannot rise by more than G/T fell. If the power did, a gain or a bandwidth has changed.
    return contrast if power.db > 1.5 * loss_db + 3 * power.sigma_db else power


def _noise_at_one_temperature(before: Sequence[Sample]) -> Callable[[Sample], float | None]:
    """An amplifier's gain follows the weather, by more over a season than the losses sought."""
    known = np.array([(s.temperature_c, s.noise_dbm) for s in before], dtype=float)
    known = known[np.isfinite(known).all(axis=1)]
    if not len(known):
        return lambda sample: sample.noise_dbm
    mean_c = float(known[:, 0].mean())
    warmth_k, level_db = (known - known.mean(axis=0)).T
    db_per_k = float(warmth_k @ level_db / (warmth_k @ warmth_k + _RIDGE_K2))

    def noise_dbm(sample: Sample) -> float | None:
        if sample.noise_dbm is None or sample.temperature_c is None:
            return None
        return sample.noise_dbm - db_per_k * (sample.temperature_c - mean_c)

    return noise_dbm


def _change(
    before: Sequence[Sample],
    after: Sequence[Sample],
    value_of: Callable[[Sample], float | None],
    floor_db: float,
) -> _Change | None:
    old = [value for value in map(value_of, before) if value is not None]
    new = [value for value in map(value_of, after) if value is not None]
    if len(old) < 3 or not new:
        return None
    centre = median(old)
    scatter = _SIGMA_PER_MAD * median(abs(value - centre) for value in old)
    sigma_db = scatter * math.sqrt(1 / len(old) + 1 / len(new))
    return _Change(median(new) - centre, math.hypot(sigma_db, floor_db))
