"""The rise and width of a source that drifts through a standing beam (Monstein, section 3.3)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import median_filter, uniform_filter1d
from scipy.optimize import least_squares

from moongt_cloud.radiometry.units import DB_PER_FRACTION, Floats, Mask, to_db
from moongt_cloud.small_dish.fitting import CLIP_SIGMAS, clipped_fit, polynomial_terms, scatter
from moongt_cloud.small_dish.series import in_time_order
from moongt_schemas.errors import InputError

_LEAST_READINGS = 30
_LEAST_SIGNIFICANCE = 8
_MAIN_LOBE_WIDTHS = 1.25
"""From the centre to about the first null."""
_SHAPE_ERROR = 0.005
"""How far the fitted shape's peak lies from that of a diffraction pattern."""
_SIDELOBES = 0.038
"""An untapered dish's mean sidelobe level is this over the cube of the offset in beamwidths."""


@dataclass(frozen=True)
class Transit:
    """A fitted transit, with the readings in time order."""

    peak_time_s: float
    rise_db: float
    """The Y factor at the peak."""
    error_db: float
    """One standard deviation of `rise_db`."""
    width_s: float
    """The time between the half-power points."""
    width_error_s: float
    area_s: float
    """The integral of the main lobe, with its peak as 1."""
    time_s: Floats
    power_db: Floats
    baseline_db: Floats
    fitted_db: Floats
    kept: Mask
    """False for outliers."""


def fit_transit(
    time_s: ArrayLike, power_db: ArrayLike, *, expected_width_s: float | None = None
) -> Transit:
    """Finds the strongest peak, and measures it above a baseline through the sky on either side.

    In a record over some fifty widths long, finding it takes a rough `expected_width_s`.
    """
    times, power = in_time_order(time_s, power_db)
    centre_s, width_s, peak = locate_peak(times, power, expected_width_s)
    for _ in range(2):  # The first fit corrects the rough width, and with it what counts as sky.
        offsets = (times - centre_s) / width_s
        baseline, kept, baseline_error = _baseline(offsets, power, peak)
        excess = 10 ** ((power - baseline) / 10) - 1
        values, errors = _fit_lobe(offsets, excess)
        peak, centre_s, width_s = values[0], centre_s + values[1] * width_s, values[2] * width_s
    offsets = (times - centre_s) / width_s
    peak_error = math.hypot(errors[0], (1 + peak) * baseline_error, _SHAPE_ERROR * peak)
    if not peak > _LEAST_SIGNIFICANCE * peak_error:
        raise _no_transit()
    model = _lobe(offsets, np.array([peak, 0, 1, *values[3:]]))
    lobe = np.abs(offsets) <= _MAIN_LOBE_WIDTHS
    # Against its neighbours, a burst stands out where a sidelobe or a drift does not.
    misfit = (excess - model) / (1 + model)
    spikes = misfit - median_filter(misfit, 15, mode="mirror")
    kept &= np.abs(spikes) <= CLIP_SIGMAS * np.maximum(scatter(spikes), 1e-3 * model / (1 + model))
    return Transit(
        peak_time_s=float(centre_s),
        rise_db=to_db(1 + peak),
        error_db=float(DB_PER_FRACTION * peak_error / (1 + peak)),
        width_s=float(width_s),
        width_error_s=float(width_s * errors[2]),
        area_s=float(np.trapezoid(excess[lobe & kept], times[lobe & kept]) / peak),
        time_s=times,
        power_db=power,
        baseline_db=baseline,
        fitted_db=baseline + 10 * np.log10(1 + model),
        kept=kept,
    )


def _no_transit() -> InputError:
    return InputError(
        "no transit stands clear of the noise; check the pointing, and that the record runs "
        "from cold sky through the source to cold sky"
    )


