"""From a file to its G/T, through the same reduction as a live observation."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from moongt_cloud.files.readings import read_readings
from moongt_cloud.files.times import TimeHints
from moongt_cloud.geometry.sky import Site, track
from moongt_cloud.radiometry.air import Air
from moongt_cloud.radiometry.solar_flux import SolarFlux, SolarReports, solar_flux
from moongt_cloud.radiometry.uncertainty import Budget, Term
from moongt_cloud.reduction.inputs import Dish, Options, Samples, Sets
from moongt_cloud.reduction.pipeline import reduce
from moongt_cloud.reduction.results import Reduction
from moongt_cloud.small_dish.series import Series
from moongt_schemas.errors import InputError
from moongt_schemas.observation import ReadingKind, Source

_TRANSIT_WIDTHS = 3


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
        readings = _as_samples(readings, site, options.source)
        notes.append("The source was taken to pass through the middle of the beam.")
    if solar_reports is None:
        return FileReduction(reduce(readings, site, dish, air, options), readings, tuple(notes))

    if options.source != Source.SUN or options.flux_jy is not None:
        raise InputError("NOAA's flux is for --source sun, in place of --flux-jy")
    flux = solar_flux(solar_reports, float(np.median(readings.time_s)), dish.frequency_hz)
    if flux.outliers:
        notes.append(f"Left out {flux.outliers} of NOAA's values as outliers.")
    result = reduce(readings, site, dish, air, replace(options, flux_jy=flux.flux_jy))
    return FileReduction(_credit_noaa(result, flux), readings, tuple(notes))


def _as_samples(series: Series, site: Site, source: Source) -> Samples:
    """The part of a long record around its peak, freed of drift, with the dish on that peak."""
    from moongt_cloud.small_dish.transit import fit_transit  # Only this path needs scipy.

    transit = fit_transit(series.time_s, series.power_db)
    offset_s = transit.time_s - transit.peak_time_s
    used = transit.kept & (np.abs(offset_s) < _TRANSIT_WIDTHS * transit.width_s)
    drift_db = transit.baseline_db - np.interp(0, offset_s, transit.baseline_db)
    place, count = track(source, site, transit.peak_time_s), int(used.sum())
    return Samples(
        time_s=transit.time_s[used],
        kind=[ReadingKind.TRANSIT] * count,
        azimuth_deg=np.repeat(place.azimuth_deg, count),
        elevation_deg=np.repeat(place.elevation_deg, count),
        power_dbm=(transit.power_db - drift_db)[used],
        rows=series.rows[np.argsort(series.time_s, kind="stable")][used].tolist(),
    )


def _credit_noaa(result: Reduction, flux: SolarFlux) -> Reduction:
    return replace(
        result,
        flux_origin="NOAA SWPC",
        budget=Budget((*result.budget.terms, Term("flux_spread", flux.spread_db))),
        published=result.published and _credit_noaa(result.published, flux),
    )
