"""Plots of a transit, of beam switching and of a lunation."""

from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from moongt_cloud.plots import figure as style
from moongt_cloud.radiometry.lunar_flux import lunar_brightness_k
from moongt_cloud.small_dish.lunation import LunationFit
from moongt_cloud.small_dish.switching import SwitchedRise
from moongt_cloud.small_dish.transit import Transit


def plot_transit(transit: Transit, path: str | Path) -> None:
    """The readings, baseline and fitted main lobe, over the residuals."""
    figure = style.new_figure(
        f"Transit: a rise of {transit.rise_db:.3f} ± {transit.error_db:.3f} dB"
    )
    top, bottom = figure.subplots(2, sharex=True, height_ratios=(3, 1))
    minutes, kept = (transit.time_s - transit.peak_time_s) / 60, transit.kept
    style.draw_readings(top, minutes[kept], transit.power_db[kept], "readings")
    top.plot(minutes, transit.baseline_db, "--", color=style.GREY, label="cold sky")
    top.plot(minutes, transit.fitted_db, color=style.ORANGE, label="fit")
    style.draw_outliers(top, minutes[~kept], transit.power_db[~kept])
    style.draw_readings(bottom, minutes[kept], (transit.power_db - transit.fitted_db)[kept])
    top.set_ylabel("Power (dB)")
    bottom.set(xlabel=f"Minutes from {_label(transit.peak_time_s)}", ylabel="Residual (dB)")
    style.save(figure, Path(path))


def plot_switching(rises: Sequence[SwitchedRise], path: str | Path) -> None:
    """The readings with each stretch's baseline, over what is left above that baseline."""
    figure = style.new_figure("Beam switching")
    top, bottom = figure.subplots(2, sharex=True)
    start_s = rises[0].time_s[0]
    hours, power_db, baseline_db, on, kept = (
        np.concatenate([getattr(rise, name) for rise in rises])
        for name in ("time_s", "power_db", "baseline_db", "on_source", "kept")
    )
    hours = (hours - start_s) / 3600
    for chosen, label, colour in ((kept & on, "on", style.ORANGE), (kept & ~on, "off", style.BLUE)):
        style.draw_readings(top, hours[chosen], power_db[chosen], label, colour)
        style.draw_readings(bottom, hours[chosen], (power_db - baseline_db)[chosen], "", colour)
    for rise in rises:
        span = (rise.time_s - start_s) / 3600
        top.plot(span, rise.baseline_db, color="black", linewidth=1)
        bottom.hlines([0, rise.rise_db], span[0], span[-1], color="black", linewidth=1, zorder=3)
    style.draw_outliers(top, hours[~kept], power_db[~kept])
    top.set_ylabel("Power (dB)")
    bottom.set(xlabel=f"Hours from {_label(start_s)}", ylabel="Above the baseline (dB)")
    style.save(figure, Path(path))


def plot_lunation(lunation: LunationFit, frequency_hz: float, path: str | Path) -> None:
    """The disc temperatures and their fit, beside Daywitt's curve for that frequency."""
    figure = style.new_figure(
        f"The Moon at {frequency_hz / 1e9:g} GHz: "
        f"mean {lunation.mean_k:.1f} ± {lunation.mean_error_k:.1f} K, "
        f"amplitude {lunation.amplitude_k:.1f} ± {lunation.amplitude_error_k:.1f} K, "
        f"lag {lunation.lag_deg:.1f} ± {lunation.lag_error_deg:.1f}°",
        height_in=5,
    )
    axes, kept = figure.subplots(), lunation.kept
    month_deg = np.linspace(0, 360, 181)
    style.draw_readings(axes, lunation.phase_deg[kept], lunation.temperature_k[kept], "measured")
    axes.plot(month_deg, lunation.temperature_at(month_deg), color=style.ORANGE, label="fit")
    daywitt_k = [lunar_brightness_k(frequency_hz, phase) for phase in month_deg]
    axes.plot(month_deg, daywitt_k, "--", color="black", label="Daywitt 1984")
    style.draw_outliers(axes, lunation.phase_deg[~kept], lunation.temperature_k[~kept])
    axes.set(xlim=(0, 360), xlabel="Lunar phase", ylabel="Disc temperature (K)")
    axes.set_xticks(range(0, 361, 90), ["0°\nnew", "90°", "180°\nfull", "270°", "360°\nnew"])
    style.save(figure, Path(path))


def _label(time_s: float) -> str:
    return f"{datetime.fromtimestamp(time_s, UTC):%Y-%m-%d %H:%M:%S} UTC"
