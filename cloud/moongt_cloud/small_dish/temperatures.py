"""System, antenna and lunar temperatures, after Monstein (2001) and Battaglia (2003)."""

import math

from moongt_cloud.radiometry.solar_flux import JY_PER_SFU
from moongt_cloud.radiometry.units import (
    BOLTZMANN_J_K,
    COSMIC_BACKGROUND_K,
    DB_PER_FRACTION,
    JANSKY_W_M2_HZ,
    from_db,
    require_within,
)
from moongt_schemas.errors import InputError

STANDARD_K = 290.0
"""The temperature that defines a noise figure."""

AIR_K = 275.0
"""The mean temperature of the air along a path."""


def antenna_temperature_k(rise_db: float, system_k: float) -> float:
    """What a source adds to the system temperature: T = Tsys (Y − 1), Monstein's equation 1."""
    require_within("the system temperature", system_k, 3, 1e6, "K")
    require_within("the rise", rise_db, -100, 100, "dB")
    return system_k * (from_db(rise_db) - 1)


def antenna_temperature_from_flux_k(flux_sfu: float, diameter_m: float, efficiency: float) -> float:
    """T = S A η / 2k for a source much narrower than the beam: Battaglia's equations 4 and 6."""
    require_within("the flux", flux_sfu, 1e-9, 1e9, "sfu")
    require_within("the diameter", diameter_m, 0.1, 150, "m")
    require_within("the aperture efficiency", efficiency, 0.01, 1)
    area_m2 = efficiency * math.pi * diameter_m**2 / 4
    return flux_sfu * JY_PER_SFU * JANSKY_W_M2_HZ * area_m2 / (2 * BOLTZMANN_J_K)


def sky_temperature_k(air_loss_db: float) -> float:
    """The cosmic background through air of this loss, plus what that air emits."""
    return _behind_loss_k(COSMIC_BACKGROUND_K, air_loss_db, AIR_K)


def system_temperature_from_sun_k(
    rise_db: float, flux_sfu: float, diameter_m: float, efficiency: float, *, loss_db: float = 0
) -> float:
    """Battaglia's equation 5, at the Sun's elevation.

    `loss_db` is all that the Sun's signal loses: in the air, in a cover, and by being too wide for
    the beam. She takes it as nothing.
    """
    require_within("the loss", loss_db, 0, 100, "dB")
    sun_k = antenna_temperature_from_flux_k(flux_sfu, diameter_m, efficiency) / from_db(loss_db)
    return sun_k / _excess(rise_db, "the Sun")


def system_temperature_from_noise_figure_k(
    noise_figure_db: float, *, air_loss_db: float = 0, cover_loss_db: float = 0
) -> float:
    """The receiver's 290 K (F − 1), plus the sky and the feed's cover (Monstein's first way).

    It is a lower bound, since it leaves out the ground that the feed sees past the dish.
    """
    require_within("the noise figure", noise_figure_db, 0, 40, "dB")
    sky_k = _behind_loss_k(sky_temperature_k(air_loss_db), cover_loss_db, STANDARD_K)
    return STANDARD_K * (from_db(noise_figure_db) - 1) + sky_k


def system_temperature_from_ground_k(
    rise_db: float, ground_k: float, *, air_loss_db: float = 0, cover_loss_db: float = 0
) -> float:
    """On cold sky, from the rise when warm ground fills the beam (Monstein's third way)."""
    require_within("the feed cover's loss", cover_loss_db, 0, 10, "dB")
    contrast_k = (ground_k - sky_temperature_k(air_loss_db)) / from_db(cover_loss_db)
    if not 0 < contrast_k < 1e4:
        raise InputError("the ground must be warmer than the sky; check its temperature")
    return contrast_k / _excess(rise_db, "the ground")


def lunar_flux_from_sun_sfu(moon_rise_db: float, sun_rise_db: float, sun_flux_sfu: float) -> float:
    """Battaglia's equation 8. Both rises must stand on the same system temperature and air."""
    require_within("the flux", sun_flux_sfu, 1e-9, 1e9, "sfu")
    return sun_flux_sfu * _excess(moon_rise_db, "the Moon") / _excess(sun_rise_db, "the Sun")


def disc_temperature_k(
    antenna_k: float,
    beam_solid_angle_deg2: float,
    moon_diameter_deg: float,
    *,
    loss_db: float = 0,
    shape_factor: float = 1,
) -> float:
    """The Moon's mean brightness above the sky around it: Monstein's equations 7, 8, 17 and 18.

    `loss_db` is that of the air and the feed's cover. `shape_factor` corrects for a Moon that is
    not small in the beam; Monstein takes 1.02.
    """
    require_within("the Moon's diameter", moon_diameter_deg, 0.45, 0.6, "degrees")
    require_within("the loss", loss_db, 0, 100, "dB")
    moon_deg2 = math.pi * moon_diameter_deg**2 / 4
    return antenna_k * from_db(loss_db) * shape_factor * beam_solid_angle_deg2 / moon_deg2


def _excess(rise_db: float, source: str) -> float:
    if not rise_db > 0:
        raise InputError(f"the rise on {source} must be above 0 dB; are on and off swapped?")
    require_within("the rise", rise_db, 1e-6, 100, "dB")
    return math.expm1(rise_db / DB_PER_FRACTION)


def _behind_loss_k(source_k: float, loss_db: float, physical_k: float) -> float:
    require_within("a loss", loss_db, 0, 1000, "dB")
    return physical_k + (source_k - physical_k) / from_db(loss_db)
