"""The rows under a header, read column by column."""

from collections.abc import Sequence

import numpy as np

from moongt_cloud.files.columns import AS_IS, Column, recognise, squash
from moongt_cloud.files.grid import Row
from moongt_cloud.files.numbers import comma_may_group, is_missing, parse_number
from moongt_cloud.files.text import quote
from moongt_cloud.radiometry.units import Floats, Mask
from moongt_schemas.errors import InputError


class Table:
    """The rows under a header. `source` names the file and sheet in messages."""

    def __init__(
        self, source: str, header: list[str], columns: Sequence[Column], rows: list[Row]
    ) -> None:
        self.source, self.header, self.rows = source, header, rows
        self._places: dict[Column, list[int]] = {}
        for place, heading in enumerate(header):
            if column := recognise(heading, columns):
                self._places.setdefault(column, []).append(place)
        self._read: set[int] = set()
        self._notes: list[str] = []

    def __contains__(self, column: Column) -> bool:
        return column in self._places

    @property
    def places(self) -> list[int]:
        """Of every column that was recognised."""
        return [place for places in self._places.values() for place in places]

    @property
    def row_numbers(self) -> list[int]:
        return [row.number for row in self.rows]

    @property
    def notes(self) -> tuple[str, ...]:
        """What has been passed over or assumed, which the user should hear of."""
        unread = [name for place, name in enumerate(self.header) if place not in self._read]
        listed = ", ".join(map(quote, list(filter(None, unread))[:12]))
        return (*self._notes, f"Columns not used: {listed}.") if listed else tuple(self._notes)

    def note(self, text: str) -> None:
        if text not in self._notes:
            self._notes.append(text)

    def heading(self, column: Column) -> str:
        return self.header[self._place(column)]

    def cells(self, column: Column) -> list[str]:
        place = self._place(column)
        self._read.add(place)
        return [row.cell(place) for row in self.rows]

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

    def _place(self, column: Column) -> int:
        places = self._places[column]
        headings = [self.header[place] for place in places]
        if (chosen := column.choose(headings)) is None:
            raise InputError(
                f"{self.source}: both {quote(headings[0])} and {quote(headings[1])} could be "
                f"{column.name}; rename or delete one of them"
            )
        return places[chosen]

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
        if unit is not None and unit not in column.units:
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
        if unit is None and "dbm" in column.units:
            self.note("Powers without a unit were taken as decibels.")
        return unit or ""

    def _refuse_doubtful_commas(self, cells: list[str], could_be_larger: Mask) -> None:
        with_comma = [index for index, cell in enumerate(cells) if "," in cell]
        if with_comma and all(comma_may_group(cells[i]) and could_be_larger[i] for i in with_comma):
            raise self.error(
                with_comma[0],
                f"the comma in {quote(cells[with_comma[0]])} may mark decimals or thousands; "
                "write the column with a decimal point and no grouping",
            )
