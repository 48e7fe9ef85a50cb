"""The pages: the fleet, a station, an observation, and reports on them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Annotated, Generic, TypeVar

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import HTMLResponse
from sqlalchemy import Connection

from moongt_cloud.report.measurement import Report, observation_report, period_report
from moongt_cloud.store import alarm_store
from moongt_cloud.views.fleet import StationSummary, read_fleet, read_station
from moongt_cloud.views.history import Period, read_alarms, read_results, recent_figures
from moongt_cloud.views.observation import read_observation
from moongt_cloud.views.trend import Trend, sparkline
from moongt_cloud.web import responses
from moongt_cloud.web.parameters import AskedPeriod, Name, Now, Store
from moongt_schemas.alarm import FLEET

STATIONS_PER_PAGE = 50
OBSERVATIONS_PER_PAGE = 15
MOST_CHARTED = 3000

_SPARKLINE_RESULTS = 40
_PERIODS = {7: "Week", 30: "Month", 91: "Quarter", 366: "Year", 3653: "Decade"}

ItemT = TypeVar("ItemT")
PageNumber = Annotated[int, Query(ge=1)]

router = APIRouter(include_in_schema=False)


@dataclass(frozen=True)
class Page(Generic[ItemT]):
    """A part of a long list. A number past the end gives the last part."""

    request: Request
    whole: Sequence[ItemT]
    size: int
    asked: int

    @property
    def total(self) -> int:
        return len(self.whole)

    @property
    def last(self) -> int:
        return max(1, math.ceil(self.total / self.size))

    @property
    def number(self) -> int:
        return min(self.asked, self.last)

    @property
    def start(self) -> int:
        return (self.number - 1) * self.size

    @property
    def items(self) -> Sequence[ItemT]:
        return self.whole[self.start : self.start + self.size]

    def link(self, number: int) -> str:
        return f"?{self.request.url.include_query_params(page=number).query}"


@router.get("/")
def fleet_page(
    request: Request, store: Store, now: Now, q: str = "", page: PageNumber = 1
) -> Response:
    with store.connect() as connection:
        fleet = read_fleet(connection, now)
        found = [station for station in fleet.stations if _matches(station, q)]
        shown = Page(request, found, STATIONS_PER_PAGE, page)
        figures = recent_figures(connection, (s.id for s in shown.items), _SPARKLINE_RESULTS)
    sparklines = {station: sparkline(values) for station, values in figures.items()}
    return responses.page(
        request, "fleet.html", fleet=fleet, page=shown, sparklines=sparklines, search=q, now=now
    )


@router.get("/stations/{station}")
def station_page(
    request: Request,
    store: Store,
    now: Now,
    station: Name,
    days: Annotated[int, Query(ge=1, le=max(_PERIODS))] = 91,
    page: PageNumber = 1,
) -> Response:
    with store.connect() as connection:
        summary = read_station(connection, station, now)
        period = _latest_days(connection, station, days)
        results = read_results(connection, station, period, limit=MOST_CHARTED + 1)
        alarms = read_alarms(connection, station, period)
        windows = alarm_store.maintenance(connection, now)
    trend = Trend(
        results[:MOST_CHARTED],
        alarms,
        link=lambda result: f"{station}/observations/{result.observation_id}",
    )
    return responses.page(
        request,
        "station.html",
        station=summary,
        trend=trend,
        cut_short=len(results) > MOST_CHARTED,
        page=Page(request, trend.results, OBSERVATIONS_PER_PAGE, page),
        maintenance=[window for window in windows if window.station in (station, FLEET)],
        period=period,
        periods=_PERIODS,
        days=days,
        now=now,
    )


@router.get("/stations/{station}/observations/{observation}")
def observation_page(
    request: Request, store: Store, now: Now, station: Name, observation: Name
) -> Response:
    with store.connect() as connection:
        summary = read_station(connection, station, now)
        view = read_observation(connection, station, observation)
    return responses.page(request, "observation.html", station=summary, view=view)


@router.get("/stations/{station}/report")
def report_on_period(store: Store, now: Now, station: Name, period: AskedPeriod) -> Response:
    with store.connect() as connection:
        return _as_file(period_report(connection, station, period, now))


@router.get("/stations/{station}/observations/{observation}/report")
def report_on_observation(store: Store, now: Now, station: Name, observation: Name) -> Response:
    with store.connect() as connection:
        return _as_file(observation_report(connection, station, observation, now))


@router.get("/api")
def api_page(request: Request) -> Response:
    return responses.page(request, "api.html", spec=request.app.openapi())


def _matches(station: StationSummary, search: str) -> bool:
    """Each word is a part of the station's names, or else is its condition."""
    names = f"{station.id} {station.name}".casefold()
    return all(word in names or word == station.condition for word in search.casefold().split())


def _latest_days(connection: Connection, station: str, days: int) -> Period:
    """Counted back from the latest observation, so that a silent station still shows its past."""
    newest = read_results(connection, station, Period(), limit=1)
    return Period(newest[0].time_utc - timedelta(days=days)) if newest else Period()


def _as_file(report: Report) -> Response:
    disposition = f'inline; filename="{report.file_name}"'
    return HTMLResponse(report.html(), headers={"Content-Disposition": disposition})
