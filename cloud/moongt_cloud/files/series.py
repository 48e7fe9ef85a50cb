"""The records of a small dish: power or detector volts against time, and disc temperatures."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from moongt_cloud.files.columns import (
    AS_IS,
    DATE,
    DEGREES,
    ELEVATION,
    KIND,
    POWER,
    TIME,
    Column,
    times,
)
from moongt_cloud.files.kinds import read_kinds
from moongt_cloud.files.layout import read_table
from moongt_cloud.files.rtl_power import is_rtl_power, read_rtl_power
from moongt_cloud.files.table import Table
from moongt_cloud.files.text import read_bytes
from moongt_cloud.files.times import TimeHints, read_times, spread_repeated_times
from moongt_cloud.geometry.sky import Site, lunar_phase_deg
from moongt_cloud.radiometry.units import Floats
from moongt_cloud.small_dish.detector import detector_db
from moongt_cloud.small_dish.series import Series
from moongt_schemas.errors import InputError
from moongt_schemas.observation import ReadingKind

VOLTS = Column(
    "volts",
    r"(?:detector|det)?(?:volts?|voltage|spannung|output|(?=m?v))|detector",
    {**dict.fromkeys(("v", "volt", "volts", "vdc"), AS_IS), "mv": times(1e-3)},
    (-100, 100),
)
_PHASE = Column("phase_deg", r"(?:moon|lunar)?phase", DEGREES, (0, 360))
_TEMPERATURE = Column(
    "disc_k",
    r"(?:moon|lunar)?(?:dis[ck]|brightness|moon)(?:temp(?:erature)?)?|temp(?:erature)?|tm(?:oon)?",
    dict.fromkeys(("k", "kelvin"), AS_IS),
    (-1e4, 1e6),
)
_ATTENUATION = Column(
    "attenuation_db", r"(?:step)?att(?:en|enuation|enuator)?|steps?", {"db": AS_IS}, (-150, 150)
)
_PARALLAX_DEG = 2.1
_ANYWHERE = Site(90, 0)
"""The phase differs by less than a degree over the Earth."""


def read_series(
    path: str | Path,
    hints: TimeHints | None = None,
    *,
    slope_mv_db: float | None = None,
    sheet: str | None = None,
) -> Series:
    """An rtl_power log, or a table of time and power. Volts need the detector's slope."""
    path, hints = Path(path), hints or TimeHints()
    data = read_bytes(path)
    if is_rtl_power(data, path):
        return read_rtl_power(data, path, hints)
    columns = (TIME, DATE, KIND, POWER, VOLTS)
    table = read_table(data, path, columns, example="time_utc,kind,power_dbm", sheet=sheet)
    return series_of(table, hints, slope_mv_db)


def series_of(table: Table, hints: TimeHints, slope_mv_db: float | None) -> Series:
    time_s, power_db = read_times(table, hints), read_power_db(table, slope_mv_db)
    time_s = spread_repeated_times(table, time_s, np.full(len(time_s), True))
    rows = np.array(table.row_numbers)
    if KIND not in table:
        return Series(time_s, power_db, None, rows, table.notes)
    kinds = np.array(read_kinds(table))
    on, off, drifting = (
        kinds == kind.value for kind in (ReadingKind.ON, ReadingKind.OFF, ReadingKind.TRANSIT)
    )
    used = drifting if drifting.any() else on | off
    if not used.any():
        raise InputError(f"{table.source} has no readings of kind on, off or transit")
    if not used.all():
        table.note(f"Passed over {np.sum(~used)} readings of other kinds.")
    on_source = None if drifting.any() else on[used]
    return Series(time_s[used], power_db[used], on_source, rows[used], table.notes)


def read_power_db(table: Table, slope_mv_db: float | None) -> Floats:
    if POWER in table or VOLTS not in table:
        table.require(POWER)
        return table.numbers(POWER)
    if slope_mv_db is None:
        raise InputError(
            f"{table.source} holds volts; give the log detector's slope with --slope-mv-db "
            "(25 for an AD8307)"
        )
    power_db = detector_db(table.numbers(VOLTS), slope_mv_db)
    if not np.ptp(power_db) < 150:
        raise InputError(f"{table.source}: the volts span over 150 dB; check --slope-mv-db")
    centred: Floats = power_db - np.median(power_db)  # A detector's zero means nothing.
    return centred


class Month(NamedTuple):
    phase_deg: Floats
    disc_k: Floats
    elevation_deg: Floats | None
    notes: tuple[str, ...]


def read_disc_temperatures(
    path: Path, hints: TimeHints, sheet: str | None, *, with_elevations: bool
) -> Month:
    """Times, where the table has them, give the phase."""
    columns = (TIME, DATE, _PHASE, _TEMPERATURE, ELEVATION)
    table = read_table(read_bytes(path), path, columns, example="time_utc,disc_k", sheet=sheet)
    table.require(_TEMPERATURE, *[ELEVATION] * with_elevations)
    # A phase column could count from the full Moon, or be the lit fraction; a time cannot mislead.
    if TIME in table or (DATE in table and _PHASE not in table):
        phase_deg = lunar_phase_deg(_ANYWHERE, read_times(table, hints))
        if _PHASE in table:
            phase_deg = _as_seen_from_the_site(phase_deg, table)
    else:
        table.require(_PHASE)
        phase_deg = table.numbers(_PHASE)
        table.note("The phase was taken to run from 0° at new Moon through 180° at full.")
    elevation_deg = table.numbers(ELEVATION) if with_elevations else None
    return Month(phase_deg, table.numbers(_TEMPERATURE), elevation_deg, table.notes)


def _as_seen_from_the_site(phase_deg: Floats, table: Table) -> Floats:
    """The table's own phases, if they differ from those of its times by no more than parallax."""
    try:
        given_deg = table.numbers(_PHASE)
    except InputError:
        return phase_deg
    gap_deg = (given_deg - phase_deg + 180) % 360 - 180
    return given_deg if np.all(np.abs(gap_deg) < _PARALLAX_DEG) else phase_deg


def read_attenuator_steps(path: Path, sheet: str | None) -> tuple[Floats, Floats, tuple[str, ...]]:
    """Attenuations in dB, the detector's volts at each, and notes."""
    columns = (_ATTENUATION, VOLTS)
    table = read_table(read_bytes(path), path, columns, example="attenuation_db,volts", sheet=sheet)
    table.require(*columns)
    # Attenuators are labelled with either sign.
    return np.abs(table.numbers(_ATTENUATION)), table.numbers(VOLTS), table.notes
