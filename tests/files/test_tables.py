"""One table, saved in many ways, gives the same readings or one line naming row and cause."""

import re
from datetime import UTC, date, datetime

import numpy as np
import pytest

from moongt_cloud.files.readings import read_readings
from moongt_cloud.files.times import TimeHints
from moongt_schemas.errors import InputError

HEADER = "time_utc,elevation_deg,on_dbm,off_dbm,ref_dbm\n"
BODY = """\
2016-10-13 19:23,40.30,-79.26,-82.87,-81.48
2016-10-13 19:28,40.66,-79.38,-82.90,-81.50
2016-10-13 19:31,40.75,-79.28,-82.87,-81.49
"""
CLEAN = HEADER + BODY
PAPER = """\
Table 6: Measurement results with Moon as a source

\tTime (UTC) [hh:mm]\tElevation [°]\tOn-source [dBm]\tOff-source [dBm]\t5° elevation [dBm]
Set 1\t19:23\t40.30\t-79.26\t-82.87\t-81.48
Set 2\t19 : 28\t40.66\t-79.38\t-82.90\t-81.50
Set 3\t19:31\t40.75\t-79.28\t-82.87\t-81.49
"""
CODES = "utf-8-sig utf-16 utf-16-le utf-16-be utf-32 cp1252 cp437 mac-roman gbk"
GERMAN = CLEAN.replace(",", ";").replace(".", ",").replace("2016-10-13", "13.10.2016")


def each_line(text, form):
    return "".join(form.format(line) + "\n" for line in text.splitlines())


def read(path):
    return read_readings(path, TimeHints(first_date=date(2016, 10, 13)))


def assert_same(sets):
    minutes = (sets.time_s - datetime(2016, 10, 13, 19, tzinfo=UTC).timestamp()) / 60
    found = [minutes, sets.elevation_deg, sets.on_dbm, sets.off_dbm, sets.ref_dbm]
    wanted = [
        [23, 28, 31],
        [40.3, 40.66, 40.75],
        [-79.26, -79.38, -79.28],
        [-82.87, -82.9, -82.87],
        [-81.48, -81.5, -81.49],
    ]
    np.testing.assert_allclose(found, wanted, atol=1e-4)


