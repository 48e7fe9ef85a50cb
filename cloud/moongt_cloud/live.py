"""Turns a station's observation into the result that is stored, published and watched."""

import logging
import math
from dataclasses import replace
from typing import Any

from moongt_cloud.radiometry.clear_sky import SkyReadings, clear_sky
from moongt_cloud.radiometry.units import to_db
from moongt_cloud.reduction.inputs import Method
from moongt_cloud.reduction.observation import reduce_observation
from moongt_cloud.reduction.results import MODEL_VERSION, Beam, Flag, Reduction
from moongt_schemas.errors import InputError
from moongt_schemas.observation import Observation, Outcome, Setup
from moongt_schemas.result import Result

log = logging.getLogger(__name__)

_Fields = dict[str, Any]

_GAUSSIAN_DB = 40 * math.log10(2)
"""The loss of a Gaussian beam one beamwidth from its axis."""
_SIDELOBE_DB = 20
_SAME_ELEVATION_DEG = 0.5
_NOISY_SKY = Flag(
    "noisy_sky",
    "The reference readings are far noisier than the weather explains: rain, or an obstacle.",
    spoils=True,
)


def result_of(observation: Observation) -> Result:
    """Never raises for bad data: the result is then not valid, and says why."""
    setup, closing = observation.setup, observation.closing
    fields: _Fields = {
        "station": setup.station.id,
        "time_utc": setup.time_utc,
        "observation_id": observation.id,
        "source": setup.source,
        "model_version": MODEL_VERSION,
        "contract_gt_dbk": setup.station.contract_gt_dbk,
    }
    if closing.outcome is Outcome.INCOMPLETE:
        reason = f"incomplete: {closing.reason}" if closing.reason else "incomplete"
        return Result(**fields, valid=False, reason=reason, flags="incomplete")
    try:
        return Result(**fields, **_figures(best_reduction(observation), setup))
    except InputError as error:
        reason = str(error)
    except (ArithmeticError, ValueError) as error:
        log.exception("cannot reduce %s of %s", observation.id, setup.station.id)
        reason = f"the readings give no finite result ({type(error).__name__})"
    return Result(**fields, valid=False, reason=reason, flags="unusable")


def best_reduction(observation: Observation) -> Reduction:
    """Where the scan cannot be fitted, the published figures are still worth showing."""
    try:
        return reduce_observation(observation)
    except InputError as error:
        no_fit = Flag("no_fit", f"No beam was fitted: {error}.", spoils=True)
    published = reduce_observation(observation, Method.PUBLISHED)
    return replace(published, flags=(no_fit, *published.flags))


def _figures(reduction: Reduction, setup: Setup) -> _Fields:
    readings = SkyReadings(
        gt_dbk=reduction.gt_dbk,
        elevation_deg=reduction.elevation_deg,
        zenith_loss_db=reduction.zenith_loss_db,
        temperature_c=setup.weather.temperature_c,
        k_ea=reduction.k_ea,
        reference_elevation_deg=reduction.reference_elevation_deg,
    )
    station = setup.station
    clear = clear_sky(readings, diameter_m=station.diameter_m, frequency_hz=station.frequency_hz)
    flags = [*reduction.flags, _NOISY_SKY] if clear.rainy else reduction.flags
    spoilers = [flag.message for flag in flags if flag.spoils]
    return {
        "valid": not spoilers,
        "reason": " ".join(spoilers),
        "flags": ",".join(dict.fromkeys(flag.name for flag in flags)),
        "clear_gt_dbk": clear.gt_dbk,
        "clear_repeatability_db": math.hypot(reduction.repeatability_db, clear.sigma_db),
        "clear_off_dbm": reduction.off_dbm - clear.noise_db,
        "sky_contrast_db": clear.contrast_db,
        "temperature_c": setup.weather.temperature_c,
        **{name: getattr(reduction, name) for name in _COPIED},
        **_published(reduction.published or reduction, setup),
        **(_beam(reduction.beam) if reduction.beam else {}),
    }


_COPIED = (
    *("gt_dbk", "gt_ref_dbk", "uncertainty_db", "repeatability_db", "method"),
    *("elevation_deg", "reference_elevation_deg", "phase_deg", "flux_jy"),
    *("y", "k1", "k2", "k_ea", "off_dbm", "hpbw_deg"),
)


def _published(published: Reduction, setup: Setup) -> _Fields:
    return {
        "published_gt_dbk": published.gt_dbk,
        "published_gt_ref_dbk": published.gt_ref_dbk,
        "published_uncertainty_db": published.uncertainty_db,
        "published_k2": published.k2,
        "margin_db": _margin_db(published, setup),
    }


def _margin_db(published: Reduction, setup: Setup) -> float | None:
    """Only for reference readings that were taken where the contract asks."""
    contract_dbk, measured_deg = setup.station.contract_gt_dbk, published.reference_elevation_deg
    if contract_dbk is None or published.gt_ref_dbk is None or measured_deg is None:
        return None
    if abs(measured_deg - setup.station.reference_elevation_deg) > _SAME_ELEVATION_DEG:
        return None
    return published.gt_ref_dbk - contract_dbk


def _beam(beam: Beam) -> _Fields:
    beamwidths = math.hypot(
        beam.offset_az_deg / beam.hpbw_az_deg, beam.offset_el_deg / beam.hpbw_el_deg
    )
    return {
        "offset_az_deg": beam.offset_az_deg,
        "offset_el_deg": beam.offset_el_deg,
        "pointing_loss_db": min(_GAUSSIAN_DB * beamwidths**2, _SIDELOBE_DB),
        "defocus_rad": beam.defocus_rad,
        "focus_loss_db": beam.phase_loss_db,
        "fit_chi2": beam.chi2,
        "scan_scatter_db": to_db(1 + beam.noise),
    }
