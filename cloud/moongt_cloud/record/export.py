"""Results or readings of the record as flat rows."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import groupby

from pydantic import BaseModel
from sqlalchemy import Engine, select

from moongt_cloud.record.selection import Selected
from moongt_cloud.store.observations import load_observation
from moongt_cloud.store.tables import observations, raw, results
from moongt_schemas.observation import Reading
from moongt_schemas.raw import SetupMessage
from moongt_schemas.result import Result

_CHUNK = 500


class ResultRow(Result):
    station_name: str
    """As the station gave it at the time."""
    computed_utc: datetime
    superseded: bool
    correction: str
    """The corrected station data that was used, as JSON."""


class _Owner(BaseModel):
    station: str
    observation_id: str


class ReadingRow(Reading, _Owner):
    """Its columns include those of the samples layout."""


def result_rows(engine: Engine, selected: Sequence[Selected], history: bool) -> Iterator[ResultRow]:
    """With `history`, also the results that later ones have superseded."""
    query = (
        select(results, raw.c.payload)
        .join(
            observations,
            (observations.c.station == results.c.station)
            & (observations.c.observation_id == results.c.observation_id),
        )
        .join(
            raw,
            (raw.c.observation == observations.c.id)
            & (raw.c.sequence == observations.c.setup_sequence),
        )
        .order_by(results.c.time_utc, results.c.id)
    )
    if not history:
        query = query.where(~results.c.superseded)
    for station, group in groupby(selected, lambda name: name.station):
        ids = [name.observation_id for name in group]
        for start in range(0, len(ids), _CHUNK):
            chunk = results.c.observation_id.in_(ids[start : start + _CHUNK])
            with engine.connect() as connection:
                rows = connection.execute(query.where(results.c.station == station, chunk)).all()
            for row in rows:
                yield ResultRow(
                    **vars(Result.model_validate_json(row.document)),
                    station_name=SetupMessage.model_validate_json(row.payload).setup.station.name,
                    computed_utc=row.computed_utc,
                    superseded=row.superseded,
                    correction=row.correction or "",
                )


def reading_rows(engine: Engine, selected: Sequence[Selected]) -> Iterator[ReadingRow]:
    for name in selected:
        with engine.connect() as connection:
            observation = load_observation(connection, *name)
        for reading in observation.readings if observation else ():
            yield ReadingRow(**name._asdict(), **vars(reading))
