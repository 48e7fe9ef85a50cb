"""Reduces stored observations: each station's in order, and the stations in turn."""

import logging
from collections import deque
from datetime import datetime

from sqlalchemy import Engine

from moongt_cloud.alerts.engine import AlertEngine
from moongt_cloud.ingest.containment import contained
from moongt_cloud.store import pending
from moongt_cloud.store.observations import load_observation
from moongt_cloud.store.results import save_result
from moongt_cloud.store.stations import try_lock_station
from moongt_schemas.observation import Observation
from moongt_schemas.result import Result

log = logging.getLogger(__name__)


class Reducer:
    def __init__(self, engine: Engine, alerts: AlertEngine) -> None:
        self._engine = engine
        self._alerts = alerts
        self._turns: deque[str] = deque()

    def step(self, now_utc: datetime | None = None) -> bool:
        """Reduces one observation. False if none is ready or other consumers have them all.

        Without `now_utc`, no observation is taken for overdue.
        """
        if self._serve_turns(now_utc):
            return True
        with self._engine.connect() as connection:
            self._turns.extend(pending.stations_with_work(connection, now_utc))
        return self._serve_turns(now_utc)

    def _serve_turns(self, now_utc: datetime | None) -> bool:
        while self._turns:
            if self._reduce_next(self._turns.popleft(), now_utc):
                return True
        return False

    def _reduce_next(self, station: str, now_utc: datetime | None) -> bool:
        with self._engine.begin() as connection:
            if not try_lock_station(connection, station):
                return False
            ready = pending.next_ready(connection, station, now_utc)
            if ready is None:
                return False
            observation = load_observation(connection, station, ready.observation_id)
            result = result_despite_bugs(observation) if observation else None
            # The first write, so SQLite's other writers have not waited for the reduction.
            if not pending.claim(connection, ready):
                return False
            if result is None:
                log.warning("%s %s has no setup to reduce it with", station, ready.observation_id)
                return True
            save_result(connection, result)
            with contained(connection, f"judging {station} {result.observation_id}"):
                self._alerts.on_result(connection, result)
        outcome = f"not valid: {result.reason!r}"
        if result.valid:
            outcome = f"{result.gt_dbk:.2f} dB/K at the source's elevation"
        log.info("%s %s: %s", station, result.observation_id, outcome)
        return True


def result_despite_bugs(observation: Observation) -> Result:
    """A reduction that crashes gives an invalid result, which `moongt reprocess` can redo."""
    # Slow to import, and a consumer that has just started should acknowledge first.
    from moongt_cloud.live import result_of

    try:
        return result_of(observation)
    except Exception as error:
        log.exception("reducing %s failed; please report this", observation.id)
        return Result(
            station=observation.setup.station.id,
            time_utc=observation.setup.time_utc,
            observation_id=observation.id,
            source=observation.setup.source,
            model_version="none",
            valid=False,
            reason=f"the reduction failed with {type(error).__name__}",
        )
