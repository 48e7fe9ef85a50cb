"""How long one observation holds the simulated 11.28 m dish, and how well it repeats.

The whole agent runs against the simulator. Each run has its own weather, gain drift, noise and
pointing error. Times are the simulator's, from the dish's arrival at the Moon until it stands at
the zenith again.
"""

import math
import tempfile
from pathlib import Path

import numpy as np

from harness.agents import station
from moongt_cloud.reduction.observation import reduce_observation

START_UTC = "2026-03-27T22:09:00Z"
DISH = {"diameter_m": 11.28, "slew_deg_s": 3, "accel_deg_s2": 3}
POINTING_ERROR_DEG = 0.02
ARRIVED_DEG = 2


def run(quick):
    fast = _profile("fast", 16 if quick else 100)
    return fast | {"esa": _profile("esa", 3 if quick else 20), "paper_without_cuts_s": 900}


def _profile(name, runs):
    rows = [_observe(name, seed) for seed in range(runs)]
    antenna_s, measuring_s, elevation_deg, error_db = np.transpose(rows)
    return {
        "antenna_s": float(antenna_s.max()),
        "without_parking_s": float(measuring_s.max()),
        "repeatability_db": float(error_db.std(ddof=1)),
        "bias_db": float(error_db.mean()),
        "moon_elevation_deg": float(elevation_deg.mean()),
        "runs": runs,
    }


def _observe(profile, seed):
    across_deg, up_deg = np.random.default_rng(seed).normal(0, POINTING_ERROR_DEG, 2)
    dish = DISH | {"pointing_az_deg": across_deg, "pointing_el_deg": up_deg}
    world = {"seed": seed, "dish": dish, "clock": {"start_utc": START_UTC}}
    with (
        tempfile.TemporaryDirectory() as folder,
        station(Path(folder), world, schedule={"profile": profile}) as rig,
    ):
        sim, near_moon_s = rig.sim, []

        def note_arrival():
            at = sim.dish()
            if math.dist((at["az_deg"], at["el_deg"]), sim.where("moon")) < ARRIVED_DEG:
                near_moon_s.append(sim.now())
            return near_moon_s

        rig.watchers.append(note_arrival)
        rig.run()
        (observation,), (arrival_s,) = rig.observations, near_moon_s
        result = reduce_observation(observation)
        true_dbk = sim.truth(result.time_s, result.elevation_deg)["gt_dbk"]
        measuring_s = observation.closing.time_utc.timestamp() - arrival_s
        return sim.now() - arrival_s, measuring_s, result.elevation_deg, result.gt_dbk - true_dbk
