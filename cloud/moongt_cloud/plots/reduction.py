"""Plots of a G/T measurement: the cuts with their fit and residuals, or else the plain readings."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from moongt_cloud.plots import figure as style
from moongt_cloud.radiometry.units import Floats
from moongt_cloud.reduction.inputs import Samples, Sets
from moongt_cloud.reduction.results import Cut, Reduction
from moongt_schemas.observation import ReadingKind

_CUT_NAMES = {
    ReadingKind.SCAN_AZ: "Azimuth cut",
    ReadingKind.SCAN_EL: "Elevation cut",
    ReadingKind.TRANSIT: "Transit",
}


def plot_reduction(result: Reduction, readings: Sets | Samples, path: str | Path) -> None:
    """Draws the cuts, fit and residuals where a scan was fitted, and otherwise the readings."""
    figure = style.new_figure(_title(result))
    if result.beam:
        _draw_cuts(figure, result.beam.cuts)
    else:
        _draw_levels(figure, readings)
    style.save(figure, Path(path))


def _title(result: Reduction) -> str:
    title = (
        f"G/T {result.gt_dbk:.2f} ± {result.uncertainty_db:.2f} dB/K "
        f"at {result.elevation_deg:.1f}° ({result.method} method)"
    )
    if result.gt_ref_dbk is not None:
        title += f", {result.gt_ref_dbk:.2f} dB/K at {result.reference_elevation_deg:.1f}°"
    if result.beam:
        title += f"\nbeamwidth {result.beam.hpbw_deg:.3f}°, reduced χ² {result.beam.chi2:.2f}"
    if result.spoiled:
        title += "\nSPOILED: " + ", ".join(flag.name for flag in result.flags if flag.spoils)
    return title


def _draw_cuts(figure: Figure, cuts: tuple[Cut, ...]) -> None:
    tops, bottoms = figure.subplots(
        2, len(cuts), sharex="col", sharey="row", height_ratios=(3, 1), squeeze=False
    )
    for cut, top, bottom in zip(cuts, tops, bottoms, strict=True):
        offset_deg, used = cut.offset_deg, cut.used
        style.draw_readings(top, offset_deg[used], cut.measured[used], "readings")
        top.plot(offset_deg, cut.fitted, color=style.ORANGE, label="fit")
        style.draw_readings(bottom, offset_deg[used], cut.residual[used])
        bottom.axhline(0, color=style.ORANGE)
        top.set_title(_CUT_NAMES[cut.kind])
        bottom.set_xlabel("Offset from the source (°)")
    for cut, top in zip(cuts, tops, strict=True):
        style.draw_outliers(top, cut.offset_deg[~cut.used], cut.measured[~cut.used])
    tops[0].set_ylabel("Power over cold sky, less 1")
    bottoms[0].set_ylabel("Residual")


def _draw_levels(figure: Figure, readings: Sets | Samples) -> None:
    top, bottom = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    colours = (style.ORANGE, style.BLUE, style.GREEN)
    for (name, (time_s, power_dbm)), colour in zip(_levels(readings).items(), colours, strict=True):
        if np.isfinite(power_dbm).any():
            minutes = (time_s - readings.time_s.min()) / 60
            top.plot(minutes, power_dbm, "o", color=colour, label=name)
            bottom.plot(minutes, power_dbm - np.nanmean(power_dbm), "o", color=colour)
    top.set_ylabel("Power (dBm)")
    bottom.set(xlabel="Minutes from the first reading", ylabel="From each kind's mean (dB)")


def _levels(readings: Sets | Samples) -> dict[str, tuple[Floats, Floats]]:
    if isinstance(readings, Sets):
        columns = {"on": readings.on_dbm, "off": readings.off_dbm, "ref": readings.ref_dbm}
        return {name: (readings.time_s, power_dbm) for name, power_dbm in columns.items()}
    kinds = (ReadingKind.ON, ReadingKind.OFF, ReadingKind.REF)
    chosen = {kind.value: readings.of_kind(kind) for kind in kinds}
    return {name: (readings.time_s[at], readings.power_dbm[at]) for name, at in chosen.items()}
