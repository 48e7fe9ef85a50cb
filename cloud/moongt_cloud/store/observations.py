"""Puts observations together from their raw messages."""

import json
from collections.abc import Iterable, Mapping

from sqlalchemy import Connection, select

from moongt_cloud.store.tables import observations, raw
from moongt_schemas.observation import Closing, Observation, Outcome, Reading, Setup
from moongt_schemas.raw import RAW_MESSAGE, ClosingMessage, ReadingsMessage, SetupMessage
from moongt_schemas.station import Station


def load_observation(
    connection: Connection, station: str, observation_id: str
) -> Observation | None:
    """With corrected station data applied, and closed as incomplete if a part has not arrived.

    None if it is unknown or its setup has not arrived.
    """
    row = connection.execute(
        select(observations.c.id, observations.c.correction).where(
            observations.c.station == station, observations.c.observation_id == observation_id
        )
    ).first()
    if row is None:
        return None
    payloads = connection.scalars(
        select(raw.c.payload).where(raw.c.observation == row.id).order_by(raw.c.sequence)
    )
    observation = _assemble(observation_id, payloads)
    if observation and row.correction:
        return corrected(observation, json.loads(row.correction))
    return observation


def corrected(observation: Observation, correction: Mapping[str, object]) -> Observation:
    """With some keys of the station's description replaced."""
    station = Station.model_validate({**observation.setup.station.model_dump(), **correction})
    setup = observation.setup.model_copy(update={"station": station})
    return observation.model_copy(update={"setup": setup})


def _assemble(observation_id: str, payloads: Iterable[bytes]) -> Observation | None:
    setup: Setup | None = None
    closing: Closing | None = None
    readings: list[Reading] = []
    for payload in payloads:
        match RAW_MESSAGE.validate_json(payload):
            case SetupMessage() as message:
                setup = message.setup
            case ReadingsMessage() as message:
                readings += message.readings
            case ClosingMessage() as message:
                closing = message.closing
    if setup is None:
        return None
    if closing is None:
        closing = Closing(
            time_utc=(readings[-1] if readings else setup).time_utc,
            outcome=Outcome.INCOMPLETE,
            reason="its end never arrived",
            reading_count=len(readings),
        )
    elif len(readings) < closing.reading_count:
        reason = f"only {len(readings)} of {closing.reading_count} readings arrived"
        closing = closing.model_copy(update={"outcome": Outcome.INCOMPLETE, "reason": reason})
    return Observation(id=observation_id, setup=setup, readings=tuple(readings), closing=closing)
