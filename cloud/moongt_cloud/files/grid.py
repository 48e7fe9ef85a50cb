"""From a file to rows of text cells: each sheet of a workbook, or each way to split a text."""

import csv
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from moongt_cloud.files.text import MAX_COLUMNS, decode_lines
from moongt_cloud.files.workbook import read_sheets
from moongt_schemas.errors import InputError

MAX_TABLE_MIB = 16
MAX_LINE_CHARACTERS = 10_000

# A table copied from a PDF has single spaces between cells and inside them. These are the cells
# that hold one: "Set 1", "17 : 28", "2016-10-13 19:23", "5° elevation" and "Off-source [dBm]".
_SPACED_CELL = re.compile(
    r"""(?: set\ \d+
          | (?:\d+[-./]\d+[-./]\d+\ )? \d\d?(?:\ ?:\ ?\d\d){1,2} \S*
          | \d+\ ?°\ ?elevation
          | \S+ )
        (?: \ ?\[[^][]*\] | \ ?\([^()]*[a-z°][^()]*\) )*""",
    re.IGNORECASE | re.VERBOSE,
)
_QUOTED_CELL = re.compile(r'(?:^|[,;\t|]) *"[^"]*$')


class Row(NamedTuple):
    number: int
    """As an editor or spreadsheet shows it."""
    cells: list[str]

    def cell(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""


class Grid(NamedTuple):
    sheet: str
    """Empty for a text file."""
    rows: Iterator[Row]
    """Without the blank ones."""
    by_spaces: bool = False
    """Whether spaces part the cells, so that an empty one leaves no trace."""


def grids(data: bytes, path: Path) -> Iterator[Grid]:
    """Every way to see the file as a grid, the likeliest first."""
    if data.startswith(b"PK\x03\x04"):
        for name, rows in read_sheets(data, path):
            yield Grid(name, _tidy(iter(rows)))
        return
    if len(data) > MAX_TABLE_MIB << 20:
        raise InputError(f"{path} is larger than a table's limit of {MAX_TABLE_MIB} MiB; split it")
    lines = _join_wrapped_cells(decode_lines(data, path))
    for separator in "\t;,|":
        yield Grid("", _tidy(_split_lines(lines, _split_at(separator))))
    for split in (_split_at_gaps, _SPACED_CELL.findall):
        yield Grid("", _tidy(_split_lines(lines, split)), by_spaces=True)


def _join_wrapped_cells(lines: list[str]) -> list[tuple[int, str]]:
    """Numbered lines, with a quoted cell that holds line breaks made one line again."""
    joined: list[tuple[int, str]] = []
    index = 0
    while index < len(lines):
        line, extra = lines[index], 0
        if line.count('"') % 2 and _QUOTED_CELL.search(line[:MAX_LINE_CHARACTERS]):
            following = enumerate(lines[index + 1 : index + 20], 1)
            extra = next((count for count, text in following if text.count('"') % 2), 0)
        joined.append((index + 1, " ".join(lines[index : index + extra + 1])))
        index += extra + 1
    return joined


def _split_lines(
    lines: list[tuple[int, str]], split: Callable[[str], list[str]]
) -> Iterator[tuple[int, list[str]]]:
    for number, line in lines:
        # An overlong line stays one cell, which the reader then refuses or passes over as a title.
        yield number, split(line) if len(line) <= MAX_LINE_CHARACTERS else [line[:100]]


def _split_at(separator: str) -> Callable[[str], list[str]]:
    def split(line: str) -> list[str]:
        if '"' not in line:
            return line.split(separator)
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))

    return split


def _split_at_gaps(line: str) -> list[str]:
    return re.split(r"\s{2,}", line.strip())


def _tidy(rows: Iterator[tuple[int, list[str]]]) -> Iterator[Row]:
    for number, cells in rows:
        cells = [cell and _tidy_cell(cell) for cell in cells[:MAX_COLUMNS]]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(number, cells)


def _tidy_cell(cell: str) -> str:
    if not cell.isascii():
        cell = re.sub(r"[\u200b-\u200f\u202a-\u202e\u2060]", "", cell)
    # Exports write ="..." or a leading apostrophe to stop Excel from interpreting a cell.
    if cell.startswith('="') and cell.endswith('"'):
        cell = cell[2:-1]
    return " ".join(cell.split()).strip("'")
