"""Refuses readings that cannot be what they claim to be, naming the row."""

from datetime import UTC, datetime

import numpy as np

from moongt_cloud.geometry.sky import Track
from moongt_cloud.radiometry.units import Floats, from_db
from moongt_cloud.reduction.inputs import SCAN_KINDS, Samples, Sets
from moongt_schemas.errors import InputError
from moongt_schemas.observation import ReadingKind, Source

SOURCE_NAMES = {Source.MOON: "the Moon", Source.SUN: "the Sun", Source.CAS_A: "Cas A"}

# The elevations logged for the paper's own tables are up to 0.3° off.
_POSITION_TOLERANCE_DEG = 2.0
_CURE = "check that times are UTC, the date, the source, and the signs of latitude and longitude"


def check_sets(sets: Sets, source: Source, place: Track, reference_elevation_deg: float) -> None:
    _check_risen(sets, source, place)
    gap_deg = np.abs(sets.elevation_deg - place.elevation_deg)
    for index in np.flatnonzero(gap_deg > _POSITION_TOLERANCE_DEG)[:1]:
        raise InputError(
            f"row {sets.rows[index]}: the logged elevation is {sets.elevation_deg[index]:.1f}°, "
            f"but {SOURCE_NAMES[source]} stood at {place.elevation_deg[index]:.1f}° "
            f"{_when(sets, index)}; {_CURE}"
        )
    _check_source_is_stronger(sets)
    if place.elevation_deg.min() > reference_elevation_deg + 10:
        _check_reference_is_warmer(sets)


def check_samples(
    samples: Samples, source: Source, place: Track, separation_deg: Floats, hpbw_deg: float
) -> None:
    _check_risen(samples, source, place)
    suspects = np.flatnonzero(samples.of_kind(ReadingKind.ON))
    scans = np.flatnonzero(samples.of_kind(*SCAN_KINDS))
    if len(scans):
        suspects = np.append(suspects, scans[separation_deg[scans].argmin()])
    tolerance_deg = _POSITION_TOLERANCE_DEG + hpbw_deg
    for index in suspects[separation_deg[suspects] > tolerance_deg][:1]:
        raise InputError(
            f"row {samples.rows[index]}: the logged position (azimuth "
            f"{samples.azimuth_deg[index]:.1f}°, elevation {samples.elevation_deg[index]:.1f}°) is "
            f"{separation_deg[index]:.1f}° from {SOURCE_NAMES[source]} {_when(samples, index)}; "
            f"{_CURE}"
        )


def check_above_floor(table: Sets | Samples, power_dbm: Floats, floor_dbm: float | None) -> None:
    if floor_dbm is None:
        return
    for index in np.flatnonzero(power_dbm <= floor_dbm)[:1]:
        raise InputError(
            f"row {table.rows[index]}: {power_dbm[index]:.2f} dBm is not above the instrument's "
            f"floor of {floor_dbm:.2f} dBm; check the floor and the receiver"
        )


def _check_risen(table: Sets | Samples, source: Source, place: Track) -> None:
    for index in np.flatnonzero(place.elevation_deg <= 0)[:1]:
        raise InputError(
            f"row {table.rows[index]}: {SOURCE_NAMES[source]} was "
            f"{-place.elevation_deg[index]:.1f}° below the horizon {_when(table, index)}; {_CURE}"
        )


def _check_source_is_stronger(sets: Sets) -> None:
    rise_db = sets.on_dbm - sets.off_dbm
    for index in np.flatnonzero(rise_db <= 0)[:1]:
        if np.all(rise_db < 0):
            cure = "so it is in every row: the on and off columns look swapped"
            cure += ", or have lost their minus signs" if np.all(sets.on_dbm > 0) else ""
        else:
            cure = "correct the row, whose on and off may be swapped, or leave it out"
        raise InputError(
            f"row {sets.rows[index]}: Y is {from_db(rise_db[index]):.3f}, not above 1, as the "
            f"power on the source is no more than beside it; {cure}"
        )


def _check_reference_is_warmer(sets: Sets) -> None:
    # Spill-over can make the low sky a little colder than the high, but only a little.
    drop_db = sets.off_dbm - sets.ref_dbm
    for index in np.flatnonzero(drop_db > 0.5)[:1]:
        everywhere = not np.any(drop_db < 0)
        cure = "the off and reference columns look swapped" if everywhere else "correct the row"
        raise InputError(
            f"row {sets.rows[index]}: the sky at the reference elevation reads "
            f"{drop_db[index]:.2f} dB colder than the sky high up; {cure}"
        )


def _when(table: Sets | Samples, index: int) -> str:
    return f"at {datetime.fromtimestamp(table.time_s[index], UTC):%Y-%m-%d %H:%M} UTC"
