"""`moongt reduce`: G/T from a file, with no broker and no agent."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from moongt_cloud.cli import file_options as shared
from moongt_cloud.cli import small_dish
from moongt_cloud.cli.file_options import Number, option, setting
from moongt_schemas.errors import InputError
from moongt_schemas.service.command_line import JsonFlag, print_json


def register(app: typer.Typer) -> None:
    app.command()(reduce)
    small_dish.register(app)


def reduce(
    file: Annotated[Path, typer.Argument(help="CSV, pasted text, .xlsx or an rtl_power log.")],
    station: shared.StationFile = None,
    lat: shared.Latitude = None,
    lon: shared.Longitude = None,
    alt_m: shared.Altitude = None,
    freq_ghz: shared.Frequency = None,
    diameter_m: shared.Diameter = None,
    source: shared.SourceName = "moon",
    method: Annotated[
        Literal["published", "fitted"] | None,
        option("By default fitted when the file holds scans.", None),
    ] = None,
    date: shared.Date = None,
    timezone: shared.Zone = None,
    sheet: shared.Sheet = None,
    slope_mv_db: shared.Slope = None,
    temp_c: Annotated[Number, option("Weather at the dish (default: standard air).")] = None,
    humidity_pct: Annotated[Number, option("Relative humidity.")] = None,
    pressure_hpa: Annotated[Number, option("At the station, not at sea level.")] = None,
    liquid_water_kg_m2: Annotated[Number, option("Cloud water in a vertical column.")] = None,
    zenith_loss_db: Annotated[Number, option("The air's loss, in place of the weather's.")] = None,
    air_mass: shared.AirMassName = "secant",
    k1: Annotated[Number, option("The air's loss towards the source, as a ratio.")] = None,
    cover_loss_db: shared.CoverLoss = None,
    hpbw_deg: Annotated[Number, option("The half-power beamwidth, if known.")] = None,
    edge_taper_db: Annotated[Number, option("Gives k in the estimate k λ/D.")] = None,
    beamwidth_factor: Annotated[Number, option("k itself: 58.96 (default), 65 or 70.")] = None,
    k2_model: Annotated[
        Literal["gaussian", "daywitt"] | None, option("How a beamwidth gives K2.", None)
    ] = None,
    pattern: Annotated[Path | None, option("A pattern to integrate K2 over.", "FILE")] = None,
    k2: Annotated[Number, option("A vendor's constant. It hides degradation.")] = None,
    k2_polynomial: Annotated[
        str | None, option("A vendor's K2 in the source's diameter in degrees.", "C0,C1,...")
    ] = None,
    flux_jy: Annotated[Number, option("The source's flux, in place of the model.")] = None,
    noaa: Annotated[Path | None, option("NOAA's solar radio flux, for the Sun.", "FILE")] = None,
    yearly_term: Annotated[
        Literal["none", "daywitt", "radiative"] | None,
        option("How the Moon follows the Sun's distance.", None),
    ] = None,
    ref_elevation_deg: Annotated[Number, option("Where sets' ref was read (default 5).")] = None,
    floor_dbm: Annotated[Number, option("The instrument's own noise, to subtract.")] = None,
    plot: shared.Plot = None,
    as_json: JsonFlag = False,
) -> None:
    """Work out G/T from a file of readings."""
    from moongt_cloud.cli import reduction_text
    from moongt_cloud.files.noaa import read_noaa
    from moongt_cloud.files.pattern import read_pattern
    from moongt_cloud.files.reduce_file import reduce_file
    from moongt_cloud.radiometry.air import Air, AirMass
    from moongt_cloud.radiometry.lunar_flux import YearlyTerm
    from moongt_cloud.reduction.inputs import Dish, K2Model, Method, Options
    from moongt_schemas.observation import Source

    known = shared.station_in(station)
    *_, frequency_hz, diameter_m = shared.required(
        {
            "--lat": setting(lat, known, "latitude_deg"),
            "--lon": setting(lon, known, "longitude_deg"),
            "--freq-ghz": shared.frequency_hz(freq_ghz, known),
            "--diameter-m": setting(diameter_m, known, "diameter_m"),
        }
    )
    site = shared.site_of(known, lat, lon, alt_m)
    dish = Dish(
        diameter_m,
        frequency_hz,
        hpbw_deg=setting(hpbw_deg, known, "hpbw_deg"),
        edge_taper_db=setting(edge_taper_db, known, "edge_taper_db"),
        feed_cover_loss_db=setting(cover_loss_db, known, "feed_cover_loss_db") or 0,
    )
    weather = _given(
        temperature_c=temp_c,
        humidity_pct=humidity_pct,
        pressure_hpa=pressure_hpa,
        liquid_water_kg_m2=liquid_water_kg_m2,
    )
    air = replace(Air.standard(site.altitude_m), **weather) if weather else None
    ref_elevation_deg = setting(ref_elevation_deg, known, "reference_elevation_deg")
    options = Options(
        source=Source(source),
        method=Method(method) if method else None,
        flux_jy=flux_jy,
        yearly_term=YearlyTerm(yearly_term) if yearly_term else None,
        k1=k1,
        zenith_loss_db=zenith_loss_db,
        air_mass=AirMass(air_mass),
        k2=k2,
        k2_polynomial=None if k2_polynomial is None else _coefficients(k2_polynomial),
        pattern=read_pattern(pattern) if pattern else None,
        k2_model=K2Model(k2_model) if k2_model else None,
        beamwidth_factor=beamwidth_factor,
        reference_elevation_deg=5 if ref_elevation_deg is None else ref_elevation_deg,
        floor_dbm=floor_dbm,
    )
    result = reduce_file(
        file,
        site,
        dish,
        air,
        options,
        hints=shared.time_hints(date, timezone),
        sheet=sheet,
        slope_mv_db=slope_mv_db,
        solar_reports=read_noaa(noaa) if noaa else None,
    )
    if plot:
        from moongt_cloud.plots.reduction import plot_reduction

        plot_reduction(result.reduction, result.readings, plot)
    shared.print_notes(result.notes)
    if as_json:
        print_json({**reduction_text.document(result.reduction), "notes": list(result.notes)})
    else:
        shared.print_lines(reduction_text.lines(result.reduction, site, dish))


def _given(**values: Number) -> dict[str, float]:
    return {name: value for name, value in values.items() if value is not None}


def _coefficients(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(
            "--k2-polynomial takes numbers with commas between them, constant term first: 0.5,2,16"
        ) from None
