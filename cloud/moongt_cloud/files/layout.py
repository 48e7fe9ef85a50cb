"""Picks a table's readings out from among units, comments, totals and remarks."""

import re
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

from moongt_cloud.files.columns import Column, squash
from moongt_cloud.files.grid import Row
from moongt_cloud.files.header import Header, find_header
from moongt_cloud.files.numbers import parse_number
from moongt_cloud.files.table import Table
from moongt_cloud.files.text import quote
from moongt_schemas.errors import InputError

_SUMMARY = re.compile(
    r"(?:(?:grand|sub)?totals?|summe?|averages?|avg|means?|median?|mittel(?:wert)?|moyenne"
    r"|min(?:imum)?|max(?:imum)?|st(?:an)?d(?:ard)?(?:d?ev(?:iation)?)?|sd|sigma|count)(?:values?)?"
)
_RULE_OR_FENCE = re.compile(r"[-=:+|_ ]{3,}|(?:```|~~~).*")
_NOT_A_COMMENT = re.compile(r"#\d{1,4}|#{3,}|#N/A|#NV|#[A-Z/0]+[!?]")
"""A set's number, or what a spreadsheet shows in place of a value."""
_SET_LABEL = re.compile(r"set ?\d+", re.IGNORECASE)
_DIGIT = re.compile(r"\d")
_CLOCK = re.compile(r"\d ?: ?\d\d")


def read_table(
    data: bytes, path: Path, columns: Sequence[Column], *, example: str, sheet: str | None = None
) -> Table:
    """The table whose header names most of `columns`. `example` is a header to suggest."""
    header = find_header(data, path, columns, example, sheet)
    body = header.body
    source = f"{path}, sheet {quote(body.sheet)}" if body.sheet else str(path)
    rows = [row for row in body.rows if not _is_decoration(row, header.headings)]
    headings = _aligned(header, rows[0]) if rows else header.headings
    if rows and _holds_units(rows[0]):
        headings = _with_units(headings, rows.pop(0))
    table = Table(source, headings, columns, rows)
    _pass_over_remarks(table)
    _check_shape(table, body.by_spaces)
    return table


def _is_decoration(row: Row, headings: list[str]) -> bool:
    """A comment, a rule, a code fence, or the header again where files were joined."""
    first = row.cells[0]
    if first.startswith(("#", "//")):
        return len(row.cells) == 1 or not _NOT_A_COMMENT.fullmatch(first)
    return row.cells == headings or bool(_RULE_OR_FENCE.fullmatch(" ".join(row.cells)))


def _aligned(header: Header, first: Row) -> list[str]:
    headings = header.headings
    if _SET_LABEL.fullmatch(first.cells[0]) and len(first.cells) == len(headings) + 1:
        return ["", *headings]  # The empty corner cell is easily lost in pasting.
    if header.body.by_spaces and headings[0] == "#" and len(first.cells) < len(headings):
        return headings[1:]  # A header written as a comment.
    return headings


def _holds_units(row: Row) -> bool:
    text = re.sub(r"(?i)(?:utc|gmt) ?[+-][\d:]+|iso ?8601", "", "".join(row.cells))
    return len(row.cells) > 1 and not _DIGIT.search(text)


def _with_units(headings: list[str], row: Row) -> list[str]:
    units = chain(row.cells, [""] * len(headings))
    return [
        f"{name} [{unit.strip('[]()')}]" if unit.strip("[]()-") else name
        for name, unit in zip(headings, units, strict=False)
    ]


def _pass_over_remarks(table: Table) -> None:
    """Drops section titles, averages, unfilled rows of a form, and sums worked out underneath."""
    places = table.places

    def filled(row: Row) -> int:
        return sum(bool(_DIGIT.search(row.cell(place))) for place in places)

    def label(row: Row) -> str:
        first = next(filter(None, row.cells))
        return first if first[0].isalpha() else ""

    def timed(row: Row) -> bool:
        return any(map(_CLOCK.search, row.cells))

    def is_reading(row: Row) -> bool:
        if label(row) and _SUMMARY.fullmatch(squash(label(row))):
            return False
        return timed(row) or filled(row) > 0

    rows = list(filter(is_reading, table.rows))
    while rows and label(rows[-1]) and not timed(rows[-1]) and filled(rows[-1]) < filled(rows[0]):
        rows.pop()
    if dropped := sorted(set(table.row_numbers) - {row.number for row in rows}):
        listed = ", ".join(map(str, dropped[:8])) + (" and more" if dropped[8:] else "")
        table.note(f"Passed over row{'s' * (len(dropped) > 1)} {listed}: not readings.")
    table.rows = rows


def _check_shape(table: Table, by_spaces: bool) -> None:
    if not table.rows:
        raise InputError(f"{table.source} has a header but no readings under it")
    width, last = len(table.header), max(table.places, default=0)
    for index, row in enumerate(table.rows):
        if by_spaces and len(row.cells) <= last:
            raise table.error(index, "a cell is missing; put a dash in its place")
        # What stands beyond an empty cell or a label is a note in the margin.
        if parse_number(row.cell(width)):
            raise table.error(
                index,
                f"{len(row.cells)} cells under {width} headings; name every column, and if the "
                "numbers have decimal commas, separate the cells with semicolons",
            )
