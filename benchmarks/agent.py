"""The memory and the idle load of `moongt-edge run`, as a process on a broker.

Memory is followed through a year on the simulator's clock. The idle load is taken on the system
clock, with weather and bookings files to watch and no source in view.
"""

import json
import tempfile
import time
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import psutil

from harness.agents import TOPIC, Receiver, agent_process, write_agent_file
from harness.brokers import embedded_broker
from harness.simulator import simulator_process

START_UTC, END_UTC = datetime(2025, 1, 1, tzinfo=UTC), datetime(2026, 1, 1, tzinfo=UTC)
DAY_S = 86400
MIB = 1 << 20


def run(quick):
    return _year(20 * DAY_S if quick else 4 * 3600) | _idle(8 if quick else 120)


@contextmanager
def _running(timing, **tables):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "bookings.json").write_text(json.dumps({"bookings": []}))
        world = {"weather_file": folder / "weather.json", "clock": timing}
        with (
            embedded_broker(folder) as broker,
            Receiver(broker.port) as receiver,
            simulator_process(folder, **world) as sim,
        ):
            tables |= {"broker": {"port": broker.port}, "bookings": {"file": "bookings.json"}}
            with agent_process(write_agent_file(folder, sim, world, **tables)) as agent:
                receiver.wait_for(f"{TOPIC}/status", lambda status: status["detail"])
                yield sim, receiver, psutil.Process(agent.popen.pid)


def _year(cadence_s):
    samples = []
    timing = {"start_utc": START_UTC, "fast_until_utc": END_UTC}
    with _running(timing, schedule={"cadence_s": cadence_s}) as (sim, receiver, agent):
        while (now_s := sim.now()) < END_UTC.timestamp():
            receiver.acknowledge()
            samples.append(((now_s - START_UTC.timestamp()) / DAY_S, agent.memory_info().rss / MIB))
            time.sleep(0.1)
        receiver.acknowledge()
        complete = sum(one.closing.outcome == "complete" for one in receiver.observations)
    days, rss_mib = np.transpose(samples)
    by_quarter = np.interp([91, 182, 274, 365], days, rss_mib).round(1).tolist()
    return {
        "rss_mib": float(rss_mib.max()),
        "rss_growth_mib": round(by_quarter[-1] - by_quarter[0], 1),
        "rss_by_quarter_mib": by_quarter,
        "simulated_days": (END_UTC - START_UTC).days,
        "observations": complete,
    }


def _idle(seconds):
    tables = {
        "clock": {"assume_synchronised": True},
        "schedule": {"min_elevation_deg": 85, "max_elevation_deg": 88},
    }
    with _running({}, **tables) as (_, _, agent):
        time.sleep(2)  # It has just started, and still plans its day.
        return {"idle_cpu_pct": agent.cpu_percent(seconds), "idle_s": seconds}
