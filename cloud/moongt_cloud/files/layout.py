"""Finds the table in a file: its header, and its rows among titles, comments and totals."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from moongt_cloud.files.columns import Column, squash
from moongt_cloud.files.grid import Grid, Row, grids
from moongt_cloud.files.numbers import parse_number
from moongt_cloud.files.table import Table
from moongt_cloud.files.text import quote
from moongt_schemas.errors import InputError

MAX_ROWS_ABOVE_HEADER = 200

_SUMMARY = re.compile(
    r"(?:grand|sub)?totals?|summe?|average|avg|mean|median|mittel(?:wert)?|min(?:imum)?"
    r"|max(?:imum)?|st(?:an)?d(?:ard)?(?:d?ev(?:iation)?)?|sd|sigma|count"
)
_RULE_OR_FENCE = re.compile(r"[-=:+|_ ]{3,}|(?:```|~~~).*")
_NOT_A_COMMENT = re.compile(r"#\d{1,4}|#N/A|#[A-Z/0]+[!?]")
"""A set's number, or a spreadsheet's error value."""
_SET_LABEL = re.compile(r"set ?\d+", re.IGNORECASE)


@dataclass
class _Header:
    grid: Grid
    row: Row
    known: int


def read_table(
    data: bytes, path: Path, columns: Sequence[Column], *, example: str, sheet: str | None = None
) -> Table:
    """The table whose header names most of `columns`. `example` is a header to suggest."""
    header = _best_header(data, path, columns, example, sheet)
    source = f"{path}, sheet {quote(header.grid.sheet)}" if header.grid.sheet else str(path)
    headings = header.row.cells
    rows = [row for row in header.grid.rows if not _is_decoration(row, headings)]
    if rows and _SET_LABEL.fullmatch(rows[0].cells[0]) and len(rows[0].cells) == len(headings) + 1:
        headings = ["", *headings]  # The empty corner cell is easily lost in pasting.
    if rows and header.grid.by_spaces and headings[0] == "#" and len(rows[0].cells) < len(headings):
        headings = headings[1:]  # A header written as a comment.
    if rows and _holds_units(rows[0]):
        units = chain(rows.pop(0).cells, [""] * len(headings))
        headings = [
            f"{name} [{unit.strip('[]()')}]" if unit.strip("[]()-") else name
            for name, unit in zip(headings, units, strict=False)
        ]
    table = Table(source, headings, _places(headings, columns, source), rows)
    _drop_footer(table)
    _check_shape(table, header.grid.by_spaces)
    return table


def _best_header(
    data: bytes, path: Path, columns: Sequence[Column], example: str, sheet: str | None
) -> _Header:
    candidates = list(grids(data, path))
    if sheet is not None:
        names = ", ".join(quote(grid.sheet) for grid in candidates if grid.sheet) or "none"
        candidates = [grid for grid in candidates if grid.sheet.casefold() == sheet.casefold()]
        if not candidates:
            raise InputError(f"{path} has no sheet {quote(sheet)}; its sheets are: {names}")
    headers = list(filter(None, (_find_header(grid, columns) for grid in candidates)))
    if not headers:
        raise InputError(
            f"{path} has no header that names its columns; put a row such as '{example}' above "
            "the readings"
        )
    best = max(headers, key=lambda header: header.known)
    rivals = [header.grid.sheet for header in headers if header.known >= min(best.known, 3)]
    if best.grid.sheet and len(rivals) > 1:
        raise InputError(
            f"{path} has readings on the sheets {', '.join(map(quote, rivals))}; "
            "choose one with --sheet"
        )
    return best


def _find_header(grid: Grid, columns: Sequence[Column]) -> _Header | None:
    top = list(islice(grid.rows, MAX_ROWS_ABOVE_HEADER))
    known = [_count_known(row, columns) for row in top]
    if max(known, default=0) < 2:
        return None
    place = known.index(max(known))
    below: Iterator[Row] = chain(top[place + 1 :], grid.rows)
    return _Header(grid._replace(rows=below), top[place], known[place])


def _count_known(row: Row, columns: Sequence[Column]) -> int:
    if any(map(_is_decimal, row.cells)):
        return 0
    headings = [cell for cell in row.cells[:100] if len(cell) < 80]
    return sum(any(map(column.matches, headings)) for column in columns)


def _is_decimal(cell: str) -> bool:
    return bool(re.fullmatch(r"[+-]?\d+[.,]\d+", cell))


def _places(headings: list[str], columns: Sequence[Column], source: str) -> dict[Column, int]:
    places: dict[Column, int] = {}
    for place, heading in enumerate(headings):
        column = next((column for column in columns if column.matches(heading)), None)
        if column is None:
            continue
        if column in places:
            raise InputError(
                f"{source}: both {quote(headings[places[column]])} and {quote(heading)} could be "
                f"{column.name}; rename or delete one of them"
            )
        places[column] = place
    return places


def _is_decoration(row: Row, headings: list[str]) -> bool:
    """A comment, a rule, a code fence, or the header again where files were joined."""
    return (
        (row.cells[0].startswith(("#", "//")) and not _NOT_A_COMMENT.fullmatch(row.cells[0]))
        or bool(_RULE_OR_FENCE.fullmatch(" ".join(row.cells)))
        or row.cells == headings
    )


def _holds_units(row: Row) -> bool:
    return not re.search(
        r"\d", re.sub(r"(?i)(?:utc|gmt) ?[+-][\d:]+|iso ?8601", "", "".join(row.cells))
    )


def _drop_footer(table: Table) -> None:
    """Totals, averages and remarks under the last reading are not readings."""
    dropped = []
    while table.rows and _is_footer(table.rows[-1]):
        dropped.append(table.rows.pop().number)
    if dropped:
        rows = f"row {dropped[0]}" if len(dropped) == 1 else f"rows {dropped[-1]} to {dropped[0]}"
        table.notes.append(f"Passed over {rows}: a summary or remark, not readings.")


def _is_footer(row: Row) -> bool:
    filled = list(filter(None, row.cells))
    if _SUMMARY.fullmatch(squash(filled[0])):
        return True
    return filled[0][0].isalpha() and not any(
        parse_number(cell) for cell in filled if not cell[0].isalpha()
    )


def _check_shape(table: Table, by_spaces: bool) -> None:
    if not table.rows:
        raise InputError(f"{table.source} has a header but no readings under it")
    width = len(table.header)
    for index, row in enumerate(table.rows):
        if by_spaces and len(row.cells) <= max(table.places.values()):
            raise table.error(index, "a cell is missing; put a dash in its place")
        if any(map(parse_number, row.cells[width:])):
            raise table.error(
                index,
                f"{len(row.cells)} cells under {width} headings; name every column, and if the "
                "numbers have decimal commas, separate the cells with semicolons",
            )
    used = table.places.values()
    if unused := [name for place, name in enumerate(table.header) if name and place not in used]:
        table.notes.append(f"Columns not used: {', '.join(map(quote, unused[:12]))}.")
