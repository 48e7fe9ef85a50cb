"""The commands that calibrate a receiver, and turn one rise into temperatures."""

from pathlib import Path
from statistics import fmean
from typing import Annotated

import typer

from moongt_cloud.cli import file_options as shared
from moongt_cloud.cli.file_options import Number, option
from moongt_cloud.cli.small_dish import options
from moongt_cloud.cli.small_dish.output import Figures, report
from moongt_schemas.errors import InputError
from moongt_schemas.service.command_line import JsonFlag

Time = Annotated[str, option("In UTC unless it names a zone: 2001-02-16T05:00.", "TIME")]


def attenuator(
    file: Annotated[Path, typer.Argument(help="A table of attenuation_db and volts.")],
    cold_sky_v: Annotated[Number, option("The cold sky's reading, unattenuated.")] = None,
    sheet: shared.Sheet = None,
    as_json: JsonFlag = False,
) -> None:
    """A detector's slope, and Y, from an attenuator's steps."""
    from moongt_cloud.files.series import read_attenuator_steps
    from moongt_cloud.small_dish.detector import attenuator_y_db, detector_slope_mv_db

    steps_db, volts, notes = read_attenuator_steps(file, sheet)
    figures: Figures = {"slope_mv_db": detector_slope_mv_db(steps_db, volts)}
    if cold_sky_v is not None:
        figures["rise_db"] = attenuator_y_db(steps_db, volts, cold_sky_v)
    report(figures, notes, as_json)


def sun_flux(
    file: Annotated[Path, typer.Argument(help="NOAA's solar radio flux, as text or JSON.")],
    time: Time,
    freq_ghz: Annotated[float, option("The sky frequency.")],
    as_json: JsonFlag = False,
) -> None:
    """The Sun's flux at a time and frequency, from a NOAA file."""
    from moongt_cloud.files.noaa import read_noaa
    from moongt_cloud.radiometry.solar_flux import solar_flux

    flux = solar_flux(read_noaa(file), shared.instant_s(time), freq_ghz * 1e9)
    figures: Figures = {"flux_sfu": flux.flux_sfu, "flux_spread_db": flux.spread_db}
    report({**figures, "outliers": flux.outliers}, (), as_json)


def tsys(
    sun_db: options.SunRise = None,
    flux_sfu: options.SunFlux = None,
    diameter_m: shared.Diameter = None,
    efficiency: options.Efficiency = None,
    ground_db: Annotated[Number, option("The rise with warm ground filling the beam.")] = None,
    ground_k: Annotated[float, option("The ground's brightness temperature.")] = 290,
    noise_figure_db: Annotated[Number, option("The receiver's noise figure.")] = None,
    air_loss_db: Annotated[float, option("The air's loss towards the cold sky.")] = 0,
    cover_loss_db: Annotated[float, option("The feed cover's loss.")] = 0,
    as_json: JsonFlag = False,
) -> None:
    """System temperature from Sun, ground or noise figure."""
    from moongt_cloud.small_dish import temperatures

    losses = {"air_loss_db": air_loss_db, "cover_loss_db": cover_loss_db}
    found = {}
    if sun_db is not None:
        found["from_sun_k"] = options.system_from_sun_k(
            sun_db, flux_sfu, diameter_m, efficiency, air_loss_db + cover_loss_db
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
    report({**found, "system_k": fmean(found.values())}, (), as_json)


def moon(
    moon_db: Annotated[float, option("The rise on the Moon.")],
    tsys_k: options.SystemTemperature = None,
    sun_db: options.SunRise = None,
    flux_sfu: options.SunFlux = None,
    diameter_m: shared.Diameter = None,
    efficiency: options.Efficiency = None,
    hpbw_deg: options.Beamwidth = None,
    solid_angle_deg2: options.SolidAngle = None,
    beam_efficiency: options.BeamEfficiency = 1,
    time: Annotated[str | None, option("Of the rise, for the disc temperature.", "TIME")] = None,
    station: shared.StationFile = None,
    lat: shared.Latitude = None,
    lon: shared.Longitude = None,
    zenith_loss_db: options.ZenithLoss = 0,
    air_mass: shared.AirMassName = "secant",
    cover_loss_db: Annotated[float, option("The feed cover's loss.")] = 0,
    as_json: JsonFlag = False,
) -> None:
    """The Moon's flux and temperatures from one rise."""
    from moongt_cloud.geometry.sky import lunar_phase_deg
    from moongt_cloud.radiometry.air import AirMass
    from moongt_cloud.small_dish import temperatures
    from moongt_cloud.small_dish.calibration import Calibration, Losses
    from moongt_cloud.small_dish.main_lobe import risen_source
    from moongt_schemas.observation import Source

    figures: Figures = {}
    if tsys_k is None:
        if sun_db is None or flux_sfu is None:
            raise InputError("give --tsys-k, or --sun-db with --flux-sfu")
        if zenith_loss_db:
            raise InputError("--sun-db takes the air to cancel; with a zenith loss give --tsys-k")
        figures["flux_sfu"] = temperatures.lunar_flux_from_sun_sfu(moon_db, sun_db, flux_sfu)
        if (diameter_m, efficiency, time) == (None, None, None):
            report(figures, ["For temperatures give --diameter-m and --efficiency."], as_json)
            return
        tsys_k = options.system_from_sun_k(sun_db, flux_sfu, diameter_m, efficiency, cover_loss_db)
    elif sun_db is not None:
        raise InputError("--tsys-k and --sun-db are both given; give one")
    figures["system_k"] = tsys_k
    figures["antenna_k"] = temperatures.antenna_temperature_k(moon_db, tsys_k)
    if time is None:
        report(figures, ["For the disc temperature give --time, the site and the beam."], as_json)
        return
    site, time_s = shared.site_of(shared.station_in(station), lat, lon), shared.instant_s(time)
    calibration = Calibration(
        tsys_k,
        options.main_lobe(hpbw_deg, solid_angle_deg2),
        Losses(zenith_loss_db, cover_loss_db, AirMass(air_mass)),
        beam_efficiency=beam_efficiency,
    )
    elevation_deg, diameter_deg = risen_source(Source.MOON, site, time_s)
    figures |= {
        "elevation_deg": elevation_deg,
        "phase_deg": float(lunar_phase_deg(site, time_s)[0]),
        "disc_k": calibration.disc_temperature_k(moon_db, elevation_deg, diameter_deg),
    }
    report(figures, (), as_json)
