"""The rows under a header, read column by column."""

from dataclasses import dataclass, field

import numpy as np

from moongt_cloud.files.columns import AS_IS, Column, squash
from moongt_cloud.files.grid import Row
from moongt_cloud.files.numbers import comma_may_group, is_missing, parse_number
from moongt_cloud.files.text import quote
from moongt_cloud.radiometry.units import Floats, Mask
from moongt_schemas.errors import InputError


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
