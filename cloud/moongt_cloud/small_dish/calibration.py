"""What turns a small dish's rise on the Moon into a temperature, and getting it from the Sun."""

import math
from dataclasses import dataclass

from moongt_cloud.geometry.sky import Site
from moongt_cloud.radiometry.air import AirMass, air_mass
from moongt_cloud.radiometry.solar_disc import SUN_DIAMETER_ERROR
from moongt_cloud.radiometry.source_size import gaussian_k2
from moongt_cloud.radiometry.units import (
    COSMIC_BACKGROUND_K,
    DB_PER_FRACTION,
    from_db,
    require_within,
    to_db,
    wavelength_m,
)
from moongt_cloud.small_dish import temperatures
from moongt_cloud.small_dish.main_lobe import MainLobe, beam_from_transit, drift_deg_s, risen_source
from moongt_cloud.small_dish.transit import Transit
from moongt_schemas.observation import Source

_AIR_LOSS_ERROR = 0.2
"""Relative: how far one day's humidity and thin cloud move the air's loss from its usual value."""


@dataclass(frozen=True)
class Losses:
    """What a source loses on its way to the receiver (Monstein, equations 2 to 6)."""

    zenith_db: float = 0
    """The air's, straight up."""
    cover_db: float = 0
    air_mass: AirMass = AirMass.SECANT

    def __post_init__(self) -> None:
        require_within("the zenith loss", self.zenith_db, 0, 20, "dB")
        require_within("the feed cover's loss", self.cover_db, 0, 10, "dB")

    def air_db(self, elevation_deg: float) -> float:
        require_within("the elevation", elevation_deg, 0, 90, "degrees")
        return self.zenith_db * float(air_mass(elevation_deg, self.air_mass))

    def sky_k(self, elevation_deg: float) -> float:
        """What the sky adds to the system temperature."""
        return temperatures.sky_temperature_k(self.air_db(elevation_deg)) / from_db(self.cover_db)


@dataclass(frozen=True)
class Calibration:
    """A dish's system temperature and beam."""

    system_k: float
    """On cold sky at `elevation_deg`."""
    beam: MainLobe
    losses: Losses = Losses()
    elevation_deg: float | None = None
    """Without it the system temperature is taken to be the same everywhere, as the papers do."""
    beam_efficiency: float = 1
    """The share of the power that is in the main lobe. The papers take all of it."""
    error_pct: float = 0
    """Of every temperature that it gives, as one standard deviation."""

    def __post_init__(self) -> None:
        require_within("the system temperature", self.system_k, 3, 1e6, "K")
        require_within("the beam efficiency", self.beam_efficiency, 0.05, 1)

    def antenna_temperature_k(self, rise_db: float, elevation_deg: float) -> float:
        """The air is brighter low down, so the same Moon gives a smaller rise there."""
        then_deg = elevation_deg if self.elevation_deg is None else self.elevation_deg
        warmer_k = self.losses.sky_k(elevation_deg) - self.losses.sky_k(then_deg)
        return temperatures.antenna_temperature_k(rise_db, self.system_k + warmer_k)

    def disc_temperature_k(
        self, rise_db: float, elevation_deg: float, diameter_deg: float
    ) -> float:
        """With the cosmic background that the Moon hides added back."""
        return COSMIC_BACKGROUND_K + temperatures.disc_temperature_k(
            self.antenna_temperature_k(rise_db, elevation_deg),
            self.beam.solid_angle_deg2 / self.beam_efficiency,
            diameter_deg,
            loss_db=self.losses.air_db(elevation_deg) + self.losses.cover_db,
            shape_factor=gaussian_k2(diameter_deg, self.beam.hpbw_deg),
        )


def calibrate_on_sun(
    transit: Transit,
    site: Site,
    frequency_hz: float,
    flux_sfu: float,
    losses: Losses,
    *,
    flux_error_pct: float = 0,
    beam_efficiency: float = 0.75,
) -> Calibration:
    """The beam and the system temperature from one transit of the Sun (Battaglia, section 7.1).

    The effective area is λ²/Ω. The beam efficiency scales the system temperature, but all but
    cancels from the Moon's, since the Sun and the Moon are seen through the same beam.
    """
    require_within("the beam efficiency", beam_efficiency, 0.05, 1)
    require_within("the flux's error", flux_error_pct, 0, 100, "%")
    elevation_deg, sun_deg = risen_source(Source.SUN, site, transit.peak_time_s, frequency_hz)
    beam = beam_from_transit(transit, drift_deg_s(Source.SUN, site, transit.peak_time_s), sun_deg)
    k2, air_db = gaussian_k2(sun_deg, beam.hpbw_deg), losses.air_db(elevation_deg)
    system_k = temperatures.system_temperature_from_sun_k(
        transit.rise_db,
        flux_sfu,
        # The diameter of an evenly lit dish with this main lobe.
        diameter_m=wavelength_m(frequency_hz) * math.sqrt(beam.directivity) / math.pi,
        efficiency=beam_efficiency,
        loss_db=air_db + losses.cover_db + to_db(k2),
    )
    # More air dims the Sun and warms the sky, and both lower the rise.
    air_db *= _AIR_LOSS_ERROR * (1 + temperatures.AIR_K / system_k)
    error = math.hypot(
        flux_error_pct / 100,
        transit.error_db / DB_PER_FRACTION / (1 - from_db(-transit.rise_db)),
        air_db / DB_PER_FRACTION,
        gaussian_k2(sun_deg * (1 + SUN_DIAMETER_ERROR), beam.hpbw_deg) / k2 - 1,
    )
    return Calibration(system_k, beam, losses, elevation_deg, beam_efficiency, 100 * error)
