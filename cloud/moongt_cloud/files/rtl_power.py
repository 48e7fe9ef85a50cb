"""Logs of rtl_power: rows of `date, time, Hz low, Hz high, Hz step, samples, dB, dB, ...`."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from moongt_cloud.files.columns import DATE, TIME
from moongt_cloud.files.grid import Row
from moongt_cloud.files.numbers import parse_number
from moongt_cloud.files.table import Table
from moongt_cloud.files.text import decode_lines, quote
from moongt_cloud.files.times import TimeHints, read_times, spread_repeated_times
from moongt_cloud.radiometry.units import Floats, Mask
from moongt_cloud.small_dish.series import Series
from moongt_schemas.errors import InputError

_ROW = re.compile(
    r"""[ "]*(?P<date>\d[^,;\t"]{4,20})"?(?P<separator>[,;\t])
        [ "]*(?P<clock>\d\d?:\d\d[^,;\t"]{0,15})"?(?P=separator)""",
    re.VERBOSE,
)
_NO_VALUE = re.compile(r"(?i)[+-]?(?:nan|inf|1\.#)[\w()#$]*|n/a|")
"""What rtl_power prints for an empty bin, on Linux and on Windows."""
_LINES_TO_RECOGNISE = 20
_CARRIER_DB = 3


@dataclass(frozen=True)
class _Hop:
    row: Row
    """Its date and time."""
    low_hz: float
    bins_db: Floats


def is_rtl_power(data: bytes, path: Path) -> bool:
    if data.startswith(b"PK"):
        return False
    for line in decode_lines(data[: 1 << 14], path)[:_LINES_TO_RECOGNISE]:
        if match := _ROW.match(line):
            cells = [parse_number(cell) for cell in _cells(line, match)[:5]]
            band_hz = [cell[0] for cell in cells[:2] if cell]
            return len(cells) == 5 and len(band_hz) == 2 and 1e5 < band_hz[0] < band_hz[1]
    return False


def read_rtl_power(data: bytes, path: Path, hints: TimeHints) -> Series:
    """Each sweep's Unix time and mean power in dB, without the bins that hold interference."""
    notes: list[str] = []
    sweeps = _whole_sweeps(_sweeps(_hops(decode_lines(data, path), path)), path, notes)
    times = Table(str(path), ["date", "time"], (DATE, TIME), [sweep[0].row for sweep in sweeps])
    time_s = spread_repeated_times(times, read_times(times, hints), np.full(len(sweeps), True))
    notes += times.notes
    if hints.zone is None:
        notes.append("rtl_power writes the computer's local time.")
    spectra_db = np.array([np.concatenate([hop.bins_db for hop in sweep]) for sweep in sweeps])
    # A bin that is mostly empty is dropped; otherwise it is the sweep that has failed.
    spectra_db = spectra_db[:, np.isfinite(spectra_db).mean(axis=0) > 0.9]
    complete = np.isfinite(spectra_db).all(axis=1)
    if not spectra_db[complete].size:
        raise InputError(f"{path} holds no sweep with power in it; check the receiver")
    if not complete.all():
        notes.append(f"Left out {np.sum(~complete)} sweeps with empty bins.")
    spectra_db = spectra_db[complete]
    clean = _clean_bins(spectra_db)
    if not clean.all():
        notes.append(f"Left out {np.sum(~clean)} of {clean.size} frequency bins as interference.")
    power_db = 10 * np.log10(np.mean(10 ** (spectra_db[:, clean] / 10), axis=1))
    rows = np.array(times.row_numbers)
    return Series(time_s[complete], power_db, None, rows[complete], tuple(notes))


def _cells(line: str, match: re.Match[str]) -> list[str]:
    rest = line[match.end() :].replace('"', "").rstrip(" ,;\t")
    return [cell.strip() for cell in rest.split(match["separator"])]


def _hops(lines: list[str], path: Path) -> list[_Hop]:
    hops = []
    last = max(number for number, line in enumerate(lines, 1) if line.strip())
    for number, line in enumerate(lines, 1):
        if not re.match(r'[\s"]*\d', line):
            continue  # Blank rows, a header that someone added, or rtl_power's own messages.
        match = _ROW.match(line)
        cells = _cells(line, match) if match else []
        if number == len(lines) and len(cells) > 5 and _decimals(cells[-1]) < _decimals(cells[-2]):
            cells.pop()  # Cut off in a number, which leaves this sweep incomplete.
        if not match or len(cells) < 5:
            if number == last:
                break  # The program was stopped in the middle of a row.
            raise InputError(f"{path}, row {number}: not a whole rtl_power row; delete it")
        where = f"{path}, row {number}"
        row = Row(number, [match["date"].strip(), match["clock"].strip()])
        bins_db = _values(cells[4:], where)
        if np.any(np.isfinite(bins_db) & (np.abs(bins_db) > 300)):
            raise InputError(f"{where}: a power is beyond ±300 dB; check the decimal mark")
        hops.append(_Hop(row, float(_values(cells[:1], where)[0]), bins_db))
    return hops


def _decimals(cell: str) -> int:
    return len(cell.partition(".")[2])


def _values(cells: list[str], where: str) -> Floats:
    try:
        return np.array(cells, dtype=float)
    except ValueError:
        return np.array([_value(cell, where) for cell in cells])


def _value(cell: str, where: str) -> float:
    if _NO_VALUE.fullmatch(cell):
        return np.nan
    number = parse_number(cell)
    if number is None or number[1]:
        raise InputError(f"{where}: {quote(cell)} is not a number; correct it or delete the row")
    return number[0]


def _sweeps(hops: list[_Hop]) -> list[list[_Hop]]:
    """A band wider than the tuner's takes several rows, rising in frequency."""
    sweeps: list[list[_Hop]] = []
    for hop in hops:
        if sweeps and hop.low_hz > sweeps[-1][-1].low_hz:
            sweeps[-1].append(hop)
        else:
            sweeps.append([hop])
    return sweeps


def _whole_sweeps(sweeps: list[list[_Hop]], path: Path, notes: list[str]) -> list[list[_Hop]]:
    if not sweeps:
        raise InputError(f"{path} holds no whole rtl_power row")
    shapes = [tuple((hop.low_hz, len(hop.bins_db)) for hop in sweep) for sweep in sweeps]
    usual = Counter(shapes).most_common(1)[0][0]
    odd = [sweeps[at][0].row.number for at, shape in enumerate(shapes) if shape != usual]
    if len(odd) > max(2, len(sweeps) / 20):
        raise InputError(
            f"{path}, row {odd[0]}: the frequency range or bin count differs from the rest; "
            "keep one run of rtl_power in a file"
        )
    if odd:
        notes.append(f"Left out {len(odd)} incomplete sweeps, the first at row {odd[0]}.")
    return [sweep for sweep, shape in zip(sweeps, shapes, strict=True) if shape == usual]


def _clean_bins(spectra_db: Floats) -> Mask:
    """The source lifts all bins alike. Interference stands above its neighbours or flickers."""
    bandpass_db = np.median(spectra_db, axis=0)
    neighbours_db = sliding_window_view(np.pad(bandpass_db, 7, mode="reflect"), 15)
    steady = bandpass_db - np.median(neighbours_db, axis=1) > _CARRIER_DB
    change_db = spectra_db - bandpass_db
    flicker_db = np.std(change_db - np.median(change_db, axis=1, keepdims=True), axis=0)
    flickering = flicker_db > max(2 * np.median(flicker_db), 0.01)
    clean: Mask = ~(steady | flickering)
    return clean if clean.any() else ~clean
