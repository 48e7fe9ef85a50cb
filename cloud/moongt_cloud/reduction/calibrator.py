"""The source as a standard of noise: its flux and its size at one time."""

from dataclasses import dataclass
from functools import lru_cache

from moongt_cloud.geometry.sky import Site, lunar_phase_deg, sun_distance_au, track
from moongt_cloud.radiometry import uncertainty
from moongt_cloud.radiometry.cas_a import CAS_A_DIAMETER_DEG, cas_a_flux_jy, cas_a_spread_db
from moongt_cloud.radiometry.lunar_flux import YearlyTerm, disc_flux_jy, lunar_brightness_k
from moongt_cloud.radiometry.solar_disc import SUN_DIAMETER_ERROR, sun_radio_diameter_deg
from moongt_cloud.radiometry.uncertainty import Term
from moongt_cloud.radiometry.units import COSMIC_BACKGROUND_K
from moongt_cloud.reduction.inputs import Method, Options
from moongt_schemas.errors import InputError
from moongt_schemas.observation import Source


@dataclass(frozen=True)
class Calibrator:
    flux_jy: float
    origin: str
    diameter_deg: float
    terms: tuple[Term, ...]
    phase_deg: float | None = None
    brightness_k: float | None = None
    diameter_error: float = 0.0
    """Relative."""


def calibrator_at(
    time_s: float, site: Site, frequency_hz: float, options: Options, method: Method
) -> Calibrator:
    diameter_deg, phase_deg, distance_au = _circumstances(options.source, site, time_s)
    if options.source == Source.SUN:
        return sun_calibrator(frequency_hz, diameter_deg, options.flux_jy)
    if options.source == Source.CAS_A:
        return cas_a_calibrator(time_s, frequency_hz, options.flux_jy)

    fitted = method is Method.FITTED
    brightness_k = lunar_brightness_k(
        frequency_hz,
        phase_deg,
        yearly_term=options.yearly_term or (YearlyTerm.RADIATIVE if fitted else YearlyTerm.NONE),
        sun_distance_au=distance_au,
    )
    # The Moon hides the background that the reading beside it holds.
    contrast_k = brightness_k - COSMIC_BACKGROUND_K if fitted else brightness_k
    return Calibrator(
        options.flux_jy or disc_flux_jy(frequency_hz, contrast_k, diameter_deg),
        "given" if options.flux_jy else "Daywitt 1984",
        diameter_deg,
        (Term("flux", uncertainty.lunar_flux_db(frequency_hz)),),
        phase_deg,
        brightness_k,
    )


@lru_cache(maxsize=1)
def _circumstances(source: Source, site: Site, time_s: float) -> tuple[float, float, float]:
    """The source's diameter, the Moon's phase and the Sun's distance. Both methods ask in turn."""
    return (
        float(track(source, site, time_s).diameter_deg[0]),
        float(lunar_phase_deg(site, time_s)[0]),
        float(sun_distance_au(time_s)[0]),
    )


def sun_calibrator(frequency_hz: float, optical_deg: float, flux_jy: float | None) -> Calibrator:
    if flux_jy is None:
        raise InputError("the Sun's flux changes daily; give it, or a NOAA solar radio flux file")
    diameter_deg = sun_radio_diameter_deg(frequency_hz, optical_deg)
    terms = (Term("flux", uncertainty.SUN_FLUX_DB),)
    return Calibrator(flux_jy, "given", diameter_deg, terms, diameter_error=SUN_DIAMETER_ERROR)


def cas_a_calibrator(time_s: float, frequency_hz: float, flux_jy: float | None) -> Calibrator:
    scale = Term("flux", uncertainty.CAS_A_FLUX_DB)
    if flux_jy is not None:
        return Calibrator(flux_jy, "given", CAS_A_DIAMETER_DEG, (scale,))
    terms = (scale, Term("fading", cas_a_spread_db(time_s)))
    return Calibrator(cas_a_flux_jy(frequency_hz, time_s), "Baars 1977", CAS_A_DIAMETER_DEG, terms)
