"""The trace that an analyser's settings make of the noise at its input."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from moongt_sim.firmware.base import Rig
from moongt_sim.firmware.scpi.families import Family
from moongt_sim.firmware.scpi.panel import Panel
from moongt_sim.physics import detection
from moongt_sim.physics.arrays import Floats

_NOISE_BANDWIDTH = 1.056
"""Of a near-Gaussian filter, over its half-power width."""
_PREAMP_GAIN_DB = 20
_PREAMP_QUIETER_DB = 14
_MIXER_LIMIT_DBM = -10
_MOST_SWEEPS_DRAWN = 100


@dataclass(frozen=True)
class Trace:
    levels_dbm: Floats
    overloaded: bool = False


def sweep_count(panel: Panel) -> int:
    plain = panel.meaning("trace_mode") in ("write", "view") and not panel.switches["averaging"]
    return 1 if plain else max(int(panel.numbers["count"]), 1)


def duration_s(panel: Panel) -> float:
    return sweep_count(panel) * panel.numbers["sweep_time"]


def acquire(rig: Rig, family: Family, panel: Panel, start_s: float) -> Trace:
    numbers, preamp = panel.numbers, panel.switches["preamp"]
    sweeps, points = min(sweep_count(panel), _MOST_SWEEPS_DRAWN), int(numbers["points"])
    density = rig.signal.density_mw_hz(start_s, start_s + duration_s(panel), sweeps * points)
    tuned_hz = numbers["centre"] + numbers["span"] * (np.arange(points) / (points - 1) - 0.5)
    density = density.reshape(sweeps, points) * rig.signal.passes(tuned_hz)

    bandwidth_hz = _NOISE_BANDWIDTH * numbers["rbw"]
    mixer_gain_db = _PREAMP_GAIN_DB * preamp - numbers["attenuation"]
    drive = density.max() * bandwidth_hz * 10 ** ((mixer_gain_db - _MIXER_LIMIT_DBM) / 10)
    drive += 2 * ("overload" in rig.faults)
    floor_dbm_hz = family.floor_dbm_hz + numbers["attenuation"] - _PREAMP_QUIETER_DB * preamp
    # The mixer compresses by 1 dB at its limit.
    mean_mw = (density / (1 + 0.26 * drive) + 10 ** (floor_dbm_hz / 10)) * bandwidth_hz
    noise = _detected(rig.rng, family, panel, sweeps * points).reshape(sweeps, points)
    levels_dbm = np.rint(1e4 * np.log10(_combined(panel, mean_mw * noise))) / 1000
    return Trace(levels_dbm, bool(drive >= 1))


def _detected(rng: np.random.Generator, family: Family, panel: Panel, count: int) -> Floats:
    numbers, detector = panel.numbers, panel.meaning("detector")
    point_s = numbers["sweep_time"] / numbers["points"]
    video_looks = numbers["rbw"] / numbers["vbw"]
    if detector in ("average", "power", "voltage"):
        scale = _average_type(panel) if detector == "average" else cast("detection.Scale", detector)
        if family.video_filter_before_detector and video_looks >= 1:
            scale = "log"
        return _held(rng, scale, numbers["rbw"] * point_s, numbers["rbw"] * point_s, count)
    if video_looks >= 2:
        return _held(rng, _average_type(panel), video_looks, numbers["vbw"] * point_s, count)
    if detector == "sample":
        return _held(rng, "power", 1, numbers["rbw"] * point_s, count)
    extreme = detection.highest if detector == "peak" else detection.lowest
    return extreme(rng, numbers["rbw"] * point_s, count)


def _held(
    rng: np.random.Generator, scale: detection.Scale, looks: float, per_point: float, count: int
) -> Floats:
    """Points that come faster than a filter can change repeat one another."""
    if per_point >= 1:
        return detection.smoothed(rng, scale, looks, count)
    index = (np.arange(count) * per_point).astype(int)
    return detection.smoothed(rng, scale, looks, int(index[-1]) + 1).take(index)


def _combined(panel: Panel, sweeps_mw: Floats) -> Floats:
    mode = panel.meaning("trace_mode")
    if len(sweeps_mw) == 1:
        return sweeps_mw.ravel()
    if mode in ("max", "min"):
        held: Floats = sweeps_mw.max(axis=0) if mode == "max" else sweeps_mw.min(axis=0)
        return held
    scale = cast("detection.Scale", mode) if mode in ("log", "power") else _average_type(panel)
    return detection.average(sweeps_mw, scale)


def _average_type(panel: Panel) -> detection.Scale:
    return cast("detection.Scale", panel.meaning("average_type") or "log")
