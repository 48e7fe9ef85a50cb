"""Fills a record as a consumer would, but with no broker, and reads it back."""

from datetime import UTC, datetime, timedelta
from functools import cache

from sqlalchemy import select

from harness.consumers import read_rows
from harness.observations import SimulatedStation
from moongt_cloud.alerts.engine import AlertEngine
from moongt_cloud.alerts.settings import AlertSettings
from moongt_cloud.ingest.intake import take_in
from moongt_cloud.ingest.reducer import Reducer
from moongt_cloud.store.alarm_store import alarm_history
from moongt_cloud.store.observations import load_observation
from moongt_cloud.store.tables import results
from moongt_schemas.result import Result
from tests.delivery.messages import arrival_of, messages_of

HEALTHY_OBSERVATIONS = 14


@cache
def simulated_history(station="dish", count=20, *, degrades=False):
    """If it degrades, its receiver grows noisy after the healthy observations."""
    times_utc = SimulatedStation().moon_times(datetime(2024, 3, 18, tzinfo=UTC), days=8)
    failure = {"at_utc": times_utc[HEALTHY_OBSERVATIONS] - timedelta(minutes=1), "receiver_k": 110}
    simulated = SimulatedStation(station, degrade=[failure] if degrades else [])
    return tuple(simulated.observe(time_utc)[0] for time_utc in times_utc[:count])


def send(engine, messages, station="dish", received_utc=None):
    """Returns the acknowledgements."""
    batch = [arrival_of(message, station, received_utc) for message in messages]
    return [ack for _, ack in take_in(engine, batch)]


def reduce_all(engine, now_utc=None):
    reducer = Reducer(engine, AlertEngine(AlertSettings()))
    while reducer.step(now_utc):
        pass


def consume(engine, *observations):
    """One station's."""
    send(engine, messages_of(*observations), observations[0].setup.station.id)
    reduce_all(engine)


def stored_observation(engine, name="first", station="dish"):
    with engine.connect() as connection:
        return load_observation(connection, station, name)


def stored_results(engine, *conditions):
    """In the order in which they were computed."""
    query = select(results.c.document).where(*conditions).order_by(results.c.id)
    return [Result.model_validate_json(document) for (document,) in read_rows(engine, query)]


def stored_alarms(engine):
    with engine.connect() as connection:
        return alarm_history(connection, None, limit=None)
