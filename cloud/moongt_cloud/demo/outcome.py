"""What the demo has found so far, read from the consumer's record."""

from dataclasses import dataclass

from sqlalchemy import Connection, func, select

from moongt_cloud.demo.chain import Chain
from moongt_cloud.demo.fleet import DemoStation
from moongt_cloud.store.tables import observations, results
from moongt_schemas.result import Result


@dataclass(frozen=True)
class StationOutcome:
    """The figures are those of the last valid observation, at its own elevation."""

    id: str
    diameter_m: float
    fault: str | None
    observations: int
    gt_dbk: float | None = None
    true_gt_dbk: float | None = None
    uncertainty_db: float | None = None
    published_gt_dbk: float | None = None


def results_of(connection: Connection, station: str) -> list[Result]:
    query = select(results.c.document).where(results.c.station == station, ~results.c.superseded)
    documents = connection.scalars(query.order_by(results.c.time_utc))
    return [Result.model_validate_json(document) for document in documents]


def all_reduced(connection: Connection) -> bool:
    return not connection.scalar(select(func.count()).where(observations.c.pending))


def outcome_of(connection: Connection, chain: Chain, station: DemoStation) -> StationOutcome:
    valid = [result for result in results_of(connection, station.id) if result.valid]
    known = (station.id, station.dish["diameter_m"], station.fault, len(valid))
    if not valid or (last := valid[-1]).elevation_deg is None:
        return StationOutcome(*known)
    return StationOutcome(
        *known,
        gt_dbk=last.gt_dbk,
        true_gt_dbk=chain.true_gt_dbk(station.id, last.time_utc, last.elevation_deg),
        uncertainty_db=last.uncertainty_db,
        published_gt_dbk=last.published_gt_dbk,
    )
