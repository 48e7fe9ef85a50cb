"""One observation with its whole reduction. The store keeps only the result, so it is redone."""

from dataclasses import dataclass

from sqlalchemy import Connection

from moongt_cloud.reduction.results import Cut, Reduction
from moongt_cloud.store.observations import load_observation
from moongt_cloud.views import text
from moongt_cloud.views.axes import number_axis
from moongt_cloud.views.chart import Chart, Dot, Dots, Line
from moongt_cloud.views.fleet import NotFoundError
from moongt_cloud.views.history import read_result
from moongt_schemas.observation import Observation, Reading, ReadingKind, ReadingStatus
from moongt_schemas.result import Result

_SAME_DB = 0.005
_CUT_TITLES = {ReadingKind.SCAN_AZ: "Cut in azimuth", ReadingKind.SCAN_EL: "Cut in elevation"}
_SERIES = (
    ("Scan", "serviced", {ReadingKind.SCAN_AZ, ReadingKind.SCAN_EL, ReadingKind.TRANSIT}),
    ("On the source", "measured", {ReadingKind.ON}),
    ("Cold sky", "sky", {ReadingKind.OFF}),
    ("Reference elevation", "reference", {ReadingKind.REF}),
)


@dataclass(frozen=True)
class ObservationView:
    observation: Observation
    result: Result
    reduction: Reduction | None
    """None where the readings cannot be reduced."""

    @property
    def methods(self) -> list[Reduction]:
        """`published`, then `fitted` where there is a scan."""
        if self.reduction is None:
            return []
        return [each for each in (self.reduction.published, self.reduction) if each]

    @property
    def cuts(self) -> tuple[Cut, ...]:
        return self.reduction.beam.cuts if self.reduction and self.reduction.beam else ()

    @property
    def outdated(self) -> bool:
        """Whether the model or the readings have changed since the result was stored."""
        if self.reduction is None:
            return self.result.valid
        stored = (self.result.published_gt_dbk, self.result.gt_dbk)
        redone = (self.methods[0].gt_dbk, self.reduction.gt_dbk)
        pairs = zip(stored, redone, strict=True)
        return any(old is not None and abs(old - new) > _SAME_DB for old, new in pairs)

    def cut_charts(self) -> list[tuple[Chart, Chart]]:
        """Each cut with its residuals."""
        return [_cut_charts(cut) for cut in self.cuts]

    def readings_chart(self) -> Chart | None:
        readings = self.observation.readings
        good = [reading for reading in readings if reading.status is ReadingStatus.OK]
        series = [
            Dots(label, style, self._dots([each for each in good if each.kind in kinds]))
            for label, style, kinds in _SERIES
        ]
        bad = [reading for reading in readings if reading.status is not ReadingStatus.OK]
        series.append(Dots("Not counted", "excluded", self._dots(bad)))
        dots = [dot for each in series for dot in each.dots]
        if not dots:
            return None
        x = number_axis((dot.x for dot in dots), 1)
        y = number_axis((dot.y for dot in dots), 0.1)
        return Chart("Power as read", "Seconds from the start", "dBm", x, y, dots=series)

    def _dots(self, readings: list[Reading]) -> list[Dot]:
        start_utc = self.observation.setup.time_utc
        return [
            Dot((reading.time_utc - start_utc).total_seconds(), reading.power_dbm)
            for reading in readings
            if reading.power_dbm is not None
        ]


def read_observation(connection: Connection, station: str, observation_id: str) -> ObservationView:
    result = read_result(connection, station, observation_id)
    observation = load_observation(connection, station, observation_id) if result else None
    if result is None or observation is None:
        raise NotFoundError(
            f"station {station!r} has no result for an observation {observation_id!r};"
            " its page and `moongt export` list those it has"
        )
    return ObservationView(observation, result, _reduction_of(observation))


def _reduction_of(observation: Observation) -> Reduction | None:
    # The other pages can do without astropy and scipy, which are slow to import.
    from moongt_cloud.live import best_reduction

    try:
        return best_reduction(observation)
    except (ArithmeticError, ValueError):
        return None  # The stored result gives the reason.


def _cut_charts(cut: Cut) -> tuple[Chart, Chart]:
    offsets_deg, used = cut.offset_deg.tolist(), cut.used.tolist()

    def series(label: str, levels: list[float], bursts_label: str) -> list[Dots]:
        dots = [
            Dot(x, y, note=f"{text.signed(x, 3)}°: {text.number(y, 4)}")
            for x, y in zip(offsets_deg, levels, strict=True)
        ]
        return [
            Dots(label, "measured", [dot for dot, ok in zip(dots, used, strict=True) if ok]),
            Dots(bursts_label, "excluded", [d for d, ok in zip(dots, used, strict=True) if not ok]),
        ]

    x = number_axis(offsets_deg, 0.01)
    fit = list(zip(offsets_deg, cut.fitted.tolist(), strict=True))
    levels = Chart(
        _CUT_TITLES.get(cut.kind, "Transit"),
        "",
        "rise over cold sky, linear",
        x,
        number_axis([*cut.measured[cut.used].tolist(), *cut.fitted.tolist()], 1e-3),
        dots=series("Measured", cut.measured.tolist(), "Set aside"),
        lines=[Line("Fitted beam", "model", [fit])],
    )
    reach = float(abs(cut.residual[cut.used]).max(initial=0))
    residuals = Chart(
        "Residuals",
        "Degrees from the source, on the sky",
        "measured less fitted",
        x,
        number_axis([-reach, reach], 1e-4, ticks=5),
        dots=series("", cut.residual.tolist(), ""),
    )
    return levels, residuals
