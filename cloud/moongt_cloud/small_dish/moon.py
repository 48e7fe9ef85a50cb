"""From nights of beam switching on the Moon to its disc temperature, hour by hour."""

from collections.abc import Sequence
from dataclasses import dataclass

from moongt_cloud.geometry.sky import Site, lunar_phase_deg, track
from moongt_cloud.small_dish.switching import SwitchedRise
from moongt_cloud.small_dish.temperatures import Calibration
from moongt_schemas.errors import InputError
from moongt_schemas.observation import Source


@dataclass(frozen=True)
class DiscTemperature:
    """One stretch of beam switching on the Moon."""

    time_s: float
    elevation_deg: float
    phase_deg: float
    antenna_k: float
    disc_k: float
    disc_error_k: float
    """From the readings' scatter alone, without the calibration's error."""


def disc_temperatures(
    rises: Sequence[SwitchedRise], site: Site, calibration: Calibration
) -> list[DiscTemperature]:
    """Monstein's chain for each stretch, with the Moon as it stood in the middle of it."""
    time_s = [float(rise.time_s.mean()) for rise in rises]
    moon, phase_deg = track(Source.MOON, site, time_s), lunar_phase_deg(site, time_s)
    if moon.elevation_deg.min() <= 0:
        raise InputError(
            "the Moon was below the horizon during these readings; check the site and --timezone"
        )
    results = []
    for index, rise in enumerate(rises):
        geometry = float(moon.elevation_deg[index]), float(moon.diameter_deg[index])
        disc_k = calibration.disc_temperature_k(rise.rise_db, *geometry)
        upper_k = calibration.disc_temperature_k(rise.rise_db + rise.error_db, *geometry)
        results.append(
            DiscTemperature(
                time_s=time_s[index],
                elevation_deg=geometry[0],
                phase_deg=float(phase_deg[index]),
                antenna_k=calibration.antenna_temperature_k(rise.rise_db, geometry[0]),
                disc_k=disc_k,
                disc_error_k=upper_k - disc_k,
            )
        )
    return results
