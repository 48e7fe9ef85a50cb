"""The commands that fit a record: a transit, hours of beam switching, a month of temperatures."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from moongt_cloud.cli import file_options as shared
from moongt_cloud.cli.file_options import Number, option, setting
from moongt_cloud.cli.small_dish import options
from moongt_cloud.cli.small_dish.output import Figures, report, report_hours, write_csv
from moongt_schemas.errors import InputError
from moongt_schemas.service.command_line import JsonFlag


def transit(
    file: options.SeriesFile,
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
    """Rise, beamwidth and directivity from a transit."""
    from moongt_cloud.files.series import read_series
    from moongt_cloud.small_dish.main_lobe import beam_from_transit, drift_deg_s, risen_source
    from moongt_cloud.small_dish.transit import fit_transit
    from moongt_schemas.observation import Source

    known = shared.station_in(station)
    site, frequency_hz = shared.site_of(known, lat, lon), shared.frequency_hz(freq_ghz, known)
    hints = shared.time_hints(date, timezone)
    series = read_series(file, hints, slope_mv_db=slope_mv_db, sheet=sheet)
    fit = fit_transit(series.time_s, series.power_db)
    elevation_deg, diameter_deg = risen_source(Source(source), site, fit.peak_time_s, frequency_hz)
    speed_deg_s = drift_deg_s(Source(source), site, fit.peak_time_s)
    beam = beam_from_transit(fit, speed_deg_s, diameter_deg)
    if plot:
        from moongt_cloud.plots.small_dish import plot_transit

        plot_transit(fit, plot)
    figures = {
        "peak_time_utc": shared.utc_text(fit.peak_time_s),
        "elevation_deg": elevation_deg,
        "rise_db": fit.rise_db,
        "rise_error_db": fit.error_db,
        "width_deg": fit.width_s * speed_deg_s,
        "width_error_deg": fit.width_error_s * speed_deg_s,
        **asdict(beam),
        "directivity_dbi": beam.directivity_dbi,
        "outliers": int(sum(~fit.kept)),
    }
    report(figures, series.notes, as_json)


def switched(
    file: options.SeriesFile,
    sun_transit: Annotated[
        Path | None, option("Calibrates the dish; needs --flux-sfu and --freq-ghz.", "FILE")
    ] = None,
    flux_sfu: options.SunFlux = None,
    freq_ghz: shared.Frequency = None,
    tsys_k: options.SystemTemperature = None,
    tsys_elevation_deg: Annotated[Number, option("Where that was measured.")] = None,
    hpbw_deg: options.Beamwidth = None,
    solid_angle_deg2: options.SolidAngle = None,
    beam_efficiency: options.BeamEfficiency = 1,
    zenith_loss_db: options.ZenithLoss = 0,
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
    """Hourly rises and lunar temperatures from beam switching."""
    from moongt_cloud.files.series import read_series
    from moongt_cloud.files.times import TimeHints
    from moongt_cloud.radiometry.air import AirMass
    from moongt_cloud.small_dish.calibration import Calibration, Losses, calibrate_on_sun
    from moongt_cloud.small_dish.moon import moon_temperature
    from moongt_cloud.small_dish.switching import hourly_rises
    from moongt_cloud.small_dish.transit import fit_transit

    known, hints = shared.station_in(station), shared.time_hints(date, timezone)
    series = read_series(file, hints, slope_mv_db=slope_mv_db, sheet=sheet)
    if series.on_source is None:
        raise InputError(f"{file} does not mark its readings; add a column 'kind' of on and off")
    rises, left_out = hourly_rises(series.time_s, series.power_db, series.on_source, degree=degree)
    notes = [*series.notes, *left_out]
    rows: list[Figures] = [
        {
            "time_utc": shared.utc_text(rise.time_s.mean()),
            "rise_db": rise.rise_db,
            "rise_error_db": rise.error_db,
            "outliers": int(sum(~rise.kept)),
        }
        for rise in rises
    ]

    cover_loss_db = setting(cover_loss_db, known, "feed_cover_loss_db") or 0
    losses, calibration = Losses(zenith_loss_db, cover_loss_db, AirMass(air_mass)), None
    if sun_transit:
        frequency_hz = shared.frequency_hz(freq_ghz, known)
        if flux_sfu is None or frequency_hz is None or tsys_k is not None:
            raise InputError("--sun-transit needs --flux-sfu and --freq-ghz, in place of --tsys-k")
        sun = read_series(sun_transit, TimeHints(zone=hints.zone), slope_mv_db=slope_mv_db)
        fit, site = fit_transit(sun.time_s, sun.power_db), shared.site_of(known, lat, lon)
        calibration = calibrate_on_sun(fit, site, frequency_hz, flux_sfu, losses)
        notes += [f"{sun_transit}: {note}" for note in sun.notes]
        notes.append(
            f"The calibration, at {calibration.elevation_deg:.1f}° elevation, is good to "
            f"{calibration.error_pct:.1f} %, apart from the error of the Sun's flux."
        )
    elif tsys_k is not None:
        beam = options.main_lobe(setting(hpbw_deg, known, "hpbw_deg"), solid_angle_deg2)
        calibration = Calibration(tsys_k, beam, losses, tsys_elevation_deg, beam_efficiency)
    if calibration:
        site = shared.site_of(known, lat, lon)
        for row, rise in zip(rows, rises, strict=True):
            row |= asdict(moon_temperature(rise, site, calibration))
            del row["time_s"]

    if plot:
        from moongt_cloud.plots.small_dish import plot_switching

        plot_switching(rises, plot)
    if output:
        write_csv(rows, output, file, sun_transit, station)
    report_hours(rows, notes, as_json)


def lunation(
    file: Annotated[Path, typer.Argument(help="A table of time_utc (or phase_deg) and disc_k.")],
    freq_ghz: Annotated[float, option("For Daywitt's curve.")],
    scale_error_pct: Annotated[float, option("The calibration's error.")] = 0,
    calibration_elevation_deg: Annotated[
        Number, option("Fit a trend with elevation_deg too, and refer the result to this one.")
    ] = None,
    date: shared.Date = None,
    timezone: shared.Zone = None,
    sheet: shared.Sheet = None,
    plot: shared.Plot = None,
    as_json: JsonFlag = False,
) -> None:
    """The mean, amplitude and lag of a month's temperatures."""
    from moongt_cloud.files.series import read_disc_temperatures
    from moongt_cloud.radiometry import lunar_flux
    from moongt_cloud.small_dish.lunation import fit_lunation

    daywitt = lunar_flux.lunation(freq_ghz * 1e9)
    hints, trend = shared.time_hints(date, timezone), calibration_elevation_deg is not None
    month = read_disc_temperatures(file, hints, sheet, with_elevations=trend)
    fit = fit_lunation(
        month.phase_deg,
        month.disc_k,
        scale_error_pct=scale_error_pct,
        elevation_deg=month.elevation_deg,
        calibration_elevation_deg=calibration_elevation_deg,
    )
    if plot:
        from moongt_cloud.plots.small_dish import plot_lunation

        plot_lunation(fit, freq_ghz * 1e9, plot)
    figures: Figures = {
        "mean_k": fit.mean_k,
        "mean_error_k": fit.mean_error_k,
        "amplitude_k": fit.amplitude_k,
        "amplitude_error_k": fit.amplitude_error_k,
        "lag_deg": fit.lag_deg,
        "lag_error_deg": fit.lag_error_deg,
        "lag_days": fit.lag_days,
        "scatter_k": fit.scatter_k,
        "daywitt_mean_k": daywitt.mean_k,
        "daywitt_amplitude_k": daywitt.mean_k * daywitt.swing,
        "daywitt_lag_deg": daywitt.lag_deg,
        "outliers": int(sum(~fit.kept)),
    }
    report(figures, month.notes, as_json)