def locate_peak(
    times: Floats, power_db: Floats, width_s: float | None = None
) -> tuple[float, float, float]:
    """The rough centre, half-power width and height of the strongest peak that lasts."""
    if np.unique(times).size < _LEAST_READINGS:
        raise InputError(f"a transit needs at least {_LEAST_READINGS} readings at different times")
    line = polynomial_terms(times, 1)
    above_db = power_db - line @ clipped_fit(line, power_db)[0]
    size = max(3, len(times) // 60) | 1
    if width_s and np.ptp(times) > 20 * width_s:
        # Over so many widths the gain drifts in no straight line, and by more than the source adds.
        per_width = len(times) * width_s / np.ptp(times)
        above_db -= median_filter(above_db, max(15, round(10 * per_width)), mode="mirror")
        size = max(3, round(per_width / 3)) | 1
    smooth = uniform_filter1d(median_filter(above_db, size, mode="mirror"), size)
    excess = 10 ** ((smooth - np.quantile(smooth, 0.25)) / 10) - 1
    top = int(np.argmax(excess))
    low = np.flatnonzero(excess < excess[top] / 2)
    if not (np.any(low < top) and np.any(low > top)):
        raise _no_transit()
    start_s, end_s = times[low[low < top][-1]], times[low[low > top][0]]
    if end_s <= start_s:
        raise _no_transit()
    return (start_s + end_s) / 2, end_s - start_s, excess[top]


def _baseline(offsets: Floats, power_db: Floats, peak: float) -> tuple[Floats, Mask, float]:
    """The cold sky in dB, the readings that agree with it, and its relative error at the centre."""
    clear = _clearance(offsets, peak)
    reach = clear + 6
    sky = (np.abs(offsets) > clear) & (np.abs(offsets) < reach)
    # A long record can show the curve of a drifting gain; beside a short one it would be guessed.
    curved = min(-offsets[0], offsets[-1], reach) > 2.5 * clear
    design = np.vander(np.clip(offsets, -reach, reach), 3 if curved else 2)
    coefficients, agrees = clipped_fit(design[sky], power_db[sky])
    kept = np.ones(len(offsets), dtype=bool)
    kept[sky] = agrees
    used, baseline = sky & kept, design @ coefficients
    variance = _variance((power_db - baseline)[used])
    noise_db = math.sqrt(variance * np.linalg.pinv(design[used].T @ design[used])[-1, -1])
    sidelobes = peak * np.mean(_SIDELOBES / np.abs(offsets[used]) ** 3)
    # What the gain did under the source is not seen; it may have wandered as it does on the sky.
    wander_db = _wander(offsets[used], (power_db - baseline)[used], design.shape[1])
    error = math.hypot(noise_db / DB_PER_FRACTION, wander_db / DB_PER_FRACTION, sidelobes / 2)
    return baseline, kept, error


def _wander(offsets: Floats, residuals: Floats, terms: int) -> float:
    """The scatter of means over half a width, beyond what the readings' own noise explains."""
    _, block, counts = np.unique(offsets // 0.5, return_inverse=True, return_counts=True)
    means = np.bincount(block, residuals) / counts
    white = np.mean(np.diff(residuals) ** 2) / 2
    variance = max(np.sum(counts * means**2 - white) / counts.sum(), 0)
    # The baseline's own terms have soaked up a part of it, each about a width's worth.
    widths = len(counts) / 2
    return math.sqrt(variance * widths / max(widths - terms, widths / 4))


def _clearance(offsets: Floats, peak: float) -> float:
    """How many widths out the sky starts: past the sidelobes that matter, if the record allows."""
    wanted = max(2, (peak * _SIDELOBES / 0.003) ** (1 / 3))
    enough = np.sum(np.abs(offsets) < 0.5) / 2
    for clear in np.linspace(wanted, _MAIN_LOBE_WIDTHS, 8):
        distances = [side[(side > clear) & (side < clear + 6)] for side in (offsets, -offsets)]
        if (count := min(map(len, distances))) >= enough:
            break
    if count < 3:
        raise InputError(
            "the record has no cold sky on one side of the transit; record for as long before and "
            "after it as it lasts"
        )
    return float(clear)


def _lobe(offsets: Floats, values: Floats) -> Floats:
    """A Gaussian with a share of a higher power: a real lobe, or a wide source, is squarer."""
    peak, centre, width, share, power = values
    half_widths = np.minimum(np.abs(2 * (offsets - centre) / width), 100)
    lobe: Floats = peak * 0.5 ** ((1 - share) * half_widths**2 + share * half_widths**power)
    return lobe


def _fit_lobe(offsets: Floats, excess: Floats) -> tuple[Floats, Floats]:
    """The values of `_lobe` with their errors. Offsets are in rough widths."""
    core = np.abs(offsets) < 0.9
    offsets, excess = offsets[core], excess[core]
    middle = excess[np.abs(offsets) < 0.25]
    if len(offsets) < 8 or not middle.size or np.median(middle) <= 0:
        raise _no_transit()
    values = np.array([np.median(middle), 0, 1, 0.1, 4])
    bounds = ([0, -0.5, 0.3, 0, 3], [np.inf, 0.5, 3, 1, 20])
    for _ in range(2):
        sigma = max(scatter(excess - _lobe(offsets, values)), 1e-4 * values[0])
        fit = least_squares(
            lambda trial, scale=sigma: (_lobe(offsets, trial) - excess) / scale,
            values,
            bounds=bounds,
            loss="cauchy",
            f_scale=3,
            ftol=1e-5,
            max_nfev=30,
            x_scale=[values[0], 1, 1, 1, 10],
        )
        values = fit.x
    variance = _variance(fit.fun[np.abs(fit.fun) <= CLIP_SIGMAS * scatter(fit.fun) + 1])
    return values, np.sqrt(variance * np.abs(np.diag(np.linalg.pinv(fit.jac.T @ fit.jac))))


def _variance(residuals: Floats) -> float:
    """The variance of one reading, raised where the means of blocks show correlated noise."""
    if len(residuals) < 2:
        raise _no_transit()
    blocks = np.array_split(residuals, min(len(residuals), 10))
    wander = sum(len(block) * block.mean() ** 2 for block in blocks) / max(len(blocks) - 3, 1)
    return float(max(np.var(residuals), wander))
