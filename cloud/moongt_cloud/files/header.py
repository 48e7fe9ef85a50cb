"""Finds the row that names a table's columns, under whatever stands above it."""

import re
from collections.abc import Sequence
from itertools import chain, islice, pairwise, zip_longest
from pathlib import Path
from typing import NamedTuple

from moongt_cloud.files.columns import Column, recognise
from moongt_cloud.files.grid import Grid, Row, grids
from moongt_cloud.files.text import quote
from moongt_schemas.errors import InputError

MAX_ROWS_ABOVE_HEADER = 200

_DECIMAL = re.compile(r"[+-]?\d+[.,]\d+")
_UNIT = re.compile(r"\[[^][]*\]|\([^()]*\)")


class Header(NamedTuple):
    headings: list[str]
    known: int
    """How many of the wanted columns it names."""
    body: Grid
    """What lies under it."""


def find_header(
    data: bytes, path: Path, columns: Sequence[Column], example: str, sheet: str | None
) -> Header:
    """The header that names most of `columns`. `example` is one to suggest if there is none."""
    candidates = list(grids(data, path))
    if sheet is not None:
        names = ", ".join(quote(grid.sheet) for grid in candidates if grid.sheet) or "none"
        candidates = [grid for grid in candidates if grid.sheet.casefold() == sheet.casefold()]
        if not candidates:
            raise InputError(f"{path} has no sheet {quote(sheet)}; its sheets are: {names}")
    found = [header for grid in candidates if (header := _header_of(grid, columns))]
    headers = [header for header in found if header.known > 1]
    if not headers:
        seen = [header.headings[:12] for header in found if len(header.headings) > 1]
        unknown = f" (too few of {', '.join(map(quote, seen[0]))} are known)" if seen else ""
        raise InputError(
            f"{path} has no header that names its columns{unknown}; put a row such as "
            f"'{example}' above the readings, with one reading to a row"
        )
    best = max(headers, key=lambda header: header.known)
    rivals = [header.body.sheet for header in headers if header.known >= min(best.known, 3)]
    if best.body.sheet and len(rivals) > 1:
        raise InputError(
            f"{path} has readings on the sheets {', '.join(map(quote, rivals[:12]))}; "
            "choose one with --sheet"
        )
    return best


def _header_of(grid: Grid, columns: Sequence[Column]) -> Header | None:
    top = list(islice(grid.rows, MAX_ROWS_ABOVE_HEADER))
    known = [_count_known(row.cells, columns) for row in top]
    choices = []
    for place, (upper, lower) in enumerate(pairwise(top), 1):
        if known[place - 1] and known[place] and not re.search(r"\d", "".join(upper.cells)):
            headings = _stacked(upper, lower)
            choices.append((_count_known(headings, columns), place, headings))
    choices += [(known[place], place, row.cells) for place, row in enumerate(top)]
    count, place, headings = max(choices, key=lambda choice: choice[0], default=(0, 0, []))
    if not count or (grid.by_spaces and _has_another_separator(headings, top[place + 1 :])):
        return None
    return Header(headings, count, grid._replace(rows=chain(top[place + 1 :], grid.rows)))


def _has_another_separator(headings: list[str], below: list[Row]) -> bool:
    """Spaces cut "Power on Moon,Power off Moon" into many known words, but not the rows below."""
    uncut = all(len(row.cells) < len(headings) for row in below)
    return uncut and bool(re.search("[,;]", "".join(headings)))


def _stacked(upper: Row, lower: Row) -> list[str]:
    """A header of two rows, such as "Power [dBm]" in a merged cell over "On" and "Off"."""
    headings, unit = [], ""
    for above, below in zip_longest(upper.cells, lower.cells, fillvalue=""):
        if above:
            unit = "".join(_UNIT.findall(above))
        inherits = below and not _UNIT.search(below)
        headings.append(f"{below} {unit}".strip() if inherits else below or above)
    return headings


def _count_known(cells: list[str], columns: Sequence[Column]) -> int:
    """None count in a row of readings or settings, where a number follows a name."""
    named = {
        place: column
        for place, cell in enumerate(cells)
        if len(cell) < 80 and re.search(r"[^\W\d]", cell) and (column := recognise(cell, columns))
    }
    if not named or any(map(_DECIMAL.fullmatch, cells[min(named) : max(named) + 2])):
        return 0
    return len(set(named.values()))
