"""What routes take from a request."""

from datetime import UTC, datetime
from typing import Annotated

from fastapi import Depends, Path, Query, Request
from pydantic import AfterValidator
from sqlalchemy import Engine

from moongt_cloud.views.history import Period
from moongt_schemas.base import ID_PATTERN

# A bare number, such as a year, is read as Unix seconds and falls before these.
_YEARS = (1971, 9000)


async def _engine(request: Request) -> Engine:
    engine: Engine = request.app.state.engine
    return engine


async def _now() -> datetime:
    return datetime.now(UTC)


def _utc_by_default(time: datetime) -> datetime:
    if not _YEARS[0] <= time.year <= _YEARS[1]:
        raise ValueError("the year is out of range; write it like 2027-03-01")
    return time if time.tzinfo else time.replace(tzinfo=UTC)


_Time = Annotated[datetime, AfterValidator(_utc_by_default)]


async def _period(
    since: Annotated[
        _Time | None, Query(description="From this date or time; UTC by default.")
    ] = None,
    until: Annotated[_Time | None, Query(description="Up to this one, not including it.")] = None,
) -> Period:
    return Period(since, until)


Store = Annotated[Engine, Depends(_engine)]
Now = Annotated[datetime, Depends(_now)]
AskedPeriod = Annotated[Period, Depends(_period)]
Name = Annotated[str, Path(pattern=ID_PATTERN)]
