"""Finds a table's header and rows in a file, and reads its columns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path

import numpy as np

from moongt_cloud.files.columns import AS_IS, Column, squash
from moongt_cloud.files.grid import Grid, Row, grids
from moongt_cloud.files.numbers import comma_may_group, is_missing, parse_number
from moongt_cloud.files.text import quote
from moongt_cloud.radiometry.units import Floats, Mask
from moongt_schemas.errors import InputError

MAX_ROWS_ABOVE_HEADER = 200

_SUMMARY = re.compile(
    r"(?:grand|sub)?totals?|summe?|average|avg|mean|median|mittel(?:wert)?|min(?:imum)?"
    r"|max(?:imum)?|st(?:an)?d(?:ard)?(?:d?ev(?:iation)?)?|sd|sigma|count"
)
_RULE_OR_FENCE = re.compile(r"[-=:+|_ ]{3,}|(?:```|~~~).*")
_SET_LABEL = re.compile(r"set ?\d+", re.IGNORECASE)


@dataclass
class Table:
    """The rows under a header, with the place of each column that was recognised."""

    source: str
    """The file and sheet, for messages."""
    header: list[str]
    places: dict[Column, int]
    rows: list[Row]
    notes: list[str] = field(default_factory=list)
    """What was passed over or assumed, which the user should hear of."""

    def __contains__(self, column: Column) -> bool:
        return column in self.places

    @property
    def row_numbers(self) -> list[int]:
        return [row.number for row in self.rows]

    def heading(self, column: Column) -> str:
        return self.header[self.places[column]]

    def cells(self, column: Column) -> list[str]:
        place = self.places[column]
        return [row.cells[place] if place < len(row.cells) else "" for row in self.rows]

    def error(self, index: int, problem: str) -> InputError:
        return InputError(f"{self.source}, row {self.rows[index].number}: {problem}")

    def require(self, *columns: Column) -> None:
        if missing := [column.name for column in columns if column not in self]:
            found = ", ".join(map(quote, filter(None, self.header[:12])))
            raise InputError(
                f"{self.source} has no column for {' or '.join(missing)}; its headings are "
                f"{found}. Add the column, or give it that name"
            )

    def numbers(self, column: Column, *, optional: bool = False) -> Floats:
        """The column in its own unit. Where it is optional, an empty cell gives NaN."""
        if optional and column not in self:
            return np.full(len(self.rows), np.nan)
        heading, cells = quote(self.heading(column)), self.cells(column)
        parsed = [self._number(index, cell, heading, optional) for index, cell in enumerate(cells)]
        raw = np.array([value for value, _ in parsed])
        unit = self._unit(column, [unit for _, unit in parsed])
        convert = column.units.get(unit, AS_IS)
        low, high = column.limits
        with np.errstate(all="ignore"):
            values, thousandfold = convert(raw), convert(raw * 1000)
        for index in np.flatnonzero(~np.isnan(raw) & ~((low <= values) & (values <= high)))[:1]:
            raise self.error(
                int(index),
                f"{quote(cells[index])} under {heading} is out of range ({column.name} runs from "
                f"{low:g} to {high:g}); check its unit and decimal mark",
            )
        self._refuse_doubtful_commas(cells, (low <= thousandfold) & (thousandfold <= high))
        return values

    def _number(self, index: int, cell: str, heading: str, optional: bool) -> tuple[float, str]:
        if number := parse_number(cell):
            return number
        if not is_missing(cell):
            raise self.error(index, f"{quote(cell)} under {heading} is not a number; correct it")
        if not optional:
            raise self.error(index, f"no value under {heading}; fill it in or delete the row")
        return np.nan, ""

    def _unit(self, column: Column, typed_units: list[str]) -> str:
        """The one unit that the heading and the cells agree on."""
        heading = self.heading(column)
        known = ", ".join(filter(None, column.units))
        unit = column.unit_in(heading)
        if unit and unit not in column.units:
            raise InputError(
                f"{self.source}: the unit of {quote(heading)} is not known; use one of {known}"
            )
        for index, typed in enumerate(typed_units):
            if not typed:
                continue
            unit = squash(typed) if unit is None else unit
            if squash(typed) not in column.units or (
                column.units[squash(typed)] is not column.units.get(unit, AS_IS)
            ):
                raise self.error(index, f"the unit {quote(typed)} does not fit {quote(heading)}")
        return unit or ""

    def _refuse_doubtful_commas(self, cells: list[str], could_be_larger: Mask) -> None:
        with_comma = [index for index, cell in enumerate(cells) if "," in cell]
        if with_comma and all(comma_may_group(cells[i]) and could_be_larger[i] for i in with_comma):
            raise self.error(
                with_comma[0],
                f"the comma in {quote(cells[with_comma[0]])} may mark decimals or thousands; "
                "write the column with a decimal point and no grouping",
            )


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
    if rows and _holds_units(rows[0]):
        units = chain(rows.pop(0).cells, [""] * len(headings))
        headings = [
            f"{name} [{unit.strip('[]()')}]" if unit.strip("[]()-") else name
            for name, unit in zip(headings, units, strict=False)
        ]
    table = Table(source, headings, _places(headings, columns, source), rows)
    _drop_footer(table)
    _check_shape(table)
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
    return _Header(Grid(grid.sheet, below), top[place], known[place])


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
        bool(re.match(r"#(?:$|[ #]|[^\d]*[a-z])|//", row.cells[0]))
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


def _check_shape(table: Table) -> None:
    if not table.rows:
        raise InputError(f"{table.source} has a header but no readings under it")
    width = len(table.header)
    for index, row in enumerate(table.rows):
        if any(map(parse_number, row.cells[width:])):
            raise table.error(
                index,
                f"{len(row.cells)} cells under {width} headings; name every column, and if the "
                "numbers have decimal commas, separate the cells with semicolons",
            )
    used = table.places.values()
    if unused := [name for place, name in enumerate(table.header) if name and place not in used]:
        table.notes.append(f"Columns not used: {', '.join(map(quote, unused[:12]))}.")
