"""The small-dish commands' figures and tables, for people and for programs."""

import csv
from collections.abc import Sequence
from pathlib import Path

from moongt_cloud.cli.file_options import print_lines, print_notes
from moongt_schemas.errors import InputError
from moongt_schemas.service.command_line import print_json

Figures = dict[str, object]

# Each figure's JSON key, and its name and form for people. Those without a name extend a line.
_FORMS = {
    "peak_time_utc": ("Peak", "{}"),
    "rise_db": ("Rise (Y)", "{:.3f} dB"),
    "rise_error_db": ("", "± {:.3f} dB"),
    "width_deg": ("Width as seen", "{:.3f}°"),
    "width_error_deg": ("", "± {:.3f}°"),
    "hpbw_deg": ("Beamwidth", "{:.3f}°"),
    "solid_angle_deg2": ("Main lobe", "{:.3f} deg²"),
    "directivity_dbi": ("Directivity", "{:.2f} dBi"),
    "slope_mv_db": ("Detector's slope", "{:.2f} mV/dB"),
    "flux_sfu": ("Flux", "{:.4g} sfu"),
    "flux_spread_db": ("", "(observatories scatter by {:.2f} dB)"),
    "from_sun_k": ("From the Sun", "{:.1f} K"),
    "from_ground_k": ("From the ground", "{:.1f} K"),
    "from_noise_figure_k": ("From the noise figure", "{:.1f} K"),
    "system_k": ("System temperature", "{:.1f} K"),
    "elevation_deg": ("Elevation", "{:.1f}°"),
    "phase_deg": ("Lunar phase", "{:.1f}° from new"),
    "antenna_k": ("Antenna temperature", "{:.2f} K"),
    "disc_k": ("Disc temperature", "{:.1f} K"),
    "mean_k": ("Mean", "{:.1f} K"),
    "mean_error_k": ("", "± {:.1f} K"),
    "amplitude_k": ("Amplitude", "{:.1f} K"),
    "amplitude_error_k": ("", "± {:.1f} K"),
    "lag_deg": ("Lag after full Moon", "{:.1f}°"),
    "lag_error_deg": ("", "± {:.1f}°"),
    "lag_days": ("", "({:.1f} days)"),
    "scatter_k": ("Scatter", "{:.1f} K"),
    "daywitt_mean_k": ("Daywitt's mean", "{:.1f} K"),
    "daywitt_amplitude_k": ("Daywitt's amplitude", "{:.1f} K"),
    "daywitt_lag_deg": ("Daywitt's lag", "{:.1f}°"),
    "outliers": ("Outliers left out", "{}"),
}


def report(figures: Figures, notes: Sequence[str], as_json: bool) -> None:
    print_notes(notes)
    if as_json:
        print_json({**figures, "notes": list(notes)})
        return
    lines: list[tuple[str, str]] = []
    for key, value in figures.items():
        name, form = _FORMS[key]
        if name:
            lines.append((name, form.format(value)))
        else:
            lines[-1] = (lines[-1][0], f"{lines[-1][1]} {form.format(value)}")
    print_lines(lines)


def report_hours(rows: list[Figures], notes: Sequence[str], as_json: bool) -> None:
    print_notes(notes)
    if as_json:
        print_json({"hours": rows, "notes": list(notes)})
        return
    cells = [[f"{v:.4g}" if isinstance(v, float) else str(v) for v in row.values()] for row in rows]
    table = [list(rows[0]), *cells]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for line in table:
        print("  ".join(cell.rjust(width) for cell, width in zip(line, widths, strict=True)))


def write_csv(rows: list[Figures], path: Path, *inputs: Path | None) -> None:
    if path.exists() and any(each and path.samefile(each) for each in inputs):
        raise InputError(f"--output would overwrite {path}, which is being read; rename it")
    try:
        with path.open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
