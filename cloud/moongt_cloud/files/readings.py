"""The readings for a G/T: a table of sets, a table of samples, or the record of a transit."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from moongt_cloud.files.columns import (
    AZIMUTH,
    DATE,
    ELEVATION,
    KIND,
    POWER,
    TIME,
    power_column,
)
from moongt_cloud.files.kinds import read_kinds
from moongt_cloud.files.layout import read_table
from moongt_cloud.files.rtl_power import is_rtl_power, read_rtl_power
from moongt_cloud.files.series import VOLTS, read_power_db, series_of
from moongt_cloud.files.table import Table
from moongt_cloud.files.text import read_bytes
from moongt_cloud.files.times import TimeHints, read_times
from moongt_cloud.reduction.inputs import Samples, Sets
from moongt_cloud.small_dish.series import Series

_ON = power_column("on_dbm", r"on(?:source|moon|sun)?|moon|sun|casa|hot")
_OFF = power_column("off_dbm", r"off(?:source|moon|sun)?|(?:cold)?sky|cold")
_REF = power_column(
    "ref_dbm",
    r"ref(?:erence)?(?:el(?:ev|evation)?)?(?:\d\d?(?:deg)?)?"
    r"|(?:sky|at)?\d\d?(?:deg(?:rees)?|o)?(?:el(?:ev|evation)?|ref(?:erence)?)|\d\d?deg",
)
_COLUMNS = (TIME, DATE, KIND, AZIMUTH, ELEVATION, _ON, _OFF, _REF, POWER, VOLTS)
_EXAMPLE = "time_utc,elevation_deg,on_dbm,off_dbm,ref_dbm"
_SLIP_DB = 6


@dataclass(frozen=True)
class ReadingsFile:
    """What a file holds, ready for `reduce`."""

    readings: Sets | Samples | Series
    """A `Series` is a transit whose file does not say where the dish pointed."""
    reference_elevation_deg: float | None
    """Where a heading gives it, as "5° elevation" does."""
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
    readings: Sets | Samples | Series
    if _ON in table or _OFF in table or _REF in table:
        readings = _sets(table, hints)
    elif KIND in table or AZIMUTH in table:
        readings = _samples(table, hints, slope_mv_db)
    else:
        readings = series_of(table, hints, slope_mv_db)
    return ReadingsFile(readings, _reference_elevation_deg(table), tuple(table.notes))


def _sets(table: Table, hints: TimeHints) -> Sets:
    table.require(_ON, _OFF)
    sets = Sets(
        time_s=read_times(table, hints),
        on_dbm=table.numbers(_ON),
        off_dbm=table.numbers(_OFF),
        ref_dbm=table.numbers(_REF, optional=True),
        elevation_deg=table.numbers(ELEVATION, optional=True),
        rows=table.row_numbers,
    )
    for name, values in (("reference", sets.ref_dbm), ("elevation", sets.elevation_deg)):
        if (empty := sets.rows[np.isnan(values)]).size not in (0, len(sets)):
            table.notes.append(f"No {name} in {empty.size} of the sets, first in row {empty[0]}.")
    _refuse_slips(table, sets)
    return sets


def _refuse_slips(table: Table, sets: Sets) -> None:
    """A lost sign or digit moves a reading further than any sky does."""
    columns = {"on": sets.on_dbm, "off": sets.off_dbm, "reference": sets.ref_dbm}
    for name, power_dbm in columns.items():
        if np.isnan(power_dbm).all():
            continue
        apart_db = np.abs(power_dbm - np.nanmedian(power_dbm))
        for index in np.flatnonzero(apart_db > _SLIP_DB)[:1]:
            raise table.error(
                int(index),
                f"the {name} reading of {power_dbm[index]:g} dBm is {apart_db[index]:.0f} dB from "
                "the other sets; correct it or delete the row",
            )


def _samples(table: Table, hints: TimeHints, slope_mv_db: float | None) -> Samples:
    table.require(KIND, AZIMUTH, ELEVATION)
    return Samples(
        time_s=read_times(table, hints),
        kind=read_kinds(table),
        azimuth_deg=table.numbers(AZIMUTH),
        elevation_deg=table.numbers(ELEVATION),
        power_dbm=read_power_db(table, slope_mv_db),
        rows=table.row_numbers,
    )


def _reference_elevation_deg(table: Table) -> float | None:
    heading = table.heading(_REF) if _REF in table else ""
    match = re.search(r"(\d\d?(?:[.,]\d)?) ?(?:°|º|deg|el)", heading, re.IGNORECASE)
    return float(match[1].replace(",", ".")) if match else None
