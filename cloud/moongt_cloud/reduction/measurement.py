"""What the readings say, before any model of the source's flux or of K2 is applied."""

from dataclasses import dataclass

import numpy as np

from moongt_cloud.geometry.sky import Site, offsets_deg, track
from moongt_cloud.radiometry.beamwidth import estimated_hpbw_deg
from moongt_cloud.radiometry.units import Floats, Mask, from_db
from moongt_cloud.reduction import checks
from moongt_cloud.reduction.inputs import SCAN_KINDS, Dish, Options, Samples, Sets
from moongt_cloud.reduction.switching import (
    Ratio,
    find_bursts,
    mean_ratio,
    ratio_to_cold_sky,
    visits_of,
)
from moongt_schemas.errors import InputError
from moongt_schemas.observation import ReadingKind, Source


@dataclass(frozen=True)
class Pointings:
    """Readings in order of time, with their offsets on the sky from the source."""

    time_s: Floats
    kind: np.typing.NDArray[np.str_]
    across_deg: Floats
    along_deg: Floats
    elevation_deg: Floats
    power_mw: Floats

    def __len__(self) -> int:
        return len(self.time_s)

    def where(self, chosen: Mask | np.typing.NDArray[np.intp]) -> "Pointings":
        return Pointings(*(column[chosen] for column in vars(self).values()))


@dataclass(frozen=True, kw_only=True)
class Measurement:
    time_s: float
    source_elevations_deg: Floats
    """At each reading on the source."""
    y: Ratio | None
    """None where there is only a scan."""
    off_mw: float | None
    k_ea: Ratio | None
    """None without readings both at the reference elevation and beside the source."""
    ref_mw: float | None = None
    reference_elevation_deg: float | None
    sun_separation_deg: float
    """The nearest that the dish came to the risen Sun."""
    readings: int
    bursts: int = 0
    scan: Pointings | None = None
    on: Pointings | None = None
    off: Pointings | None = None


def measure_sets(sets: Sets, site: Site, options: Options) -> Measurement:
    place = track(options.source, site, sets.time_s)
    checks.check_sets(sets, options.source, place, options.reference_elevation_deg)
    on_mw, off_mw, ref_mw = (
        _above_floor_mw(sets, column, options.floor_dbm)
        for column in (sets.on_dbm, sets.off_dbm, sets.ref_dbm)
    )
    referenced = ~np.isnan(ref_mw)
    return Measurement(
        time_s=float(sets.time_s.mean()),
        source_elevations_deg=place.elevation_deg,
        y=mean_ratio(on_mw / off_mw),
        off_mw=float(off_mw.mean()),
        k_ea=mean_ratio((off_mw / ref_mw)[referenced]) if referenced.any() else None,
        reference_elevation_deg=options.reference_elevation_deg if referenced.any() else None,
        sun_separation_deg=_nearest_sun_deg(
            site, sets.time_s, place.azimuth_deg, place.elevation_deg
        ),
        readings=len(sets),
    )


def measure_samples(samples: Samples, site: Site, dish: Dish, options: Options) -> Measurement:
    place = track(options.source, site, samples.time_s)
    across_deg, along_deg = offsets_deg(place, samples.azimuth_deg, samples.elevation_deg)
    hpbw_deg = estimated_hpbw_deg(dish.diameter_m, dish.frequency_hz)
    checks.check_samples(samples, options.source, place, np.hypot(across_deg, along_deg), hpbw_deg)
    power_mw = _above_floor_mw(samples, samples.power_dbm, options.floor_dbm)

    order = np.argsort(samples.time_s, kind="stable")
    readings = Pointings(
        samples.time_s, samples.kind, across_deg, along_deg, samples.elevation_deg, power_mw
    ).where(order)
    scan = samples.of_kind(*SCAN_KINDS)[order]
    on, off, ref = (
        readings.kind == kind.value for kind in (ReadingKind.ON, ReadingKind.OFF, ReadingKind.REF)
    )
    switched = on.any() and off.any()
    if not switched and not scan.any():
        raise InputError("G/T needs readings of kinds on and off, or a scan; these have neither")

    used = ~find_bursts(readings.power_mw, [on, off, ref])
    y = k_ea = off_mw = None
    if off.any():
        cold = visits_of(readings.time_s, readings.power_mw, off, used)
        off_mw = float(np.average(cold.power_mw, weights=cold.count))
        if switched:
            y = ratio_to_cold_sky(visits_of(readings.time_s, readings.power_mw, on, used), cold)
        if ref.any():
            rise = ratio_to_cold_sky(visits_of(readings.time_s, readings.power_mw, ref, used), cold)
            k_ea = Ratio(1 / rise.value, rise.error / rise.value**2)

    on_source = on & used if switched else scan
    return Measurement(
        time_s=float(readings.time_s[on_source].mean()),
        source_elevations_deg=place.elevation_deg[order][on_source],
        y=y,
        off_mw=off_mw,
        k_ea=k_ea,
        ref_mw=float(readings.power_mw[ref & used].mean()) if ref.any() else None,
        reference_elevation_deg=float(readings.elevation_deg[ref].mean()) if ref.any() else None,
        sun_separation_deg=_nearest_sun_deg(
            site, samples.time_s, samples.azimuth_deg, samples.elevation_deg
        ),
        readings=len(samples),
        bursts=int(np.sum(~used)),
        scan=readings.where(scan) if scan.any() else None,
        on=readings.where(on_source) if switched else None,
        off=readings.where(off & used) if switched else None,
    )


def _above_floor_mw(table: Sets | Samples, power_dbm: Floats, floor_dbm: float | None) -> Floats:
    checks.check_above_floor(table, power_dbm, floor_dbm)
    return np.asarray(10 ** (power_dbm / 10) - (0 if floor_dbm is None else from_db(floor_dbm)))


def _nearest_sun_deg(
    site: Site, time_s: Floats, azimuth_deg: Floats, elevation_deg: Floats
) -> float:
    sun = track(Source.SUN, site, time_s)
    separation_deg = np.hypot(*offsets_deg(sun, azimuth_deg, elevation_deg))
    return float(np.min(separation_deg, where=sun.elevation_deg > -1, initial=180))
