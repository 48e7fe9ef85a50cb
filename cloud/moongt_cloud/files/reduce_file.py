"""From a file to its G/T, through the same reduction as a live observation."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from moongt_cloud.files.readings import read_readings
from moongt_cloud.files.times import TimeHints
from moongt_cloud.geometry.sky import Site
from moongt_cloud.radiometry.air import Air, air_mass
from moongt_cloud.radiometry.figure_of_merit import ideal_gain
from moongt_cloud.radiometry.solar_flux import SolarFlux, SolarReports, solar_flux
from moongt_cloud.radiometry.uncertainty import Budget, Term
from moongt_cloud.radiometry.units import from_db
from moongt_cloud.reduction.inputs import Dish, Options, Samples, Sets
from moongt_cloud.reduction.pipeline import reduce
from moongt_cloud.reduction.results import Reduction
from moongt_cloud.small_dish.series import Series
from moongt_cloud.small_dish.temperatures import sky_temperature_k
from moongt_schemas.errors import InputError
from moongt_schemas.observation import Source

_LEAST_EFFICIENCY = 0.3
_MOST_GROUND_K = 100


@dataclass(frozen=True)
class FileReduction:
    """A file's result, with what was read from it."""

    reduction: Reduction
    readings: Sets | Samples
    notes: tuple[str, ...]
    """What was passed over or assumed. Show these to whoever brought the file."""


def reduce_file(
    path: str | Path,
    site: Site,
    dish: Dish,
    air: Air | None = None,
    options: Options | None = None,
    *,
    hints: TimeHints | None = None,
    sheet: str | None = None,
    slope_mv_db: float | None = None,
    solar_reports: SolarReports | None = None,
) -> FileReduction:
    """G/T from a table of sets or samples, as text or .xlsx, or from the record of a transit.

    `slope_mv_db` is for a file of log-detector volts. `solar_reports`, from `read_noaa`, give the
    Sun's flux at the time of the readings.
    """
    options = options or Options()
    found = read_readings(Path(path), hints or TimeHints(), sheet, slope_mv_db)
    readings, notes = found.readings, list(found.notes)
    if found.reference_elevation_deg not in (None, options.reference_elevation_deg):
        notes.append(f"The reference is at {found.reference_elevation_deg:g}°, as the file says.")
        options = replace(options, reference_elevation_deg=found.reference_elevation_deg)
    if isinstance(readings, Series):
        from moongt_cloud.files.parked_dish import transit_samples  # It needs scipy, which is slow.

        readings = transit_samples(readings, site, dish, options.source)
        notes.append("The source was taken to pass through the middle of the beam.")
    if solar_reports is None:
        result = reduce(readings, site, dish, air, options)
        _refuse_swapped_reference(readings, result, dish)
        return FileReduction(result, readings, tuple(notes))

    if options.source != Source.SUN or options.flux_jy is not None:
        raise InputError("NOAA's flux is for --source sun, in place of --flux-jy")
    flux = solar_flux(solar_reports, float(np.median(readings.time_s)), dish.frequency_hz)
    if flux.outliers:
        notes.append(f"Left out {flux.outliers} of NOAA's values as outliers.")
    result = reduce(readings, site, dish, air, replace(options, flux_jy=flux.flux_jy))
    return FileReduction(_credit_noaa(result, flux), readings, tuple(notes))


def _refuse_swapped_reference(readings: Sets | Samples, result: Reduction, dish: Dish) -> None:
    """A weak source may read below the reference, but no low sky is as warm as a strong one."""
    if not isinstance(readings, Sets) or not result.k_ea or not result.reference_elevation_deg:
        return
    if result.y * result.k_ea > 1 or result.hpbw_deg > result.reference_elevation_deg / 2:
        return
    least_gain = _LEAST_EFFICIENCY * ideal_gain(dish.diameter_m, dish.frequency_hz)
    warmer_k = least_gain / from_db(result.gt_dbk) * (1 / result.k_ea - 1)
    air_db = result.zenith_loss_db * float(air_mass(result.reference_elevation_deg))
    if warmer_k > sky_temperature_k(air_db) + _MOST_GROUND_K:
        row = readings.rows[np.nanargmax(readings.ref_dbm - readings.on_dbm)]
        raise InputError(
            f"row {row}: the reference reads above the source, by more than any low sky would; the "
            "on and reference columns look swapped. If the horizon was in the way, drop the column"
        )


def _credit_noaa(result: Reduction, flux: SolarFlux) -> Reduction:
    return replace(
        result,
        flux_origin="NOAA SWPC",
        budget=Budget((*result.budget.terms, Term("flux_spread", flux.spread_db))),
        published=result.published and _credit_noaa(result.published, flux),
    )
