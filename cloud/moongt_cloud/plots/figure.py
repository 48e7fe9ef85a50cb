"""The look that all plots share, and saving them."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from moongt_cloud.radiometry.units import Floats
from moongt_schemas.errors import InputError

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, GREY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#777777"
FORMATS = (".png", ".svg", ".pdf")


def new_figure(title: str, *, height_in: float = 6) -> Figure:
    """Made without pyplot, so that it needs no display and keeps no global state."""
    figure = Figure(figsize=(10, height_in), dpi=110, layout="constrained")
    figure.suptitle(title, parse_math=False)
    return figure


def draw_readings(axes: Axes, x: Floats, y: Floats, label: str = "", colour: str = BLUE) -> None:
    axes.plot(x, y, ".", color=colour, markersize=2 if len(x) > 400 else 5, label=label)


def draw_outliers(axes: Axes, x: Floats, y: Floats) -> None:
    """Call it last: outliers off the scale are drawn on its edge, so as not to stretch it."""
    if len(x):
        limits = axes.get_ylim()
        axes.plot(x, np.clip(y, *limits), "x", color=RED, clip_on=False, label="left out")
        axes.set_ylim(limits)


def save(figure: Figure, path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"cannot tell the format of {path}; end its name in .png, .svg or .pdf")
    for axes in figure.axes:
        axes.grid(alpha=0.3)
        if axes.get_legend_handles_labels()[1]:
            axes.legend(fontsize="small")
    try:
        figure.savefig(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
