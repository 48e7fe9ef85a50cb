"""Computes results again from the raw readings. A consumer may be running meanwhile."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy import Engine, select, update

from moongt_cloud.alerts.engine import AlertEngine
from moongt_cloud.ingest.reducer import result_despite_bugs
from moongt_cloud.record.selection import Selected
from moongt_cloud.store.observations import corrected, load_observation
from moongt_cloud.store.results import lock_results, save_result
from moongt_cloud.store.tables import observations, results
from moongt_schemas.errors import InputError
from moongt_schemas.service.settings import validate_settings
from moongt_schemas.station import Station


@dataclass(frozen=True)
class Reprocessed:
    observations: int
    changed: int
    """How many have a new result. The earlier one is kept."""


def reprocess(
    engine: Engine,
    selected: Sequence[Selected],
    correction: Mapping[str, object],
    alerts: AlertEngine,
    progress: Callable[[int, int], None],
) -> Reprocessed:
    """`correction` replaces keys of the station's description, now and in later runs.

    Each observation is committed by itself, so an interrupted run can simply be repeated.
    """
    if "id" in correction:
        raise InputError("a station's id cannot be corrected")
    changed = 0
    for done, name in enumerate(selected, start=1):
        changed += _redo(engine, name, correction)
        progress(done, len(selected))
    for station in sorted({name.station for name in selected}):
        with engine.begin() as connection:
            lock_results(connection, station)
            alerts.on_reprocessed(connection, station)
    return Reprocessed(len(selected), changed)


def _redo(engine: Engine, name: Selected, correction: Mapping[str, object]) -> bool:
    this = (observations.c.station == name.station) & (
        observations.c.observation_id == name.observation_id
    )
    with engine.begin() as connection:
        lock_results(connection, name.station)
        row = connection.execute(select(observations).where(this)).one()
        observation = load_observation(connection, *name)
        assert observation is not None, "only observations with a setup are selected"
        typed = _typed(observation.setup.station, correction)
        merged = json.loads(row.correction or "{}") | typed
        # The consumer reduces a pending one in its turn, and tells the alarms of it.
        result = None if row.pending else result_despite_bugs(corrected(observation, typed))
        # Only now the first write, so that SQLite's other writers have not waited.
        now = connection.execute(
            update(observations)
            .where(this)
            .values(correction=json.dumps(merged, sort_keys=True) if merged else None)
            .returning(observations.c.messages_received)
        ).one()
        if result is None or now.messages_received != row.messages_received:
            return False
        current = select(results.c.document).where(
            results.c.station == name.station,
            results.c.observation_id == name.observation_id,
            ~results.c.superseded,
        )
        if connection.scalar(current) == result.model_dump_json():
            return False
        save_result(connection, result, publish=False)
    return True


def _typed(station: Station, correction: Mapping[str, object]) -> dict[str, object]:
    try:
        checked = validate_settings(Station, {**station.model_dump(), **correction}, None)
    except InputError as error:
        raise InputError(f"--set: {str(error).removeprefix('configuration: ')}") from None
    return checked.model_dump(include=set(correction))
