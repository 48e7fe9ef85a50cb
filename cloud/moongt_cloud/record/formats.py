"""Writes rows as CSV, ECSV or JSON Lines, one at a time, so that any number fits in memory."""

import csv
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TextIO, get_args

from pydantic import BaseModel

from moongt_cloud.record.replacing import replacing
from moongt_schemas.errors import InputError

_Writer = Callable[[TextIO, type[BaseModel], Iterable[BaseModel]], None]

_UNITS = {
    "deg": "deg",
    "rad": "rad",
    "s": "s",
    "jy": "Jy",
    "db": "dB",
    "dbm": "dB(mW)",
    "dbk": "dB(1/K)",
}
# Where a spreadsheet could see a cell begin: in some countries it splits at semicolons.
_FORMULA = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[=+\-@])""")
_NUMBER_OR_DATE = re.compile(r"\s*[\d.][\d.,:/eE%+\- ]*|true|false", re.IGNORECASE)


def write_rows(path: Path, model: type[BaseModel], rows: Iterable[BaseModel]) -> int:
    """The file's suffix chooses the format. Returns the number of rows."""
    writers: dict[str, _Writer] = {".csv": _csv, ".ecsv": _ecsv, ".jsonl": _json_lines}
    write = writers.get(path.suffix.lower())
    if write is None:
        raise InputError(f"cannot tell the format of {path}; end it in .csv, .ecsv or .jsonl")
    count = 0

    def counted() -> Iterable[BaseModel]:
        nonlocal count
        for row in rows:
            count += 1
            yield row

    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        write(file, model, counted())
    return count


def _json_lines(file: TextIO, _model: type[BaseModel], rows: Iterable[BaseModel]) -> None:
    file.writelines(row.model_dump_json() + "\n" for row in rows)


def _csv(file: TextIO, model: type[BaseModel], rows: Iterable[BaseModel]) -> None:
    file.write("\ufeff")  # Without it Excel reads a legacy code page.
    writer = csv.writer(file)
    writer.writerow(model.model_fields)
    writer.writerows(map(_as_text, row.model_dump(mode="json").values()) for row in rows)


def _as_text(value: object) -> object:
    """An apostrophe keeps a spreadsheet from running text, or from making 007 a number."""
    if not isinstance(value, str):
        return value
    return f"'{value}" if _NUMBER_OR_DATE.fullmatch(value) else _FORMULA.sub(r"\1'", value)


def _ecsv(file: TextIO, model: type[BaseModel], rows: Iterable[BaseModel]) -> None:
    from astropy.table import Column, Table  # Slow to import.

    columns = [
        Column(
            name=name,
            dtype=_type_of(field.annotation),
            unit=_UNITS.get(name.rpartition("_")[2]),
            description=field.description,
        )
        for name, field in model.model_fields.items()
    ]
    Table(columns).write(file, format="ascii.ecsv")
    writer = csv.writer(file, delimiter=" ", quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    for row in rows:
        values = row.model_dump(mode="json").values()
        # A reader would take a line of text that begins with # for a comment.
        writer.writerow(" ".join(v.splitlines()) if isinstance(v, str) else v for v in values)


def _type_of(annotation: object) -> type:
    options = get_args(annotation) or (annotation,)
    if any(isinstance(option, int) for option in options):  # A literal, such as the version.
        return int
    return next((kind for kind in (bool, int, float) if kind in options), str)
