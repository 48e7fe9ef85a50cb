"""Simulated physics through the real reduction and alert engine: delays, false alarms, causes."""

import math
import sys
import tempfile
from pathlib import Path

from benchmarks.detection.stations import FAULTS, Site
from benchmarks.detection.trials import Record, plan_faults, run_station
from moongt_cloud.store.database import open_database

FIRST_SEED = 1000
"""The detector was tuned on seeds below this."""
STEPS_DB = (0.3, 0.5, 1.0)


def run(quick):
    stations, days = (2, 120) if quick else (50, 731)
    return figures(simulate(range(FIRST_SEED, FIRST_SEED + stations), days), stations * days)


def simulate(seeds, days):
    record = Record()
    with tempfile.TemporaryDirectory() as folder:
        database = open_database(Path(folder) / "detection.db")
        for done, seed in enumerate(seeds, 1):
            site = Site(seed)
            # Never committed, so each station starts alone in an empty database.
            with database.connect() as connection:
                run_station(connection, site, days, plan_faults(site, days, STEPS_DB), record)
            print(f"station {done} of {len(seeds)}", file=sys.stderr)
        database.dispose()
    return record


def figures(record, station_days):
    years = station_days / 365.25
    large = [t for t in record.trials if t.fault.loss_db >= 0.5 and not t.fault.over_days]
    return {
        **_catches(record.trials, "moongt"),
        "false_alarms_per_station_year": len(record.false_alarms) / years,
        "diagnosis_right": _right(large),
        "healthy_station_years": years,
        "healthy_observations": record.observations,
        "valid_share": record.valid / record.observations,
        "false_alarms": len(record.false_alarms),
        "fault_trials": len(record.trials),
        "by_fault": [_row(key, record.trials, large) for key in FAULTS],
        "plain_threshold": {
            **_catches(record.trials, "plain"),
            "false_alarms_per_station_year": record.plain_false_alarms / years,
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
