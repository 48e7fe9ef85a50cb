"""Beamwidth, solid angle and directivity from a transit (Monstein, equations 11 to 16)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import chndtr

from moongt_cloud.geometry.sky import Site, offsets_deg, track
from moongt_cloud.radiometry.solar_disc import sun_radio_diameter_deg
from moongt_cloud.radiometry.units import require_within, to_db
from moongt_cloud.small_dish.transit import Transit
from moongt_schemas.errors import InputError
from moongt_schemas.observation import Source

_SPHERE_DEG2 = 4 * math.pi * math.degrees(1) ** 2


@dataclass(frozen=True)
class MainLobe:
    """A main lobe, taken to be round. Power in the sidelobes is not seen in a transit."""

    hpbw_deg: float
    solid_angle_deg2: float

    def __post_init__(self) -> None:
        require_within("the beamwidth", self.hpbw_deg, 0.001, 60, "degrees")
        require_within("the solid angle", self.solid_angle_deg2, 1e-6, _SPHERE_DEG2, "deg²")

    @property
    def directivity(self) -> float:
        """Equation 14. The dish's gain is lower, by the share of power outside the main lobe."""
        return _SPHERE_DEG2 / self.solid_angle_deg2

    @property
    def directivity_dbi(self) -> float:
        return to_db(self.directivity)


def gaussian_beam(hpbw_deg: float) -> MainLobe:
    """A beam known only by its width. Battaglia's equation 7 lacks this one's factor 1/ln 2."""
    return MainLobe(hpbw_deg, math.pi / (4 * math.log(2)) * hpbw_deg * hpbw_deg)


def drift_deg_s(source: Source, site: Site, time_s: float) -> float:
    """A source's speed through a standing beam.

    For the Sun it is equation 11's 15°/h times the cosine of the declination. The Moon is slower.
    """
    before, after = (track(source, site, time_s + step_s) for step_s in (-30, 30))
    return float(np.hypot(*offsets_deg(before, after.azimuth_deg, after.elevation_deg))[0] / 60)


def risen_source(
    source: Source, site: Site, time_s: float, frequency_hz: float | None = None
) -> tuple[float, float]:
    """Its elevation and diameter in degrees. Given a frequency, the Sun has its radio size."""
    place = track(source, site, time_s)
    elevation_deg, diameter_deg = float(place.elevation_deg[0]), float(place.diameter_deg[0])
    if elevation_deg <= 0:
        raise InputError(
            f"the source ({source}) was {-elevation_deg:.1f}° below the horizon during these "
            "readings; check the source, the site and --timezone"
        )
    if source == Source.SUN and frequency_hz is not None:
        diameter_deg = sun_radio_diameter_deg(frequency_hz, diameter_deg)
    return elevation_deg, diameter_deg


def beam_from_transit(transit: Transit, speed_deg_s: float, source_diameter_deg: float) -> MainLobe:
    """The beam, less the broadening by the source's disc. A diameter of 0 gives Monstein's."""
    width_deg = transit.width_s * speed_deg_s
    if width_deg < 1.2 * source_diameter_deg:
        raise InputError(
            f"the transit is {width_deg:.2f}° wide, hardly more than the source's "
            f"{source_diameter_deg:.2f}°, so it does not show the beamwidth; reduce a cross scan"
        )
    hpbw_deg = _without_disc(width_deg, source_diameter_deg) if source_diameter_deg else width_deg
    return MainLobe(hpbw_deg, (transit.area_s / transit.width_s * hpbw_deg) ** 2)


def _without_disc(width_deg: float, diameter_deg: float) -> float:
    """The Gaussian beam that, swept over a uniform disc, is `width_deg` wide at half power."""

    def excess_at_half_width(hpbw_deg: float) -> float:
        sigma = hpbw_deg / math.sqrt(8 * math.log(2))
        radius2 = (diameter_deg / 2 / sigma) ** 2
        at_centre = chndtr(radius2, 2, 0)
        return float(chndtr(radius2, 2, (width_deg / 2 / sigma) ** 2) / at_centre - 0.5)

    return float(brentq(excess_at_half_width, width_deg / 10, width_deg * 1.001))
