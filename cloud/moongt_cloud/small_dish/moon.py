"""From a rise on the Moon to its disc temperature."""

from dataclasses import dataclass

from moongt_cloud.geometry.sky import Site, lunar_phase_deg
from moongt_cloud.small_dish.calibration import Calibration
from moongt_cloud.small_dish.main_lobe import risen_source
from moongt_cloud.small_dish.switching import SwitchedRise
from moongt_cloud.small_dish.transit import Transit
from moongt_schemas.observation import Source


@dataclass(frozen=True)
class DiscTemperature:
    """The Moon as one transit or one stretch of beam switching shows it."""

    time_s: float
    elevation_deg: float
    phase_deg: float
    antenna_k: float
    disc_k: float
    disc_error_k: float
    """From the readings' scatter alone, without the calibration's error."""


def moon_temperature(
    rise: SwitchedRise | Transit, site: Site, calibration: Calibration
) -> DiscTemperature:
    """Monstein's chain, with the Moon as it stood at the peak or in the middle of the stretch."""
    time_s = rise.peak_time_s if isinstance(rise, Transit) else float(rise.time_s.mean())
    elevation_deg, diameter_deg = risen_source(Source.MOON, site, time_s)
    disc_k, upper_k = (
        calibration.disc_temperature_k(rise_db, elevation_deg, diameter_deg)
        for rise_db in (rise.rise_db, rise.rise_db + rise.error_db)
    )
    return DiscTemperature(
        time_s=time_s,
        elevation_deg=elevation_deg,
        phase_deg=float(lunar_phase_deg(site, time_s)[0]),
        antenna_k=calibration.antenna_temperature_k(rise.rise_db, elevation_deg),
        disc_k=disc_k,
        disc_error_k=upper_k - disc_k,
    )
