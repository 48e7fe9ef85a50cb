"""The sheets of an .xlsx workbook as rows of text."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, time, timedelta
from pathlib import Path
from typing import Any

from moongt_cloud.files.text import MAX_COLUMNS, MAX_LINES
from moongt_schemas.errors import InputError

MAX_UNPACKED_MIB = 16

Rows = list[tuple[int, list[str]]]


def read_sheets(data: bytes, path: Path) -> list[tuple[str, Rows]]:
    """The name and numbered rows of each visible sheet. Formulas give their saved results."""
    import openpyxl  # Slow to import, and most files are text.

    try:
        _check_archive(data, path)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions that we do not read.
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            return [(sheet.title, list(_rows(sheet, path))) for sheet in visible]
    except InputError:
        raise
    except Exception as error:  # openpyxl lets any error through when a file is damaged.
        raise InputError(
            f"{path} is not a readable .xlsx workbook ({type(error).__name__}); "
            "save it again as .xlsx or CSV"
        ) from None


def _check_archive(data: bytes, path: Path) -> None:
    # zipfile never unpacks more than a member's declared size, so the declared sizes are a bound.
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
    read = [member for member in members if not member.filename.startswith("xl/media/")]
    if sum(member.file_size for member in read) > MAX_UNPACKED_MIB << 20:
        raise InputError(
            f"{path} unpacks to more than the limit of {MAX_UNPACKED_MIB} MiB; "
            "save the sheet with the readings as CSV"
        )


def _rows(sheet: Any, path: Path) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # Some programs declare a wrong extent, which would cut the table.
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if number > 2**20:  # Excel's last row. openpyxl would count up to any number it finds.
            raise ValueError
        if any(value is not None for value in values[:MAX_COLUMNS]):
            if number > MAX_LINES:
                raise InputError(f"{path} has more than the limit of {MAX_LINES:,} rows; split it")
            yield number, [_text(value) for value in values[:MAX_COLUMNS]]


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):  # A clock time in a cell formatted as a duration.
        return str(value % timedelta(days=1))
    return str(value)
