"""What a chart holds. `templates/charts.html` draws it as SVG, and `style.css` colours it."""

from collections.abc import Sequence
from dataclasses import dataclass

from moongt_cloud.views.axes import Axis


@dataclass(frozen=True)
class Dot:
    x: float
    y: float
    error: float = 0.0
    note: str = ""
    link: str = ""


@dataclass(frozen=True)
class Dots:
    label: str
    style: str
    dots: Sequence[Dot]


@dataclass(frozen=True)
class Line:
    """One entry of the legend, drawn in one or more pieces."""

    label: str
    style: str
    pieces: Sequence[Sequence[tuple[float, float]]]


@dataclass(frozen=True)
class Spans:
    """Shaded stretches of the x axis, each with a note."""

    label: str
    style: str
    spans: Sequence[tuple[float, float, str]]


@dataclass(frozen=True)
class Chart:
    """Places are in per cent of the frame, so a chart fills any width and its text stays sharp."""

    title: str
    x_label: str
    y_label: str
    x: Axis
    y: Axis
    dots: Sequence[Dots] = ()
    lines: Sequence[Line] = ()
    spans: Sequence[Spans] = ()

    def left(self, x: float) -> str:
        return f"{min(max(self.x.percent(x), 0), 100):.2f}"

    def width(self, start: float, end: float) -> str:
        """Never so narrow that it vanishes."""
        return f"{max(float(self.left(end)) - float(self.left(start)), 0.3):.2f}"

    def top(self, y: float) -> str:
        return f"{100 - min(max(self.y.percent(y), 0), 100):.2f}"

    def path(self, line: Line) -> str:
        return "".join(
            "M" + "L".join(f"{self.left(x)} {self.top(y)}" for x, y in piece)
            for piece in line.pieces
            if piece
        )

    def error_bars(self, series: Dots) -> str:
        return "".join(
            f"M{self.left(dot.x)} {self.top(dot.y + dot.error)}V{self.top(dot.y - dot.error)}"
            for dot in series.dots
            if dot.error
        )
