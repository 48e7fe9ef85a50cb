"""The measurement report: one HTML file that needs nothing else."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime
from statistics import median

from sqlalchemy import Connection

from moongt_cloud.views.fleet import NotFoundError, read_station
from moongt_cloud.views.history import Period, read_alarms, read_results, read_weather
from moongt_cloud.views.observation import ObservationView, read_observation
from moongt_cloud.views.rendering import render, stylesheet, stylesheet_hash
from moongt_cloud.views.trend import Trend
from moongt_cloud.views.verdict import Verdict, verdict_of
from moongt_schemas import __version__
from moongt_schemas.result import Result
from moongt_schemas.weather import Weather


@dataclass(frozen=True)
class Survey:
    """The observations of a period, newest first."""

    trend: Trend
    weather: dict[str, Weather] = field(repr=False)

    @property
    def valid(self) -> list[Result]:
        return [result for result in self.trend.results if result.valid]

    @property
    def verdicts(self) -> dict[Verdict, int]:
        counts = Counter(map(verdict_of, self.trend.results))
        return {verdict: counts[verdict] for verdict in Verdict if counts[verdict]}

    @property
    def median_gt_ref_dbk(self) -> float | None:
        figures = [result.published_gt_ref_dbk for result in self.valid]
        known = [figure for figure in figures if figure is not None]
        return median(known) if known else None

    @property
    def deciding(self) -> Result:
        """A minimum must hold throughout, so the worst decides. Without a verdict, the latest."""
        judged = [
            (verdict.rank, result.margin_db, index)
            for index, result in enumerate(self.trend.results)
            if (verdict := verdict_of(result))
        ]
        if judged:
            return self.trend.results[min(judged)[2]]
        return (self.valid or self.trend.results)[0]


@dataclass(frozen=True)
class Report:
    view: ObservationView
    """The observation that decides the verdict."""
    survey: Survey | None
    """None in the report of a single observation."""
    made_utc: datetime

    @property
    def verdict(self) -> Verdict | None:
        return verdict_of(self.view.result)

    @property
    def file_name(self) -> str:
        result = self.view.result
        if self.survey is None:
            return f"gt-{result.station}-{result.time_utc:%Y%m%dT%H%M%SZ}.html"
        first, last = (self.survey.trend.results[end].time_utc for end in (-1, 0))
        return f"gt-{result.station}-{first:%Y%m%d}-{last:%Y%m%d}.html"

    def html(self) -> str:
        return render(
            "report/measurement.html",
            report=self,
            stylesheet=stylesheet(),
            stylesheet_hash=stylesheet_hash(),
            moongt_version=__version__,
        )


def observation_report(
    connection: Connection, station: str, observation_id: str | None, now_utc: datetime
) -> Report:
    """Without `observation_id`, of the latest valid observation."""
    latest = read_station(connection, station, now_utc).result
    if observation_id is None:
        if latest is None:
            raise NotFoundError(
                f"station {station} has no valid result yet; --since reports on the others"
            )
        observation_id = latest.observation_id
    return Report(read_observation(connection, station, observation_id), None, now_utc)


def period_report(
    connection: Connection, station: str, period: Period, now_utc: datetime
) -> Report:
    read_station(connection, station, now_utc)
    results = read_results(connection, station, period)
    if not results:
        newest = read_results(connection, station, Period(), limit=1)
        hint = f"its latest is of {newest[0].time_utc:%Y-%m-%d}" if newest else "it has none yet"
        raise NotFoundError(f"station {station} has no observation in that period; {hint}")
    trend = Trend(results, read_alarms(connection, station, period))
    survey = Survey(trend, read_weather(connection, station, period))
    view = read_observation(connection, station, survey.deciding.observation_id)
    return Report(view, survey, now_utc)
