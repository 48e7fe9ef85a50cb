"""Prometheus metrics. They come from the store, so every consumer of a fleet gives the same."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from fastapi import APIRouter, Response
from prometheus_client import Metric, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from sqlalchemy import func, select

from moongt_cloud.store.tables import observations, rejects
from moongt_cloud.views.fleet import Fleet, StationSummary, read_fleet
from moongt_cloud.views.text import printable
from moongt_cloud.web.parameters import Now, Store

_CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"

_OF_THE_RESULT = {
    "clear_gt_dbk": "G/T freed of elevation and weather",
    "published_gt_ref_dbk": "G/T at the reference elevation by the published method",
    "published_uncertainty_db": "Uncertainty of the published method",
    "contract_gt_dbk": "Least G/T that the contract allows",
    "margin_db": "Margin to the contract minimum",
}
_OF_THE_STATION: dict[str, tuple[str, Callable[[StationSummary], float | None]]] = {
    "baseline_gt_dbk": (
        "The station's normal clear-sky G/T",
        lambda station: station.baseline.gt_dbk if station.baseline else None,
    ),
    "result_timestamp_seconds": (
        "When the latest valid observation started",
        lambda station: station.result.time_utc.timestamp() if station.result else None,
    ),
    "heard_timestamp_seconds": (
        "When the last heartbeat arrived",
        lambda station: station.heard_utc.timestamp() if station.heard_utc else None,
    ),
    "backlog_messages": (
        "Raw messages that the station has still to deliver",
        lambda station: station.status.backlog_messages if station.status else None,
    ),
}

router = APIRouter(include_in_schema=False)


@router.get("/metrics")
def metrics(store: Store, now: Now) -> Response:
    with store.connect() as connection:
        snapshot = _Snapshot(
            read_fleet(connection, now),
            rejected=connection.execute(select(func.count()).select_from(rejects)).scalar_one(),
            pending=connection.execute(
                select(func.count()).where(observations.c.pending)
            ).scalar_one(),
        )
    return Response(generate_latest(snapshot), media_type=_CONTENT_TYPE)


@dataclass(frozen=True)
class _Snapshot(Collector):
    fleet: Fleet
    rejected: int
    pending: int

    def collect(self) -> Iterator[Metric]:
        yield self._stations()
        yield self._alarms()
        for key, meaning in _OF_THE_RESULT.items():
            values = [getattr(station.result, key, None) for station in self.fleet.stations]
            yield self._by_station(key, f"{meaning}, in the latest valid result", values)
        for key, (meaning, value_of) in _OF_THE_STATION.items():
            yield self._by_station(key, meaning, list(map(value_of, self.fleet.stations)))
        yield GaugeMetricFamily(
            "moongt_rejected_messages", "Messages set aside as unacceptable", self.rejected
        )
        yield GaugeMetricFamily(
            "moongt_pending_observations", "Observations that await their result", self.pending
        )

    def _by_station(self, key: str, meaning: str, values: list[float | None]) -> Metric:
        family = GaugeMetricFamily(f"moongt_{key}", meaning, labels=["station"])
        for station, value in zip(self.fleet.stations, values, strict=True):
            if value is not None:
                family.add_metric([station.id], value)
        return family

    def _stations(self) -> Metric:
        family = GaugeMetricFamily(
            "moongt_station_info", "1 for each station", labels=["station", "name", "condition"]
        )
        for station in self.fleet.stations:
            family.add_metric([station.id, printable(station.name), station.condition], 1)
        return family

    def _alarms(self) -> Metric:
        family = GaugeMetricFamily(
            "moongt_alarm", "1 for each open alarm", labels=["station", "kind", "state", "cause"]
        )
        own = [alarm for station in self.fleet.stations for alarm in station.alarms]
        for alarm in [*self.fleet.alarms, *own]:
            family.add_metric([alarm.station, alarm.kind, alarm.state, alarm.cause or ""], 1)
        return family
