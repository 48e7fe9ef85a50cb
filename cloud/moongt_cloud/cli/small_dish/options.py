"""The options that several small-dish commands take."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from moongt_cloud.cli.file_options import Number, option
from moongt_schemas.errors import InputError

if TYPE_CHECKING:
    from moongt_cloud.small_dish.main_lobe import MainLobe

SeriesFile = Annotated[Path, typer.Argument(help="Power or volts against time, or rtl_power's.")]
SunRise = Annotated[Number, option("The rise on the Sun.")]
SunFlux = Annotated[Number, option("The Sun's flux; see sun-flux.")]
Efficiency = Annotated[Number, option("Aperture efficiency, from 0 to 1.")]
SystemTemperature = Annotated[Number, option("The system temperature on cold sky; see tsys.")]
Beamwidth = Annotated[Number, option("The half-power beamwidth; see transit.")]
SolidAngle = Annotated[Number, option("Of the main lobe (default: a Gaussian's).")]
BeamEfficiency = Annotated[float, option("The share of the power that is in the main lobe.")]
ZenithLoss = Annotated[float, option("The air's loss straight up.")]


def main_lobe(hpbw_deg: Number, solid_angle_deg2: Number) -> "MainLobe":
    from moongt_cloud.small_dish.main_lobe import MainLobe, gaussian_beam

    if hpbw_deg is None:
        raise InputError("the Moon's temperature needs the beamwidth; give --hpbw-deg")
    if solid_angle_deg2 is None:
        return gaussian_beam(hpbw_deg)
    return MainLobe(hpbw_deg, solid_angle_deg2)


def system_from_sun_k(
    sun_db: float, flux_sfu: Number, diameter_m: Number, efficiency: Number, loss_db: float
) -> float:
    from moongt_cloud.small_dish.temperatures import system_temperature_from_sun_k

    if flux_sfu is None or diameter_m is None or efficiency is None:
        raise InputError("--sun-db needs --flux-sfu, --diameter-m and --efficiency")
    return system_temperature_from_sun_k(sun_db, flux_sfu, diameter_m, efficiency, loss_db=loss_db)
