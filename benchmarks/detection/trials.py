"""Runs a healthy station for years, and branches off a fault now and then."""

from dataclasses import dataclass, field
from datetime import timedelta

import numpy as np

from benchmarks.detection.stations import FAULTS, Fault
from benchmarks.detection.watchers import Moongt, PlainThreshold
from moongt_schemas.alarm import AlarmState

STEP_OBSERVATIONS = 20
"""A step that is not caught within this many counts as missed."""
DRIFT_DAYS = 90
_SETTLING_DAYS = 45
_DRIFTS = ("receiver_k", "defocus_rad", "surface_mm", "pointing_el_deg")


@dataclass
class Catch:
    observations: int
    """Valid ones since the fault began."""
    true_loss_db: float
    kind: str | None = None
    cause: str | None = None


@dataclass
class Trial:
    seed: int
    fault: Fault
    moongt: Catch | None = None
    plain: Catch | None = None


@dataclass
class Record:
    observations: int = 0
    valid: int = 0
    false_alarms: list = field(default_factory=list)
    plain_false_alarms: int = 0
    trials: list = field(default_factory=list)


def plan_faults(site, days, steps_db):
    """Each kind of step at each size and one drift, at random times."""
    rng = np.random.default_rng([site.seed, 7])

    def sometime(days_needed):
        return site.start_utc + timedelta(days=rng.uniform(_SETTLING_DAYS, days - days_needed))

    faults = [Fault(key, size_db, sometime(1)) for key in FAULTS for size_db in steps_db]
    faults.append(Fault(_DRIFTS[site.seed % len(_DRIFTS)], 0.5, sometime(1), DRIFT_DAYS))
    return sorted(faults, key=lambda fault: fault.at_utc)


def run_station(connection, site, days, faults):
    record = Record()
    times = site.times(days + DRIFT_DAYS + 30)
    moongt, plain, faults = Moongt(connection), PlainThreshold(), list(faults)
    for index, time_utc in enumerate(times):
        while faults and faults[0].at_utc <= time_utc:
            with moongt.trial():
                record.trials.append(_try(site, faults.pop(0), times[index:], moongt, plain.fork()))
        if time_utc >= site.start_utc + timedelta(days=days):
            break
        result = site.measure(time_utc)
        moongt.add(result)
        plain.add(result)
        record.observations += 1
        record.valid += result.valid
    record.false_alarms, record.plain_false_alarms = moongt.alarms, plain.raised
    return record


def _try(site, fault, times, moongt, plain):
    """Only an alarm that is raised after the fault began catches it."""
    trial, valid = Trial(site.seed, fault), 0
    earlier, plain_earlier = {alarm.alarm_id for alarm in moongt.alarms}, plain.raised
    if fault.over_days:
        times = [time for time in times if time < fault.at_utc + timedelta(days=DRIFT_DAYS + 20)]
    for time_utc in times if fault.over_days else times[:STEP_OBSERVATIONS]:
        result = site.measure(time_utc, fault)
        valid += result.valid
        moongt.add(result)
        plain.add(result)
        new = [
            a for a in moongt.alarms if a.alarm_id not in earlier and a.state is AlarmState.RAISED
        ]
        if new and not trial.moongt:
            trial.moongt = Catch(
                valid, site.true_loss_db(time_utc, fault), new[0].kind, new[0].cause
            )
        if plain.raised > plain_earlier and not trial.plain:
            trial.plain = Catch(valid, site.true_loss_db(time_utc, fault))
        if trial.moongt and trial.plain:
            break
    return trial
