"""Charts of a station's results over time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby

from moongt_cloud.store.alarm_store import StationBaseline
from moongt_cloud.views import text
from moongt_cloud.views.axes import Axis, number_axis, time_axis
from moongt_cloud.views.chart import Chart, Dot, Dots, Line, Spans
from moongt_schemas.alarm import Alarm, AlarmState
from moongt_schemas.result import Result

_LEAST_SPAN_DB = 0.6


@dataclass(frozen=True)
class Trend:
    """Results, newest first, with the alarms of the same days. `link` leads to an observation."""

    results: Sequence[Result]
    alarms: Sequence[Alarm]
    link: Callable[[Result], str] = lambda _: ""

    def clear_sky_chart(self, baseline: StationBaseline | None) -> Chart | None:
        """What the degradation alarm watches."""
        dots = self._dots(True, lambda r: (r.clear_gt_dbk, r.clear_repeatability_db))
        if not dots:
            return None
        lines = []
        time = self._time_axis()
        if baseline and (since_s := baseline.since_utc.timestamp()) < time.high:
            level = [(since_s, baseline.gt_dbk), (time.high, baseline.gt_dbk)]
            lines = [Line(f"Baseline, {text.number(baseline.gt_dbk)} dB/K", "baseline", [level])]
        left_out = self._dots(False, lambda r: (r.clear_gt_dbk, None))
        return self._chart(
            "Clear-sky G/T", Dots("± repeatability", "measured", dots), left_out, lines
        )

    def contract_chart(self) -> Chart | None:
        """What the contract is about."""
        dots = self._dots(True, lambda r: (r.published_gt_ref_dbk, r.published_uncertainty_db))
        if not dots:
            return None
        return self._chart(
            "G/T at the reference elevation",
            Dots("Published method ± uncertainty", "measured", dots),
            self._dots(False, lambda r: (r.published_gt_ref_dbk, None)),
            [Line("Contract minimum", "contract", self._contract_levels())],
        )

    def _chart(self, title: str, series: Dots, left_out: list[Dot], lines: list[Line]) -> Chart:
        extremes = [dot.y + sign * dot.error for dot in series.dots for sign in (-1, 1)]
        levels = [y for line in lines for piece in line.pieces for _, y in piece]
        x, y = self._time_axis(), number_axis([*extremes, *levels], _LEAST_SPAN_DB)
        # A spoiled figure can be anything, so it has no say in the scale.
        visible = [dot for dot in left_out if y.low <= dot.y <= y.high]
        return Chart(
            title,
            "UTC",
            "dB/K",
            x,
            y,
            dots=[series, Dots("Left out", "excluded", visible)],
            lines=lines,
            spans=[Spans("Alarm", "alarmed", self._alarm_spans(x))],
        )

    def _dots(
        self, valid: bool, figure: Callable[[Result], tuple[float | None, float | None]]
    ) -> list[Dot]:
        dots = []
        for result in self.results:
            gt_dbk, error_db = figure(result)
            if result.valid == valid and gt_dbk is not None:
                note = f"{text.minute(result.time_utc)}: {text.number(gt_dbk)} dB/K {result.reason}"
                time_s = result.time_utc.timestamp()
                dots.append(Dot(time_s, gt_dbk, error_db or 0, note.strip(), self.link(result)))
        return dots

    def _time_axis(self) -> Axis:
        return time_axis(result.time_utc.timestamp() for result in self.results)

    def _contract_levels(self) -> list[list[tuple[float, float]]]:
        """A level for each contract that was in force, from its first result to the next one's."""
        time = self._time_axis()
        valid = [result for result in reversed(self.results) if result.valid]
        runs = [next(run) for _, run in groupby(valid, lambda result: result.contract_gt_dbk)]
        edges_s = [time.low, *(result.time_utc.timestamp() for result in runs[1:]), time.high]
        return [
            [(start_s, result.contract_gt_dbk), (end_s, result.contract_gt_dbk)]
            for result, start_s, end_s in zip(runs, edges_s, edges_s[1:], strict=False)
            if result.contract_gt_dbk is not None
        ]

    def _alarm_spans(self, time: Axis) -> list[tuple[float, float, str]]:
        spans = []
        for alarm in self.alarms:
            start_s = alarm.raised_utc.timestamp()
            end_s = alarm.time_utc.timestamp() if alarm.state is AlarmState.CLEARED else time.high
            if start_s < time.high and end_s > time.low:
                spans.append((start_s, end_s, alarm.summary))
        return spans


def sparkline(figures_db: Sequence[float]) -> str:
    """An SVG path in a square of 100. All share a least span, so a flat line means steady."""
    if len(figures_db) < 2:
        return ""
    axis = number_axis(figures_db, 1.0)
    step = 100 / (len(figures_db) - 1)
    return "M" + "L".join(
        f"{index * step:.0f} {100 - axis.percent(value):.0f}"
        for index, value in enumerate(figures_db)
    )
