import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.files.command import MATERA, MOON_TABLE, refusal, result

HEADER, *ROWS = (line.split(",") for line in MOON_TABLE.read_text().splitlines())
TIMES = [datetime.fromisoformat(row[0].removesuffix("Z")) for row in ROWS]
VALUES = [list(map(float, row[1:])) for row in ROWS]


def table(headings=("time_utc",), cells=lambda when: [when]):
    rows = [[*cells(when), *values] for when, values in zip(TIMES, VALUES, strict=True)]
    return [[*headings, *HEADER[1:]], *rows]


def workbook(path, epoch=None, **sheets):
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "Hidden" else "visible"
        for row in rows:
            sheet.append(row)
    book.save(path / "book.xlsx")
    return path / "book.xlsx"


SAME = {
    "date-time cells": {"Moon": table()},
    "Mac calendar": {"Moon": table(), "epoch": CALENDAR_MAC_1904},
    "date and time cells": {"Moon": table(("Date", "UT"), lambda t: [t.date(), t.time()])},
    "a date in the first row only": {
        "Moon": table(("Date", "UT"), lambda t: [t.date() if t == TIMES[0] else None, t.time()])
    },
    "durations": {"Moon": table(cells=lambda t: [timedelta(hours=t.hour, minutes=t.minute)])},
    "unformatted clock times": {"Moon": table(cells=lambda t: [(t.hour + t.minute / 60) / 24])},
    "numbers as text": {"Moon": [HEADER, *ROWS]},
    "a title, off the corner": {"Moon": [["Moon", date(2016, 10, 13), time(19)], [], *table()]},
    "cover and hidden sheets": {"Cover": [["Site", "Matera"]], "Hidden": table(), "Moon": table()},
}


@pytest.mark.parametrize("sheets", SAME.values(), ids=SAME)
def test_a_workbook_gives_what_the_text_file_does(tmp_path, sheets):
    found = result("reduce", workbook(tmp_path, **sheets), MATERA, "--date 2016-10-13")
    assert found["gt_ref_dbk"] == pytest.approx(result("reduce", MOON_TABLE, MATERA)["gt_ref_dbk"])


def test_two_sheets_of_readings_need_a_choice(tmp_path):
    path = workbook(tmp_path, Early=table()[:3], Late=table())
    assert "'Early', 'Late'; choose one with --sheet" in refusal("reduce", path, MATERA)
    assert "no sheet 'Noon'" in refusal("reduce", path, MATERA, "--sheet Noon")
    assert result("reduce", path, MATERA, "--sheet early")["time_utc"] == "2016-10-13T19:25:30Z"


def test_a_message_names_sheet_and_row(tmp_path):
    rows = table()
    rows[3][2] = "#DIV/0!"
    path = workbook(tmp_path, Moon=[["Title"], [], *rows])
    assert "sheet 'Moon', row 6: '#DIV/0!' under 'on_dbm'" in refusal("reduce", path, MATERA)


def test_a_damaged_or_swollen_workbook_is_refused(tmp_path, save):
    path = workbook(tmp_path, Moon=table())
    assert "not a readable .xlsx" in refusal("reduce", save(path.read_bytes()[:900]), MATERA)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", bytes(17 << 20))
    assert "limit of 16 MiB" in refusal("reduce", path, MATERA)
