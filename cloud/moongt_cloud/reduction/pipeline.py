"""Readings in, G/T out."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from moongt_cloud.geometry.sky import Site
from moongt_cloud.radiometry import uncertainty
from moongt_cloud.radiometry.air import Air, air_mass, require_correctable, zenith_loss_db
from moongt_cloud.radiometry.figure_of_merit import gt_from_y_dbk
from moongt_cloud.radiometry.uncertainty import Budget, Term
from moongt_cloud.radiometry.units import DB_PER_FRACTION, from_db, to_db
from moongt_cloud.reduction import conditions
from moongt_cloud.reduction.calibrator import Calibrator, calibrator_at
from moongt_cloud.reduction.inputs import Dish, Method, Options, Samples, Sets
from moongt_cloud.reduction.k2_choice import (
    Beamwidth,
    SizeCorrection,
    check_beamwidth,
    choose_beamwidth,
    choose_k2,
)
from moongt_cloud.reduction.measurement import Measurement, measure_samples, measure_sets
from moongt_cloud.reduction.results import Reduction
from moongt_cloud.reduction.switching import Ratio, mean_ratio
from moongt_schemas.errors import InputError
from moongt_schemas.observation import Source

if TYPE_CHECKING:
    from moongt_cloud.reduction.scan import ScanFit

_LOG_AVERAGING_DB = 2.51


def reduce(
    readings: Sets | Samples,
    site: Site,
    dish: Dish,
    air: Air | None = None,
    options: Options | None = None,
) -> Reduction:
    """Work out G/T. Without `air`, K1 is that of a standard atmosphere.

    Readings that cannot give a result raise `InputError`. Those that give a doubtful one are
    flagged: see `Reduction.spoiled`.
    """
    options = options or Options()
    if isinstance(readings, Sets):
        measurement = measure_sets(readings, site, options)
    else:
        measurement = measure_samples(readings, site, dish, options)
    method = _choose_method(measurement, options)
    if measurement.y is not None and measurement.y.value <= 1:
        raise InputError(
            f"Y is {measurement.y.value:.4f}, not above 1: the readings on the source are no "
            "stronger than those beside it; check the pointing, and that on and off are not swapped"
        )

    work = _Work(measurement, site, dish, air, options)
    source = work.calibrator(method)
    scan = work.scan_fit(source, method)
    if method is Method.PUBLISHED or scan is None:
        return work.published(source, scan)
    published = work.published(work.calibrator(Method.PUBLISHED), scan)
    return replace(work.fitted(source, scan), published=published)


def _choose_method(measurement: Measurement, options: Options) -> Method:
    if measurement.scan is None and options.method == Method.FITTED:
        raise InputError("the fitted method needs a scan across the source; use the published one")
    if options.method is not None:
        return Method(options.method)
    return Method.PUBLISHED if measurement.scan is None or options.k2_choices else Method.FITTED


@dataclass(frozen=True)
class _Work:
    """The steps that both methods share."""

    measurement: Measurement
    site: Site
    dish: Dish
    air: Air | None
    options: Options

    def calibrator(self, method: Method) -> Calibrator:
        time_s, frequency_hz = self.measurement.time_s, self.dish.frequency_hz
        return calibrator_at(time_s, self.site, frequency_hz, self.options, method)

    def scan_fit(self, source: Calibrator, method: Method) -> ScanFit | None:
        if self.measurement.scan is None:
            return None
        # Imported late: a table with no scan need not wait for scipy.
        from moongt_cloud.reduction.scan import fit_scan

        try:
            return fit_scan(self.measurement, self.dish, self.options.source, source.diameter_deg)
        except InputError:
            # The published method can do without the scan if it has readings on and off.
            if method is Method.PUBLISHED and self.measurement.y is not None:
                return None
            raise

    def published(self, source: Calibrator, scan: ScanFit | None) -> Reduction:
        beam = scan.beam if scan and not scan.spoiled else None
        width = choose_beamwidth(self.dish, self.options, beam)
        size = choose_k2(source, width, self.options)
        y = self.measurement.y
        if y is None:
            assert scan is not None
            y, size = scan.y, replace(size, flags=size.flags + scan.flags)
        terms = (
            Term("y_noise", uncertainty.y_noise_db(y.value, y.error), random=True),
            Term("y_instrument", uncertainty.y_reading_db(y.value)),
        )
        size = replace(size, terms=terms + size.terms)
        return self._assemble(Method.PUBLISHED, source, y, width, size, scan)

    def fitted(self, source: Calibrator, scan: ScanFit) -> Reduction:
        width = Beamwidth(scan.beam.hpbw_deg, "measured", 0)
        terms = (*scan.terms, Term("y_instrument", uncertainty.linearity_db(scan.y.value)))
        size = SizeCorrection(scan.k2, "fitted", terms, scan.flags)
        return self._assemble(Method.FITTED, source, scan.y, width, size, scan)

    def _assemble(
        self,
        method: Method,
        source: Calibrator,
        y: Ratio,
        width: Beamwidth,
        size: SizeCorrection,
        scan: ScanFit | None,
    ) -> Reduction:
        measurement, options = self.measurement, self.options
        zenith_db, air_k1 = self._air_loss
        k1 = air_k1 * from_db(self.dish.feed_cover_loss_db)
        off_mw = measurement.off_mw or (scan.off_mw if scan else 0)
        bursts = measurement.bursts + (scan.bursts if scan else 0)
        k_ea = measurement.k_ea
        if k_ea is None and measurement.ref_mw:
            k_ea = mean_ratio(np.array([off_mw / measurement.ref_mw]))
        terms = (*source.terms, *size.terms, Term("k1", uncertainty.air_db(air_k1)))
        if k_ea:
            terms += (Term("k_ea", DB_PER_FRACTION * k_ea.error / k_ea.value),)
        flags = (
            *size.flags,
            *check_beamwidth(width, self.dish, options),
            *conditions.sky_flags(measurement, self.dish, self.air, options),
            *conditions.instrument_flags(off_mw, options),
            *conditions.burst_flags(bursts, measurement.readings),
        )
        reduction = Reduction(
            method=method,
            source=Source(options.source),
            time_s=measurement.time_s,
            elevation_deg=float(measurement.source_elevations_deg.mean()),
            gt_dbk=gt_from_y_dbk(
                y.value,
                frequency_hz=self.dish.frequency_hz,
                flux_jy=source.flux_jy,
                k1=k1,
                k2=size.k2,
            ),
            y=y.value,
            k1=k1,
            zenith_loss_db=zenith_db,
            k2=size.k2,
            k2_origin=size.origin,
            hpbw_deg=width.hpbw_deg,
            hpbw_origin=width.origin,
            flux_jy=source.flux_jy,
            flux_origin=source.origin,
            source_diameter_deg=source.diameter_deg,
            phase_deg=source.phase_deg,
            brightness_k=source.brightness_k,
            off_dbm=to_db(off_mw) + options.log_averaged * _LOG_AVERAGING_DB,
            k_ea=k_ea.value if k_ea else None,
            reference_elevation_deg=measurement.reference_elevation_deg,
            rejected_readings=bursts,
            budget=Budget(terms),
            flags=flags,
            beam=scan.beam if scan else None,
        )
        return replace(reduction, flags=(*flags, *conditions.outcome_flags(reduction, self.dish)))

    @cached_property
    def _air_loss(self) -> tuple[float, float]:
        """The loss at the zenith in dB, and the mean loss towards the source as a ratio."""
        masses = air_mass(self.measurement.source_elevations_deg, self.options.air_mass)
        if self.options.k1 is not None:
            return to_db(self.options.k1) / float(masses.mean()), self.options.k1
        zenith_db = self.options.zenith_loss_db
        if zenith_db is None:
            air = self.air or Air.standard(self.site.altitude_m)
            zenith_db = zenith_loss_db(self.dish.frequency_hz, air)
        require_correctable(zenith_db * float(masses.min()))
        return zenith_db, float(1 / np.mean(10 ** (-zenith_db * masses / 10)))
