"""The part of the record that a command works on."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Engine, select

from moongt_cloud.store.tables import observations, stations
from moongt_schemas.errors import InputError


class Selected(NamedTuple):
    station: str
    observation_id: str


@dataclass(frozen=True)
class Selection:
    """None sets no limit. Times are those at which observations started."""

    station: str | None = None
    since_utc: datetime | None = None
    until_utc: datetime | None = None
    """The first time that is left out."""

    def observations_in(self, engine: Engine) -> list[Selected]:
        """By station, then by time. Only the names, so that a long job holds no transaction."""
        if self.since_utc and self.until_utc and self.until_utc <= self.since_utc:
            raise InputError("--until must be after --since; a date alone means its start")
        column = observations.c
        query = select(column.station, column.observation_id).where(column.time_utc.is_not(None))
        if self.station is not None:
            query = query.where(column.station == self.station)
        if self.since_utc:
            query = query.where(column.time_utc >= self.since_utc)
        if self.until_utc:
            query = query.where(column.time_utc < self.until_utc)
        with engine.connect() as connection:
            if self.station not in (None, *connection.scalars(select(stations.c.id))):
                raise InputError(f"no station {self.station!r} is known; see `moongt status`")
            rows = connection.execute(query.order_by(column.station, column.time_utc, column.id))
            return [Selected(*row) for row in rows]
