"""Simulated physics through the real reduction and alert engine: delays, false alarms, causes."""

import math
import multiprocessing
import os
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from benchmarks.detection.stations import FAULTS, Site
from benchmarks.detection.trials import plan_faults, run_station
from moongt_cloud.store.database import open_database

FIRST_SEED = 1000
"""The detector was tuned on seeds below this."""
STEPS_DB = (0.3, 0.5, 1.0)


def run(quick):
    stations, days = (2, 120) if quick else (50, 731)
    seeds, records = range(FIRST_SEED, FIRST_SEED + stations), []
    # The matrices are small: a process for each core does better than threads in each.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        for record in pool.map(partial(simulate, days=days), seeds):
            records.append(record)
            print(f"station {len(records)} of {stations}", file=sys.stderr)
    return figures(records, days)


def simulate(seed, days):
    """One station, alone in its database."""
    site = Site(seed)
    with tempfile.TemporaryDirectory() as folder:
        database = open_database(Path(folder) / "detection.db")
        with database.connect() as connection:
            record = run_station(connection, site, days, plan_faults(site, days, STEPS_DB))
        database.dispose()
    return record


def figures(records, days):
    years = len(records) * days / 365.25
    trials = [trial for record in records for trial in record.trials]
    observations = sum(record.observations for record in records)
    false_alarms = sum(len(record.false_alarms) for record in records)
    large = [t for t in trials if t.fault.loss_db >= 0.5 and not t.fault.over_days]
    return {
        **_catches(trials, "moongt"),
        "false_alarms_per_station_year": false_alarms / years,
        "diagnosis_right": _right(large),
        "healthy_station_years": years,
        "healthy_observations": observations,
        "valid_share": sum(record.valid for record in records) / observations,
        "false_alarms": false_alarms,
        "fault_trials": len(trials),
        "caught_as_no_result": sum(t.moongt.kind == "no_result" for t in trials if t.moongt),
        "by_fault": [_row(key, trials, large) for key in FAULTS],
        "plain_threshold": {
            **_catches(trials, "plain"),
            "false_alarms_per_station_year": sum(r.plain_false_alarms for r in records) / years,
        },
    }


def _catches(trials, watcher):
    """A percentile is null where it falls among faults that were never caught."""
    out = {}
    for size_db in STEPS_DB:
        catches = _steps(trials, watcher, size_db)
        name = f"step_{size_db:g}".replace(".", "p")
        out[f"{name}_observations_p95"] = _percentile(catches, "observations", 0.95)
        out[f"{name}_caught"] = sum(map(bool, catches)) / len(catches)
    drifts = [getattr(trial, watcher) for trial in trials if trial.fault.over_days]
    for name, share in {"median": 0.5, "p95": 0.95, "worst": 1}.items():
        out[f"drift_caught_at_db_{name}"] = _percentile(drifts, "true_loss_db", share)
    early = [catch for catch in drifts if catch and catch.true_loss_db < 0.4]
    return out | {"drift_caught_before_0p4": len(early) / len(drifts)}


def _steps(trials, watcher, size_db):
    steps = [t for t in trials if t.fault.loss_db == size_db and not t.fault.over_days]
    return [getattr(trial, watcher) for trial in steps]


def _percentile(catches, name, share):
    values = sorted(getattr(catch, name) if catch else math.inf for catch in catches)
    value = values[math.ceil(share * len(values)) - 1]
    return value if math.isfinite(value) else None


def _right(trials):
    """As first notified. A fault that was missed counts as wrong."""
    right = [t for t in trials if t.moongt and t.moongt.cause == FAULTS[t.fault.key][0]]
    return len(right) / len(trials)


def _row(key, trials, large):
    catches = _steps([trial for trial in trials if trial.fault.key == key], "moongt", 0.3)
    return {
        "fault": key,
        "step_0p3_observations_p95": _percentile(catches, "observations", 0.95),
        "diagnosis_right": _right([trial for trial in large if trial.fault.key == key]),
    }