SAME = {
    "clean": CLEAN,
    "paper": PAPER,
    "paper from a PDF": PAPER.replace("\t", " "),
    "paper without its corner": PAPER.replace("\tTime", "Time"),
    **{code: PAPER.encode(code) for code in CODES.split()},
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "German": GERMAN,
    "Excel's sep line": "sep=;\n" + GERMAN,
    "quoted decimal commas": each_line(GERMAN.replace(";", '","'), '"{}"'),
    "aligned with spaces": CLEAN.replace(",", "    "),
    "Markdown": each_line((HEADER + "---,---,---,---,---\n" + BODY).replace(",", " | "), "| {} |"),
    "capitals": CLEAN.upper(),
    "true minus signs": CLEAN.replace(",-", ",−"),
    "accounting negatives": re.sub(r",-([\d.]+)", r",(\1)", CLEAN),
    "units in the cells": re.sub(r"(,-[\d.]+)", r"\1 dBm", CLEAN),
    "units under the header": "Time,Elevation,On,Off,Ref\nUTC,deg,dBm,dBm,dBm\n" + BODY,
    "blank rows and columns": each_line(CLEAN, ",,,,,,,\n,{},,"),
    "title and settings": "Moon test,,\nDate,2016-10-13\nElevation,40.3\nOn call,Time\n\n" + CLEAN,
    "comments": f"# by hand\n#{HEADER}# cloudy\n{BODY}",
    "header repeated": CLEAN.replace("2016-10-13 19:31", HEADER + "2016-10-13 19:31"),
    "wrapped headings": 'Time,"Elevation\n[°]","On-source\n[dBm]",Off source,Cold sky 5°\n' + BODY,
    "header of two rows": "Time,Elevation,Power [dBm],,\n,,On,Off,Ref\n" + BODY,
    "averages underneath": CLEAN + "\nAverage,40.57,-79.31,-82.88,-81.49\nStd dev,0.2,0.1,0,0\n",
    "sums underneath": CLEAN + "\nY factor,2.27\nG/T [dB/K],36.5,at 5°\nChecked by the shift\n",
    "unfilled rows of a form": PAPER + "Set 4\t\t\t\t\t\nSet 5\n",
    "formulas filled down": HEADER[:-1] + ",Y\n" + each_line(BODY, "{},2.3") + ",,,,,#DIV/0!\n",
    "section title": CLEAN.replace("2016-10-13 19:28", "After the break\n2016-10-13 19:28"),
    "notes in the margin": each_line(CLEAN, "{},,Latitude,40.649"),
    "a remark over two lines": HEADER[:-1] + ",notes\n" + each_line(BODY, '{},"thin, high\ncloud"'),
    "local time beside UTC": "Local time," + HEADER + each_line(BODY, "21:23,{}"),
    "milliwatts beside dBm": "Time,El,On-source [dBm],Off,Ref,On-source [mW]\n"
    + each_line(BODY, "{},1.2e-8"),
    "differences beside": HEADER[:-1] + ",On-Off [dB],On/Off\n" + each_line(BODY, "{},3.6,2.3"),
    "reference elevation beside": HEADER[:-1] + ",Ref elevation [°]\n" + each_line(BODY, "{},5"),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_the_same_readings(save, content):
    assert_same(read(save(content)).readings)


@pytest.mark.parametrize(
    "header", ["Time,El,On [pW],Off (pW),ref_pw", "Time,El,Power [pW]\n,,On,Off,Ref"]
)
def test_linear_powers_are_converted(save, header):
    body = re.sub(r",(-[\d.]+)", lambda m: f",{10 ** (float(m[1]) / 10 + 9):.6f}", BODY)
    assert_same(read(save(f"{header}\n{body}")).readings)


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (SAME["averages underneath"], "Passed over rows 6, 7"),
        (SAME["section title"], "Passed over row 3"),
        (CLEAN.replace("ref_dbm", "low"), "Columns not used: 'low'"),
        (CLEAN.replace("_dbm", ""), "taken as decibels"),
        (CLEAN.replace("_utc", ""), "taken as UTC"),
        (CLEAN.replace("-81.50", "n/a"), "No reference in 1 of the sets, first in row 3"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_assumed_or_passed_over_is_said(save, content, note):
    assert read(save(CLEAN)).notes == ()
    assert note in " ".join(read(save(content)).notes)


@pytest.mark.parametrize("heading", ["7.5° elevation [dBm]", "Ref 7,5°", "Ref (7.5 deg)"])
def test_a_heading_can_give_the_reference_elevation(save, heading):
    assert read(save(GERMAN.replace("ref_dbm", heading))).reference_elevation_deg == 7.5


REFUSED = {
    "is empty": " \n",
    "header but no readings": HEADER,
    "no header that names": BODY,
    "no column for off_dbm": CLEAN.replace("off_dbm", "other"),
    "both 'On' and 'Moon'": CLEAN.replace("on_dbm", "On").replace("ref_dbm", "Moon"),
    "unit of 'On \\[K\\]'": CLEAN.replace("on_dbm", "On [K]"),
    "unit of 'Ref \\[°\\]'": CLEAN.replace("ref_dbm", "Ref [°]"),
    "row 3: '-79.3B' under 'on_dbm'|row 3: the unit 'B'": CLEAN.replace("-79.38", "-79.3B"),
    "row 3: '#VALUE!' under 'on_dbm' is not a number": CLEAN.replace("-79.38", "#VALUE!"),
    "row 3: no value under 'on_dbm'": CLEAN.replace("-79.38", ""),
    "row 3: the on reading of 79.38": CLEAN.replace("-79.38", "79.38"),
    "row 3: '-7938' .* out of range": CLEAN.replace("-79.38", "-7938"),
    "row 2: the reference reading is 164 dB above": CLEAN.replace(",-81", ",81"),
    "row 2: 9 cells under 5 headings": CLEAN.replace(".", ","),
    "row 3: a cell is missing": CLEAN.replace("-79.38,", "").replace(",", "  "),
    "row 4: no value under 'off_dbm'": CLEAN[:-15],
    "row 7: no value under": PAPER + "Set 4\t19:33\n",
    "row 3: the time is missing": CLEAN.replace("2016-10-13 19:28", ""),
    "row 3: the spreadsheet cut the time": CLEAN.replace("2016-10-13 19:28", "########"),
    "row 4: this reading is 24 hours from that in row 2": CLEAN.replace("13 19:31", "14 19:31"),
    "row 2: this is binary": HEADER + "\0\1\2",
    "old or password-protected Excel": b"\xd0\xcf\x11\xe0" + bytes(100),
    "a PDF": b"%PDF-1.7",
}


@pytest.mark.parametrize(("cause", "content"), REFUSED.items(), ids=REFUSED)
def test_a_wrong_table_is_refused(save, cause, content):
    with pytest.raises(InputError, match=cause):
        read(save(content))


def test_size_limits(save, tmp_path):
    with pytest.raises(InputError, match="200,000 rows"):
        read(save(HEADER + "1\n" * 200_001))
    with pytest.raises(InputError, match="limit of 16 MiB"):
        read(save(CLEAN + " " * (16 << 20)))
    with (tmp_path / "large").open("wb") as file:
        file.truncate(65 << 20)
    with pytest.raises(InputError, match="limit of 64 MiB"):
        read(tmp_path / "large")


def test_a_message_holds_no_control_characters(save):
    with pytest.raises(InputError) as refusal:
        read(save(CLEAN.replace("-79.38", "\x1b[2J" + "x" * 5000)))
    assert str(refusal.value).isprintable()
    assert len(str(refusal.value)) < 400
