"""An antenna pattern as a table of gain against the angle from the boresight."""

from pathlib import Path

import numpy as np

from moongt_cloud.files.columns import AS_IS, DEGREES, Column, decibels
from moongt_cloud.files.layout import read_table
from moongt_cloud.files.table import Table
from moongt_cloud.files.text import read_bytes
from moongt_cloud.radiometry.source_size import Pattern
from moongt_cloud.radiometry.units import Floats, Mask
from moongt_schemas.errors import InputError

_LEVEL = (
    r"(?:relative|rel|normali[sz]ed|copolar|copol)?(?:gain|power|pattern|level|directivity|dir)"
)
_UNITS = {**dict.fromkeys(("db", "dbi", "dbm", "dbc"), AS_IS), "linear": decibels(1)}
_ANGLE = Column(
    "angle_deg", r"(?:offaxis|offset|boresight)?angle|offset|offaxis|theta", DEGREES, (-180, 180)
)
_PLANE = Column("phi_deg", "phi", DEGREES, (-360, 360))
_GAINS = tuple(
    Column(name, words, _UNITS, (-np.inf, 150))
    for name, words in {
        "gain_db": f"{_LEVEL}|copol(?:ar)?",
        "azimuth_db": f"(?:{_LEVEL})?(?:az(?:imuth)?|hplane|horizontal)(?:cut|{_LEVEL})?",
        "elevation_db": f"(?:{_LEVEL})?(?:el(?:evation)?|eplane|vertical)(?:cut|{_LEVEL})?",
    }.items()
)


def read_pattern(path: str | Path) -> Pattern:
    """A table of `angle_deg` and `gain_db`, on one side of the beam or on both.

    Several cuts go in the columns `azimuth_db` and `elevation_db`, or one under another with a
    column `phi_deg` to tell them apart.
    """
    path = Path(path)
    columns = (_ANGLE, _PLANE, *_GAINS)
    table = read_table(read_bytes(path), path, columns, example="angle_deg,gain_db")
    gains = [column for column in _GAINS if column in table]
    table.require(_ANGLE, *(gains or _GAINS[:1]))
    angle_deg = table.numbers(_ANGLE)
    plane_deg = table.numbers(_PLANE) if _PLANE in table else np.zeros(len(angle_deg))
    return Pattern(
        [
            _cut(table, angle_deg, gain_db, plane_deg == plane)
            for gain_db in (_gain_db(table, column) for column in gains)
            for plane in np.unique(plane_deg)
        ]
    )


def _gain_db(table: Table, column: Column) -> Floats:
    gain_db = table.numbers(column)
    if not column.unit_in(table.heading(column)) and 0 <= gain_db.min() <= gain_db.max() <= 1:
        raise InputError(
            f"{table.source}: the gains lie between 0 and 1; if they are power ratios, "
            "name the column 'gain [linear]'"
        )
    return np.maximum(gain_db, -300)  # A null of zero power has no level in decibels.


def _cut(table: Table, angle_deg: Floats, gain_db: Floats, chosen: Mask) -> tuple[Floats, Floats]:
    rows = np.flatnonzero(chosen)
    rows = rows[np.argsort(angle_deg[rows], kind="stable")]
    angle_deg, gain_db = angle_deg[rows], gain_db[rows]
    steps_deg = np.diff(angle_deg)
    for repeat in np.flatnonzero(steps_deg == 0)[:1]:
        raise table.error(rows[repeat + 1], "this angle appears twice; tell cuts apart by phi_deg")
    if len(rows) < 5:
        raise table.error(rows[0], "a cut needs at least five angles")
    centre, peak = np.argmin(np.abs(angle_deg)), np.argmax(gain_db)
    if abs(angle_deg[centre]) > steps_deg.min() or gain_db[centre] < gain_db[peak] - 3:
        raise table.error(rows[peak], "the beam is not at 0°; count the angles from the boresight")
    if np.sum(gain_db >= gain_db[peak] - 3) < 3:
        raise table.error(rows[peak], "the angles are too far apart to show the main lobe")
    return angle_deg, gain_db
