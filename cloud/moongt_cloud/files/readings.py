"""The readings for a G/T: a table of sets, a table of samples, or the record of a transit."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from moongt_cloud.files.columns import (
    AZIMUTH,
    DATE,
    DEGREES,
    ELEVATION,
    KIND,
    POWER,
    TIME,
    Column,
    power_column,
)
from moongt_cloud.files.kinds import read_kinds
from moongt_cloud.files.layout import read_table
from moongt_cloud.files.rtl_power import is_rtl_power, read_rtl_power
from moongt_cloud.files.series import VOLTS, read_power_db, series_of
from moongt_cloud.files.slips import check_for_slips
from moongt_cloud.files.table import Table
from moongt_cloud.files.text import read_bytes
from moongt_cloud.files.times import TimeHints, read_times, spread_repeated_times
from moongt_cloud.radiometry.units import Floats
from moongt_cloud.reduction.inputs import SCAN_KINDS, Samples, Sets
from moongt_cloud.small_dish.series import Series
from moongt_schemas.errors import InputError

_ON = power_column("on_dbm", r"on(?:source|moon|sun)?|(?:moon|sun|casa)(?:on)?|sourceon|hot")
_OFF = power_column(
    "off_dbm", r"off(?:source|moon|sun)?|(?:moon|sun|source)off|(?:cold)?sky|cold|background"
)
_EL, _ANGLE = r"(?:el(?:ev|evation)?)", r"(?:\d{1,3}(?:deg(?:rees)?|o)?)"
_REF = power_column(
    "ref_dbm",
    # "Ref level" is a setting of the analyser.
    rf"(?!ref(?:erence)?level)ref(?:erence)?(?:sky)?(?:at)?{_EL}?{_ANGLE}?{_EL}?"
    rf"|{_ANGLE}(?:{_EL}|ref(?:erence)?)"
    rf"|(?:(?:cold)?sky(?:at)?|at){_ANGLE}{_EL}?|{_EL}{_ANGLE}|\d\d?deg",
)
_REF_ELEVATION = Column("ref_elevation_deg", rf"ref(?:erence)?{_EL}", DEGREES, (0, 90))
_COLUMNS = (TIME, DATE, KIND, AZIMUTH, ELEVATION, _ON, _OFF, _REF, _REF_ELEVATION, POWER, VOLTS)
_EXAMPLE = "time_utc,elevation_deg,on_dbm,off_dbm,ref_dbm"
_LONGEST_H = 18


@dataclass(frozen=True)
class ReadingsFile:
    """What a file holds, ready for `reduce`."""

    readings: Sets | Samples | Series
    """A `Series` is a transit whose file does not say where the dish pointed."""
    reference_elevation_deg: float | None
    """Where a column gives it, or a heading such as "5° elevation"."""
    notes: tuple[str, ...]
    """What was passed over or assumed."""


def read_readings(
    path: Path, hints: TimeHints, sheet: str | None = None, slope_mv_db: float | None = None
) -> ReadingsFile:
    """A text table, a workbook or an rtl_power log. The headings tell the layout."""
    data = read_bytes(path)
    if is_rtl_power(data, path):
        log = read_rtl_power(data, path, hints)
        return ReadingsFile(log, None, log.notes)
    table = read_table(data, path, _COLUMNS, example=_EXAMPLE, sheet=sheet)
    if _ON in table or _OFF in table or _REF in table:
        return ReadingsFile(_sets(table, hints), _reference_elevation_deg(table), table.notes)
    if KIND in table or AZIMUTH in table:
        return ReadingsFile(_samples(table, hints, slope_mv_db), None, table.notes)
    return ReadingsFile(series_of(table, hints, slope_mv_db), None, table.notes)


def _sets(table: Table, hints: TimeHints) -> Sets:
    table.require(_ON, _OFF)
    sets = Sets(
        time_s=_times_of_one_pass(table, hints),
        on_dbm=table.numbers(_ON),
        off_dbm=table.numbers(_OFF),
        ref_dbm=table.numbers(_REF, optional=True),
        elevation_deg=table.numbers(ELEVATION, optional=True),
        rows=table.row_numbers,
    )
    for name, values in (("reference", sets.ref_dbm), ("elevation", sets.elevation_deg)):
        if (empty := sets.rows[np.isnan(values)]).size not in (0, len(sets)):
            table.note(f"No {name} in {empty.size} of the sets, first in row {empty[0]}.")
    check_for_slips(table, sets)
    return sets


def _times_of_one_pass(table: Table, hints: TimeHints) -> Floats:
    """One flux serves the whole table, so two nights, or a date dragged down, would be misread."""
    time_s = read_times(table, hints)
    apart_h = np.abs(time_s - time_s[0]) / 3600
    for index in np.flatnonzero(apart_h > _LONGEST_H)[:1]:
        raise table.error(
            int(index),
            f"this reading is {apart_h[index]:.0f} hours from that in row {table.rows[0].number}; "
            "correct the date, or reduce each night on its own",
        )
    return time_s


def _reference_elevation_deg(table: Table) -> float | None:
    if _REF not in table:
        return None
    if _REF_ELEVATION in table:
        elevation_deg = table.numbers(_REF_ELEVATION)
        for index in np.flatnonzero(np.abs(elevation_deg - elevation_deg[0]) > 0.5)[:1]:
            raise table.error(int(index), "the reference elevation changes; keep one in a table")
        return float(elevation_deg.mean())
    match = re.search(r"(?i)(\d\d?(?:[.,]\d)?)[ _]?(?:°|º|deg|el)", table.heading(_REF))
    return float(match[1].replace(",", ".")) if match else None


def _samples(table: Table, hints: TimeHints, slope_mv_db: float | None) -> Samples:
    if AZIMUTH not in table:
        raise InputError(
            f"{table.source} has a row for each reading but no column for azimuth_deg; add where "
            f"the dish pointed, or put each set in one row, under '{_EXAMPLE}'"
        )
    table.require(KIND, ELEVATION)
    kinds = read_kinds(table)
    scanning = np.array([kind in SCAN_KINDS for kind in kinds])
    return Samples(
        time_s=spread_repeated_times(table, _times_of_one_pass(table, hints), scanning),
        kind=kinds,
        azimuth_deg=table.numbers(AZIMUTH),
        elevation_deg=table.numbers(ELEVATION),
        power_dbm=read_power_db(table, slope_mv_db),
        rows=table.row_numbers,
    )
