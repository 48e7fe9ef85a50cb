"""One fleet under faults."""

import contextlib
import itertools
import random
import sys
import time
from dataclasses import dataclass
from datetime import UTC, datetime

from sqlalchemy.exc import DBAPIError

from benchmarks.chaos.audit import audit
from harness.brokers import BROKERS
from harness.consumers import ConsumerProcess, count_rows
from harness.observations import SimulatedStation
from harness.postgres import Postgres
from harness.processes import Process, python_module, wait_until
from harness.relay import Relay
from moongt_cloud.store.database import open_database
from moongt_cloud.store.tables import observations, raw

STATIONS = ("north", "south", "east")
_LIMIT_S = 600


@dataclass(frozen=True)
class Plan:
    broker: str
    database: str
    """With postgresql there are two consumers, and the database is killed too."""
    messages: int
    faults: int
    seed: int


class Fleet:
    """Every client reaches the broker through a link of its own."""

    def __init__(self, plan, folder, stack):
        self.folder = folder
        self.broker = stack.enter_context(BROKERS[plan.broker](folder))
        self.postgres = stack.enter_context(Postgres()) if plan.database == "postgresql" else None
        location = self.postgres.new_database() if self.postgres else folder / "moongt.db"
        self.engine = open_database(location)
        stack.callback(self.engine.dispose)
        self.links = []

        def link():
            self.links.append(stack.enter_context(Relay(self.broker.port)))
            return self.links[-1].port

        self.consumers = [
            stack.enter_context(ConsumerProcess(folder, link(), location, f"consumer{number}"))
            for number in range(2 if self.postgres else 1)
        ]
        self.stations = [stack.enter_context(self._station(name, link())) for name in STATIONS]

    def stored(self):
        try:
            return count_rows(self.engine, raw)
        except DBAPIError:
            return 0

    def _station(self, name, port):
        folder = self.folder / name
        folder.mkdir()
        simulated = SimulatedStation(name)
        time_utc = simulated.moon_times(datetime(2024, 3, 20, tzinfo=UTC), days=3)[0]
        (folder / "observation.json").write_text(simulated.observe(time_utc)[0].model_dump_json())
        return Process(python_module("harness.replaying_station", folder, port), folder / "log")


def run_trial(plan, folder):
    folder.mkdir()
    started = time.monotonic()
    with contextlib.ExitStack() as stack:
        fleet = Fleet(plan, folder, stack)
        wait_until(fleet.stored, "the first message", _LIMIT_S)
        _inject_faults(plan, fleet)
        for name in STATIONS:
            (folder / name / "stop").touch()
        wait_until(lambda: not any(one.running for one in fleet.stations), "stations", _LIMIT_S)
        # What is still not reduced by then counts as lost.
        with contextlib.suppress(TimeoutError):
            pending = observations.c.pending
            wait_until(lambda: not count_rows(fleet.engine, observations, pending), "", _LIMIT_S)
        counts = audit(fleet.engine, [folder / name for name in STATIONS])
    names = {"broker": plan.broker, "database": plan.database, "consumers": len(fleet.consumers)}
    return names | {"faults": plan.faults, **counts, "seconds": round(time.monotonic() - started)}


def _inject_faults(plan, fleet):
    """Spread over the plan's messages, however fast the machine is."""
    rng = random.Random(plan.seed)
    schedule = itertools.islice(_faults(fleet, rng), plan.faults)
    for count, (name, begin, end) in enumerate(schedule, start=1):
        print(f"{plan.broker}: fault {count}, {name}; {fleet.stored()} stored", file=sys.stderr)
        begin()
        time.sleep(rng.uniform(0.1, 1.0))
        end()
        # Most faults are to strike moving messages; the others strike during a recovery.
        if rng.random() < 0.75 or count == plan.faults:
            due = max(plan.messages * count // plan.faults, fleet.stored() + 1)
            wait_until(lambda due=due: fleet.stored() >= due, "a recovery", _LIMIT_S, 0.2)
        time.sleep(rng.uniform(0, 0.5))


def _faults(fleet, rng):
    """Names, and how to begin and end each. Every kind comes once in each shuffled round."""
    while True:
        station, consumer = rng.choice(fleet.stations), rng.choice(fleet.consumers)
        link, other = rng.choices(fleet.links, k=2)
        kinds = [
            ("kill a station", station.kill, station.start),
            ("kill a consumer", consumer.kill, consumer.start),
            ("kill the broker", fleet.broker.kill, fleet.broker.start),
            ("cut a link", link.cut, link.mend),
            ("cut a link silently", lambda other=other: other.cut(silently=True), other.mend),
        ]
        if fleet.postgres:
            kinds.append(("crash the database", fleet.postgres.stop, fleet.postgres.start))
        yield from rng.sample(kinds, len(kinds))
