"""Half-power beamwidth from the size of a dish: Šekuljica 2017, eq. 10 and 11."""

from moongt_cloud.radiometry.units import wavelength_m

UNIFORM_FACTOR = 58.96
"""k of an evenly lit aperture, and roughly of a shaped dual reflector. Handbooks use 65 or 70."""


def beamwidth_factor(edge_taper_db: float) -> float:
    """k = 58.96 (1 + 0.0107 |Te|), for a Gaussian feed with a taper of Te dB at the rim."""
    return UNIFORM_FACTOR * (1 + 0.0107 * abs(edge_taper_db))


def estimated_hpbw_deg(
    diameter_m: float, frequency_hz: float, factor: float = UNIFORM_FACTOR
) -> float:
    """k λ / D."""
    return factor * wavelength_m(frequency_hz) / diameter_m
