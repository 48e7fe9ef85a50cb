"""`moongt small-dish`: the procedures of Monstein (2001) and Battaglia (2003)."""

import csv
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from statistics import fmean
from typing import Annotated, Any

import typer

from moongt_cloud.cli import file_options as shared
from moongt_cloud.cli.file_options import Number, option, setting
from moongt_schemas.errors import InputError
from moongt_schemas.service.command_line import JsonFlag, new_app, print_json

SeriesFile = Annotated[Path, typer.Argument(help="Power or volts against time.")]

# Each figure's JSON key, and its name and form for people.
_FIGURES = {
    "peak_time_utc": ("Peak", "{}"),
    "rise_db": ("Rise (Y)", "{:.3f} dB"),
    "rise_error_db": ("", "± {:.3f} dB"),
    "width_deg": ("Width as seen", "{:.3f}°"),
    "width_error_deg": ("", "± {:.3f}°"),
    "hpbw_deg": ("Beamwidth", "{:.3f}°"),
    "solid_angle_deg2": ("Main lobe", "{:.3f} deg²"),
    "directivity_dbi": ("Directivity", "{:.2f} dBi"),
    "from_sun_k": ("From the Sun", "{:.1f} K"),
    "from_ground_k": ("From the ground", "{:.1f} K"),
    "from_noise_figure_k": ("From the noise figure", "{:.1f} K"),
    "system_k": ("System temperature", "{:.1f} K"),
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


def register(app: typer.Typer) -> None:
    group = new_app("Beamwidth, system temperature and the Moon's temperature with a small dish.")
    for command in (transit, tsys, switched, lunation):
        group.command()(command)
    app.add_typer(group, name="small-dish")


def transit(
    file: SeriesFile,
    station: shared.StationFile = None,
    lat: shared.Latitude = None,
    lon: shared.Longitude = None,
    source: shared.SourceName = "sun",
    freq_ghz: Annotated[Number, option("For the size of the radio Sun (default: optical).")] = None,
    date: shared.Date = None,
    timezone: shared.Zone = None,
    sheet: shared.Sheet = None,
    slope_mv_db: shared.Slope = None,
    plot: shared.Plot = None,
    as_json: JsonFlag = False,
) -> None:
    """Rise, beamwidth, solid angle and directivity from a drift through the beam."""
    from moongt_cloud.files.series import read_series
    from moongt_cloud.geometry.sky import track
    from moongt_cloud.radiometry.solar_disc import sun_radio_diameter_deg
    from moongt_cloud.small_dish.transit import beam_from_transit, drift_deg_s, fit_transit
    from moongt_schemas.observation import Source

    known = shared.station_in(station)
    site = shared.site_of(known, lat, lon, None)
    hints = shared.time_hints(date, timezone)
    series = read_series(file, hints, slope_mv_db=slope_mv_db, sheet=sheet)
    fit = fit_transit(series.time_s, series.power_db)
    speed_deg_s = drift_deg_s(Source(source), site, fit.peak_time_s)
    diameter_deg = float(track(Source(source), site, fit.peak_time_s).diameter_deg[0])
    frequency_hz = shared.frequency_hz(freq_ghz, known)
    if source == "sun" and frequency_hz is not None:
        diameter_deg = sun_radio_diameter_deg(frequency_hz, diameter_deg)
    beam = beam_from_transit(fit, speed_deg_s, diameter_deg)
    if plot:
        from moongt_cloud.plots.small_dish import plot_transit

        plot_transit(fit, plot)
    shared.print_notes(series.notes)
    _report(
        as_json,
        peak_time_utc=_utc(fit.peak_time_s),
        rise_db=fit.rise_db,
        rise_error_db=fit.error_db,
        width_deg=fit.width_s * speed_deg_s,
        width_error_deg=fit.width_error_s * speed_deg_s,
        **asdict(beam),
        directivity_dbi=beam.directivity_dbi,
        outliers=int(sum(~fit.kept)),
    )


def tsys(
    sun_db: Annotated[Number, option("The rise on the Sun.")] = None,
    flux_sfu: Annotated[Number, option("The Sun's flux.")] = None,
    diameter_m: shared.Diameter = None,
    efficiency: Annotated[Number, option("Aperture efficiency, from 0 to 1.")] = None,
    ground_db: Annotated[Number, option("The rise with warm ground filling the beam.")] = None,
    ground_k: Annotated[float, option("The ground's brightness temperature.")] = 290,
    noise_figure_db: Annotated[Number, option("The receiver's noise figure.")] = None,
    air_loss_db: Annotated[float, option("The air's loss towards the cold sky.")] = 0,
    cover_loss_db: Annotated[float, option("The feed cover's loss.")] = 0,
    as_json: JsonFlag = False,
) -> None:
    """System temperature from the Sun, warm ground or a noise figure, and their mean."""
    from moongt_cloud.small_dish import temperatures

    losses = {"air_loss_db": air_loss_db, "cover_loss_db": cover_loss_db}
    found = {}
    if sun_db is not None:
        if flux_sfu is None or diameter_m is None or efficiency is None:
            raise InputError("--sun-db needs --flux-sfu, --diameter-m and --efficiency")
        found["from_sun_k"] = temperatures.system_temperature_from_sun_k(
            sun_db, flux_sfu, diameter_m, efficiency, loss_db=air_loss_db + cover_loss_db
        )
    if ground_db is not None:
        found["from_ground_k"] = temperatures.system_temperature_from_ground_k(
            ground_db, ground_k, **losses
        )
    if noise_figure_db is not None:
        found["from_noise_figure_k"] = temperatures.system_temperature_from_noise_figure_k(
            noise_figure_db, **losses
        )
    if not found:
        raise InputError("give at least one of --sun-db, --ground-db and --noise-figure-db")
    _report(as_json, **found, system_k=fmean(found.values()))


def switched(
    file: SeriesFile,
    tsys_k: Annotated[Number, option("System temperature, to get the Moon's.")] = None,
    tsys_elevation_deg: Annotated[float, option("Where it was measured.")] = 90,
    hpbw_deg: Annotated[Number, option("The half-power beamwidth.")] = None,
    solid_angle_deg2: Annotated[Number, option("Of the main lobe (default: Gaussian).")] = None,
    beam_efficiency: Annotated[float, option("The share of the power in the main lobe.")] = 1,
    zenith_loss_db: Annotated[float, option("The air's loss straight up.")] = 0,
    air_mass: shared.AirMassName = "secant",
    cover_loss_db: shared.CoverLoss = None,
    station: shared.StationFile = None,
    lat: shared.Latitude = None,
    lon: shared.Longitude = None,
    degree: Annotated[int, option("Of each hour's baseline.")] = 4,
    date: shared.Date = None,
    timezone: shared.Zone = None,
    sheet: shared.Sheet = None,
    slope_mv_db: shared.Slope = None,
    output: Annotated[Path | None, option("Write the table as CSV too.", "FILE")] = None,
    plot: shared.Plot = None,
    as_json: JsonFlag = False,
) -> None:
    """The rise in each hour of beam switching, and from it the Moon's disc temperature."""
    from moongt_cloud.files.series import read_series
    from moongt_cloud.radiometry.air import AirMass
    from moongt_cloud.radiometry.units import require_within
    from moongt_cloud.small_dish.moon import disc_temperatures
    from moongt_cloud.small_dish.switching import hourly_rises
    from moongt_cloud.small_dish.temperatures import Calibration
    from moongt_cloud.small_dish.transit import gaussian_beam

    hints = shared.time_hints(date, timezone)
    series = read_series(file, hints, slope_mv_db=slope_mv_db, sheet=sheet)
    if series.on_source is None:
        raise InputError(f"{file} does not mark its readings; add a column 'kind' of on and off")
    rises, unusable = hourly_rises(series.time_s, series.power_db, series.on_source, degree=degree)
    rows: list[dict[str, Any]] = [
        {
            "time_utc": _utc(rise.time_s.mean()),
            "rise_db": rise.rise_db,
            "rise_error_db": rise.error_db,
            "outliers": int(sum(~rise.kept)),
        }
        for rise in rises
    ]
    if tsys_k is not None:
        known = shared.station_in(station)
        (hpbw_deg,) = shared.required({"--hpbw-deg": setting(hpbw_deg, known, "hpbw_deg")})
        require_within("the beam efficiency", beam_efficiency, 0.05, 1)
        if solid_angle_deg2 is None:
            solid_angle_deg2 = gaussian_beam(hpbw_deg).solid_angle_deg2
        calibration = Calibration(
            system_k=tsys_k,
            beam_solid_angle_deg2=solid_angle_deg2 / beam_efficiency,
            hpbw_deg=hpbw_deg,
            zenith_loss_db=zenith_loss_db,
            cover_loss_db=setting(cover_loss_db, known, "feed_cover_loss_db") or 0,
            system_elevation_deg=tsys_elevation_deg,
            air_mass=AirMass(air_mass),
        )
        discs = disc_temperatures(rises, shared.site_of(known, lat, lon, None), calibration)
        for row, disc in zip(rows, discs, strict=True):
            row.update((key, value) for key, value in asdict(disc).items() if key != "time_s")
    if plot:
        from moongt_cloud.plots.small_dish import plot_switching

        plot_switching(rises, plot)
    if output:
        _write_csv(rows, output, file)
    short = [f"{unusable} stretches were too short or too noisy to use."] if unusable else []
    shared.print_notes([*series.notes, *short])
    if as_json:
        print_json({"hours": rows})
    else:
        _print_table(rows)


def lunation(
    file: Annotated[Path, typer.Argument(help="A table of time_utc (or phase_deg) and disc_k.")],
    freq_ghz: Annotated[float, option("For Daywitt's curve.")],
    scale_error_pct: Annotated[float, option("The calibration's error.")] = 0,
    date: shared.Date = None,
    timezone: shared.Zone = None,
    sheet: shared.Sheet = None,
    plot: shared.Plot = None,
    as_json: JsonFlag = False,
) -> None:
    """Mean, amplitude and lag of the Moon's temperature over a month, beside Daywitt's."""
    from moongt_cloud.files.series import read_disc_temperatures
    from moongt_cloud.radiometry import lunar_flux
    from moongt_cloud.small_dish.lunation import fit_lunation

    daywitt = lunar_flux.lunation(freq_ghz * 1e9)
    hints = shared.time_hints(date, timezone)
    phase_deg, disc_k, notes = read_disc_temperatures(file, hints, sheet)
    fit = fit_lunation(phase_deg, disc_k, scale_error_pct=scale_error_pct)
    if plot:
        from moongt_cloud.plots.small_dish import plot_lunation

        plot_lunation(fit, freq_ghz * 1e9, plot)
    shared.print_notes(notes)
    _report(
        as_json,
        **{key: getattr(fit, key) for key in _FIGURES if hasattr(fit, key)},
        daywitt_mean_k=daywitt.mean_k,
        daywitt_amplitude_k=daywitt.mean_k * daywitt.swing,
        daywitt_lag_deg=daywitt.lag_deg,
        outliers=int(sum(~fit.kept)),
    )


def _report(as_json: bool, **figures: object) -> None:
    if as_json:
        print_json(figures)
        return
    lines: list[tuple[str, str]] = []
    for key, value in figures.items():
        name, form = _FIGURES[key]
        if name:
            lines.append((name, form.format(value)))
        else:
            lines[-1] = (lines[-1][0], f"{lines[-1][1]} {form.format(value)}")
    shared.print_lines(lines)


def _print_table(rows: list[dict[str, Any]]) -> None:
    cells = [[f"{v:.4g}" if isinstance(v, float) else str(v) for v in row.values()] for row in rows]
    table = [list(rows[0]), *cells]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for line in table:
        print("  ".join(cell.rjust(width) for cell, width in zip(line, widths, strict=True)))


def _write_csv(rows: list[dict[str, Any]], path: Path, source: Path) -> None:
    if path.exists() and path.samefile(source):
        raise InputError(f"--output would overwrite the readings in {source}; choose another name")
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def _utc(time_s: float) -> str:
    return f"{datetime.fromtimestamp(time_s, UTC):%Y-%m-%dT%H:%M:%SZ}"
