"""Seeded kills and link cuts over real processes. Counts what is lost or stored twice.

The broker and `moongt serve` are the real programs. Each station is the agent's own outbox and
uplink, fed a simulated observation over and over; it drives no dish, so that it can send thousands
of messages a minute. Faults go on for as long as the stations observe.
"""

import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.chaos.trial import Plan, run_trial
from harness.processes import find_program

SEED = 5


def run(quick):
    size = {"messages": 1000, "faults": 6} if quick else {"messages": 20_000, "faults": 100}
    plans = [Plan("embedded", "sqlite", seed=SEED, **size)]
    if not find_program("mosquitto"):
        print("Mosquitto is not installed, so it is left out.", file=sys.stderr)
    elif quick or not find_program("initdb"):
        plans.append(Plan("mosquitto", "sqlite", seed=SEED + 1, **size))
    else:
        plans.append(Plan("mosquitto", "postgresql", seed=SEED + 1, **size))
    # Side by side, since each spends most of its time waiting out a fault.
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor() as pool:
        trials = list(pool.map(lambda plan: run_trial(plan, Path(folder) / plan.broker), plans))
    totals = ("sent", "faults", "lost", "duplicated")
    return {key: sum(trial[key] for trial in trials) for key in totals} | {"trials": trials}
