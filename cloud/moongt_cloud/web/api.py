"""The JSON API. Its docstrings become the OpenAPI document and the page at /api."""

from typing import Annotated

from fastapi import APIRouter, Query

from moongt_cloud.reduction.results import Cut, Reduction
from moongt_cloud.store import alarm_store
from moongt_cloud.views.fleet import Fleet, StationSummary, read_fleet, read_station
from moongt_cloud.views.history import read_results
from moongt_cloud.views.observation import read_observation
from moongt_cloud.views.verdict import Verdict, verdict_of
from moongt_cloud.web.parameters import AskedPeriod, Name, Now, Store
from moongt_schemas.alarm import FLEET, Alarm
from moongt_schemas.base import ID_PATTERN, Model
from moongt_schemas.observation import Observation, ReadingKind
from moongt_schemas.result import Result

Limit = Annotated[int, Query(ge=1, le=10_000, description="At most so many; 1,000 by default.")]


class Problem(Model):
    """The body of every error."""

    detail: str


class BudgetTerm(Model):
    method: str
    """`published` or `fitted`."""
    name: str
    value_db: float
    """The terms of a method add in quadrature to its uncertainty."""
    random: bool
    """Whether it counts in the repeatability."""


class FittedCut(Model):
    """Lists of one length. Levels are power over that of the cold sky, less 1."""

    kind: ReadingKind
    offset_deg: list[float]
    """From the source, on the sky."""
    measured: list[float]
    fitted: list[float]
    used: list[bool]
    """False for a reading that was set aside."""


class ObservationDetail(Model):
    result: Result
    """As stored."""
    verdict: Verdict | None
    observation: Observation
    budget: list[BudgetTerm]
    """Computed on request, like the cuts."""
    cuts: list[FittedCut]
    outdated: bool
    """True where that computation no longer gives the stored G/T."""


router = APIRouter(
    prefix="/api/v1",
    responses={"4XX": {"model": Problem}, "5XX": {"model": Problem}},
    generate_unique_id_function=lambda route: route.name,
)


@router.get("/stations")
def get_fleet(store: Store, now: Now) -> Fleet:
    """Every station, worst first, with its latest valid result and open alarms."""
    with store.connect() as connection:
        return read_fleet(connection, now)


@router.get("/stations/{station}")
def get_station(store: Store, now: Now, station: Name) -> StationSummary:
    """One station."""
    with store.connect() as connection:
        return read_station(connection, station, now)


@router.get("/stations/{station}/results")
def get_results(
    store: Store, now: Now, station: Name, period: AskedPeriod, limit: Limit = 1000
) -> list[Result]:
    """Valid or not, newest first. For older ones, give the last `time_utc` as `until`."""
    with store.connect() as connection:
        read_station(connection, station, now)
        return read_results(connection, station, period, limit)


@router.get("/stations/{station}/observations/{observation}")
def get_observation(store: Store, station: Name, observation: Name) -> ObservationDetail:
    """The raw readings of an observation, with its result, uncertainty budget and fitted cuts."""
    with store.connect() as connection:
        view = read_observation(connection, station, observation)
    return ObservationDetail(
        result=view.result,
        verdict=verdict_of(view.result),
        observation=view.observation,
        budget=[term for reduction in view.methods for term in _terms(reduction)],
        cuts=[_fitted_cut(cut) for cut in view.cuts],
        outdated=view.outdated,
    )


@router.get("/alarms")
def get_alarms(
    store: Store,
    station: Annotated[
        str | None,
        Query(pattern=f"{ID_PATTERN}|^{FLEET}$", description="Of this station, or of `_fleet`."),
    ] = None,
    limit: Limit = 1000,
) -> list[Alarm]:
    """Open and cleared alarms, each in its latest state, newest first."""
    with store.connect() as connection:
        return alarm_store.alarm_history(connection, station, limit=limit)


def _terms(reduction: Reduction) -> list[BudgetTerm]:
    return [
        BudgetTerm(
            method=reduction.method, name=term.name, value_db=term.value_db, random=term.random
        )
        for term in reduction.budget.terms
    ]


def _fitted_cut(cut: Cut) -> FittedCut:
    return FittedCut(
        kind=cut.kind,
        offset_deg=cut.offset_deg.tolist(),
        measured=cut.measured.tolist(),
        fitted=cut.fitted.tolist(),
        used=cut.used.tolist(),
    )
