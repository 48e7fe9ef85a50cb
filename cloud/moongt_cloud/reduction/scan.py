"""From a scan across the source to the beam, Y and K2."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from moongt_cloud.radiometry.beam import shape
from moongt_cloud.radiometry.beam.fit import BeamFit, fit_beam
from moongt_cloud.radiometry.beam.model import Dwell, Scan
from moongt_cloud.radiometry.beam.response import Disc
from moongt_cloud.radiometry.lunar_flux import LIMB_DARKENING, lunation
from moongt_cloud.radiometry.solar_disc import SUN_DIAMETER_ERROR
from moongt_cloud.radiometry.uncertainty import Term
from moongt_cloud.radiometry.units import Floats, to_db, wavelength_m
from moongt_cloud.reduction.inputs import Dish
from moongt_cloud.reduction.measurement import Measurement, Pointings
from moongt_cloud.reduction.results import Beam, Cut, Flag
from moongt_cloud.reduction.scan_doubts import cold_wander, doubts, fit_terms, is_poor
from moongt_cloud.reduction.scan_layout import direction_of, dwell_of, lay_out, with_wander
from moongt_cloud.reduction.switching import Ratio
from moongt_schemas.errors import InputError
from moongt_schemas.observation import ReadingKind, Source

_FEWEST_READINGS, _MOST_READINGS = 15, 100_000
_WIDEST_SOURCE = 100
"""In λ/D."""
_LEAST_DETECTION_SIGMAS = 3.0
_SAME_RADIUS = 0.01
_LARGE_CHANGE = 0.2
_WANDER_OVER_RESIDUAL = 2.0
"""The first fit has already taken up some of it."""


@dataclass(frozen=True, kw_only=True)
class ScanFit:
    beam: Beam
    y: Ratio
    k2: float
    off_mw: float
    bursts: int
    terms: tuple[Term, ...]
    flags: tuple[Flag, ...]

    @property
    def spoiled(self) -> bool:
        return any(flag.spoils for flag in self.flags)


def fit_scan(measurement: Measurement, dish: Dish, source: Source, diameter_deg: float) -> ScanFit:
    readings = measurement.scan
    assert readings is not None
    wavelengths = dish.diameter_m / wavelength_m(dish.frequency_hz)
    disc = _disc_of(source, wavelengths * math.radians(diameter_deg / 2), dish.frequency_hz)
    _check_size(readings, disc)
    scan, unit_mw = lay_out(readings, wavelengths, disc.radius)
    _check_reach(scan.offsets - scan.centre, disc, wavelengths)
    dwell = None
    if measurement.on and measurement.off and measurement.y:
        dwell = dwell_of(measurement.on, measurement.off, measurement.y, readings, wavelengths)

    try:
        with np.errstate(all="raise", under="ignore"):
            fit, scan, disc = _best_fit(scan, disc, dwell)
    except (FloatingPointError, OverflowError, np.linalg.LinAlgError):
        raise InputError(
            "the fit of the scan ran away; look for wild powers, and check the diameter and the "
            "frequency"
        ) from None
    _check_reach(scan.offsets - fit.centre, disc, wavelengths)
    least_rise = _LEAST_DETECTION_SIGMAS * fit.rise.error
    levels = (fit.point_rise.value, fit.cold_sky, fit.excess.max())
    if not (fit.rise.value > least_rise and all(level > 0 for level in levels)):
        raise InputError(
            "Y is not clearly above 1 in the scan; check the pointing, or integrate for longer"
        )
    k2 = fit.point_rise.value / fit.rise.value
    found = list(doubts(fit, scan, dwell))
    return ScanFit(
        beam=_describe(fit, scan, readings, wavelengths, k2 / shape.centred_k2(fit, disc)),
        y=Ratio(1 + fit.rise.value, fit.rise.noise_error),
        k2=k2,
        off_mw=unit_mw * fit.cold_sky,
        bursts=int(np.sum(~fit.used)),
        terms=(*fit_terms(fit), *(term for term, _ in found)),
        flags=tuple(flag for _, flag in found),
    )


def _best_fit(scan: Scan, disc: Disc, dwell: Dwell | None) -> tuple[BeamFit, Scan, Disc]:
    """The fit, and the scan and the disc as it took them."""
    fit = fit_beam(scan, disc, dwell)
    if abs(fit.radius - disc.radius) > _SAME_RADIUS:
        # The model is linear in the radius only for small changes.
        disc = replace(
            disc, radius=float(np.clip(fit.radius, 0.8 * disc.radius, 1.2 * disc.radius))
        )
        fit = fit_beam(scan, disc, dwell)
    # The beam may be sound, and the signal have changed after the scan or the gain during it.
    if is_poor(fit) and dwell is not None:
        apart = fit_beam(scan, disc, replace(dwell, change=_LARGE_CHANGE))
        fit = fit if is_poor(apart) else apart
    if is_poor(fit) and (wander := cold_wander(fit)):
        restless = with_wander(scan, _WANDER_OVER_RESIDUAL * wander)
        if not is_poor(looser := fit_beam(restless, disc, dwell)):
            return looser, restless, disc
    return fit, scan, disc


def _disc_of(source: Source, radius: float, frequency_hz: float) -> Disc:
    if source == Source.MOON:
        # The afternoon side is warmer by about the monthly swing, and the poles are colder.
        tilt = lunation(frequency_hz).swing
        return Disc(radius, LIMB_DARKENING, limb_error=0.04, tilt=tilt, oblateness=0.03)
    if source == Source.SUN:
        return Disc(
            radius, 0, limb_error=0.2, radius_error=SUN_DIAMETER_ERROR, tilt=0.1, oblateness=0.1
        )
    return Disc(radius, radius_error=0.1)


def _check_size(readings: Pointings, disc: Disc) -> None:
    if not _FEWEST_READINGS <= len(readings) <= _MOST_READINGS:
        raise InputError(
            f"the scan has {len(readings)} readings, but a fit takes from {_FEWEST_READINGS} to "
            f"{_MOST_READINGS:,}; use the published method"
        )
    if 2 * disc.radius > _WIDEST_SOURCE:
        raise InputError(
            f"the source is over {_WIDEST_SOURCE} beams wide, too wide to fit; use a smaller one"
        )


def _check_reach(offsets: Floats, disc: Disc, wavelengths: float) -> None:
    distance = np.hypot(*offsets.T)
    cold_from = disc.radius + 0.8
    if distance.min() > disc.radius + 0.5 or distance.max() < cold_from:
        raise InputError(
            "the scan does not show the source with cold sky beside it; it must run to "
            f"{math.degrees(cold_from / wavelengths):.2f}° or more from the centre, so check the "
            "positions, the diameter, the frequency, and the source's strength (`moongt predict`)"
        )


def _describe(
    fit: BeamFit, scan: Scan, readings: Pointings, wavelengths: float, pointing_loss: float
) -> Beam:
    def degrees(offset: float) -> float:
        return math.degrees(math.asin(np.clip(offset / wavelengths, -1, 1)))

    width_x, width_y, width = shape.half_power_widths(fit)
    defocus_rad, defocus_error_rad = shape.defocus_rad(fit)
    phase_loss_db, phase_loss_error_db = shape.phase_loss_db(fit)
    return Beam(
        offset_az_deg=degrees(fit.centre[0]),
        offset_el_deg=degrees(fit.centre[1]),
        offset_az_error_deg=degrees(fit.centre_error[0]),
        offset_el_error_deg=degrees(fit.centre_error[1]),
        hpbw_az_deg=2 * degrees(width_x / 2),
        hpbw_el_deg=2 * degrees(width_y / 2),
        hpbw_error_deg=degrees(width.error),
        hpbw_repeatability_deg=degrees(width.noise_error),
        defocus_rad=defocus_rad,
        defocus_error_rad=defocus_error_rad,
        phase_loss_db=phase_loss_db,
        phase_loss_error_db=phase_loss_error_db,
        pointing_loss_db=to_db(max(1.0, pointing_loss)),
        chi2=fit.chi2,
        noise=fit.noise.radiometer,
        cuts=tuple(_cuts(fit, readings)),
    )


def _cuts(fit: BeamFit, readings: Pointings) -> Iterator[Cut]:
    offsets_deg = np.column_stack([readings.across_deg, readings.along_deg])
    for kind in np.unique(readings.kind):
        rows = np.flatnonzero(readings.kind == kind)
        offset_deg = offsets_deg[rows] @ direction_of(offsets_deg[rows])
        rows = rows[offset_deg.argsort()]
        fitted = fit.excess[rows] / fit.cold_sky
        measured = fitted + fit.residual[rows] / fit.cold_sky
        yield Cut(ReadingKind(kind), np.sort(offset_deg), measured, fitted, fit.used[rows])
