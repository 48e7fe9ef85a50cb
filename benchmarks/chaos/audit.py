"""Holds the record against what each station knows it took."""

import contextlib
import sqlite3
from collections import Counter

from sqlalchemy import select

from harness.consumers import read_rows
from moongt_cloud.store.observations import load_observation
from moongt_cloud.store.tables import observations, raw, results
from moongt_schemas.observation import Observation


def audit(engine, folders):
    """`lost` and `duplicated` each add up messages, readings and results."""
    counts = Counter(dict.fromkeys(["sent", "readings", "incomplete", "lost", "duplicated"], 0))
    for folder in folders:
        counts.update(_messages(engine, folder))
        counts.update(_readings_and_results(engine, folder))
    return dict(counts)


def _messages(engine, folder):
    with contextlib.closing(sqlite3.connect(folder / "outbox.db")) as outbox:
        (sent,) = outbox.execute("SELECT last_sequence FROM stream").fetchone()
    query = select(raw.c.sequence).join(observations).where(observations.c.station == folder.name)
    stored = Counter(row.sequence for row in read_rows(engine, query))
    expected = Counter(range(1, sent + 1))
    return {"sent": sent, **_differences(expected, stored, expected)}


def _readings_and_results(engine, folder):
    """The journal has a line for each reading of which the outbox said that it was safe."""
    replayed = Observation.model_validate_json((folder / "observation.json").read_text())
    journal = Counter((folder / "journal").read_text().split())
    names = select(observations.c.observation_id).where(observations.c.station == folder.name)
    known = {*journal, *(name for (name,) in read_rows(engine, names))}
    reduced = select(results.c.observation_id).where(results.c.station == folder.name)
    once = Counter(known)
    counts = Counter(
        _differences(once, Counter(row[0] for row in read_rows(engine, reduced)), once)
    )
    for name in known:
        with engine.connect() as connection:
            observation = load_observation(connection, folder.name, name)
        taken = Counter(replayed.readings[: journal[name]])
        stored = Counter(observation.readings if observation else ())
        counts.update(_differences(taken, stored, Counter(replayed.readings)))
        counts["incomplete"] += bool(observation and observation.closing.outcome == "incomplete")
    return {**counts, "readings": journal.total()}


def _differences(at_least, stored, at_most):
    return {"lost": (at_least - stored).total(), "duplicated": (stored - at_most).total()}
