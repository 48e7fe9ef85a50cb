"""Turns readings on the sky into the scan that the beam fit takes."""

import math
from dataclasses import replace

import numpy as np

from moongt_cloud.radiometry.air import air_mass
from moongt_cloud.radiometry.beam.model import Dwell, Scan
from moongt_cloud.radiometry.beam.noise import rounding_noise
from moongt_cloud.radiometry.units import Floats
from moongt_cloud.reduction.measurement import Pointings
from moongt_cloud.reduction.switching import Ratio

_CANDIDATE_PEAKS = 48
_DWELL_POSITIONS = 24
_FEWEST_WAVES, _MOST_WAVES = 6, 64
_SHORTEST_DRIFT_S = 30.0
_DRIFT_IN_100_S = 0.0006
"""Of the gain, as a share: 0.003 dB. It grows like a random walk."""
_RAMP = 0.02
_SKY_PER_AIR_MASS = 0.1
_SKY_PER_RADIAN = 0.1
_MOST_SKY_SIGMAS = 5.0
_CHANGE_PER_MINUTE = 0.001


def beam_offsets(readings: Pointings, wavelengths: float) -> Floats:
    """Offsets from the source in λ/D. A pattern scales with the sine of the angle."""
    offsets_rad = np.radians(np.column_stack([readings.across_deg, readings.along_deg]))
    angle: Floats = np.maximum(np.hypot(*offsets_rad.T), 1e-12)
    sine = np.where(angle < np.pi / 2, np.sin(angle), angle)
    return np.asarray(offsets_rad * (wavelengths * sine / angle)[:, None])


def lay_out(readings: Pointings, wavelengths: float, radius: float) -> tuple[Scan, float]:
    """The scan, and the power in mW that its own is measured in."""
    offsets = beam_offsets(readings, wavelengths)
    distance = np.hypot(*offsets.T)
    unit_mw = float(np.median(readings.power_mw[distance >= np.quantile(distance, 0.7)]))
    power = readings.power_mw / unit_mw

    sky = _sky_columns(readings)
    levelled = _without_air(power, sky[:, 0])
    cuts = [readings.kind == kind for kind in np.unique(readings.kind)]
    directions = np.array([direction_of(offsets[cut]) for cut in cuts])
    peaks = [
        _peak_along(offsets[cut] @ direction, levelled[cut], radius)
        for cut, direction in zip(cuts, directions, strict=True)
    ]
    _, spans, axes = np.linalg.svd(directions, full_matrices=False)
    scan = Scan(
        offsets=offsets,
        power=power,
        sky=sky,
        drift=_drift_columns(readings.time_s),
        axes=axes[spans > 0.3],
        centre=np.linalg.lstsq(directions, np.array(peaks), rcond=0.3)[0],
    )
    return scan, unit_mw


def with_wander(scan: Scan, rms: float) -> Scan:
    """The same scan, with flicker of this rms added to what the gain may do."""
    usual = scan.drift[0, 1:]
    shares = 1 / np.arange(1, len(usual) + 1)
    added = rms * np.sqrt(2 * shares / shares.sum())
    return replace(scan, drift=scan.drift * np.append(1, np.hypot(1, added / usual)), restless=True)


def dwell_of(on: Pointings, off: Pointings, y: Ratio, scan: Pointings, wavelengths: float) -> Dwell:
    def some_offsets(readings: Pointings) -> Floats:
        some = np.linspace(0, len(readings) - 1, min(len(readings), _DWELL_POSITIONS))
        return beam_offsets(readings.where(some.round().astype(int)), wavelengths)

    minutes = abs(on.time_s.mean() - scan.time_s.mean()) / 60
    return Dwell(
        on=some_offsets(on),
        off=some_offsets(off),
        rise=y.value - 1,
        error=max(y.error, y.value * rounding_noise(scan.power_mw), 1e-5),
        change=_CHANGE_PER_MINUTE * (1 + minutes),
    )


def direction_of(offsets: Floats) -> Floats:
    """The unit vector along a cut, towards rising azimuth or elevation."""
    centred = offsets - offsets.mean(axis=0)
    direction = np.linalg.eigh(centred.T @ centred)[1][:, -1]
    return np.asarray(direction * np.sign(direction[np.abs(direction).argmax()]))


def _without_air(power: Floats, masses: Floats) -> Floats:
    """In a wide beam's cut, the air may add more between the ends than the source does."""
    masses = masses - masses.mean()
    slope = np.clip(power @ masses / max(masses @ masses, 1e-100), 0, _MOST_SKY_SIGMAS)
    return np.asarray(power - slope * masses)


def _peak_along(place: Floats, power: Floats, radius: float) -> float:
    """Where a bump of the expected width best matches a cut."""
    half_width = math.hypot(radius, 0.5)
    # Clipping to the level that the source itself must reach keeps a burst from winning.
    within = max(1, int(np.sum(np.abs(place) < half_width)) // 2)
    level = np.minimum(power, np.sort(power)[-within])
    reach = min(np.abs(place).max(), 6 * half_width)
    candidates = np.linspace(-reach, reach, _CANDIDATE_PEAKS)
    bumps = 1 / (1 + np.square(np.square((place - candidates[:, None]) / half_width)))
    match = bumps @ (level - level.mean())
    # The middle of the best matches, so as not to be tied to the candidates' spacing.
    weights = np.maximum(match - match.max() + 0.1 * np.ptp(match), 0) + 1e-100
    weights *= np.abs(candidates - candidates[match.argmax()]) <= half_width
    return float(candidates @ weights / weights.sum())


def _sky_columns(readings: Pointings) -> Floats:
    """The air and the spill-over change with elevation."""
    source_deg = float(np.mean(readings.elevation_deg - readings.along_deg))
    masses = air_mass(readings.elevation_deg) - air_mass(source_deg)
    rise_rad = np.radians(readings.elevation_deg - source_deg)
    return np.column_stack([_SKY_PER_AIR_MASS * masses, _SKY_PER_RADIAN * rise_rad])


def _drift_columns(time_s: Floats) -> Floats:
    span_s = max(float(np.ptp(time_s)), 1.0)
    progress = (time_s - time_s[0]) / span_s
    waves = 1 + np.arange(int(np.clip(span_s / _SHORTEST_DRIFT_S, _FEWEST_WAVES, _MOST_WAVES)))
    wander = np.cos(np.pi * np.outer(progress, waves)) / waves
    ramp = _RAMP * (progress - 0.5)
    return np.column_stack([ramp, _DRIFT_IN_100_S * math.sqrt(span_s / 100) * wander])
