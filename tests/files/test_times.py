from datetime import UTC, date, datetime

import pytest

from moongt_cloud.files.series import read_series
from moongt_cloud.files.stamps import parse_zone
from moongt_cloud.files.times import TimeHints
from moongt_schemas.errors import InputError

INSTANT_S = datetime(2016, 10, 13, 19, 23, tzinfo=UTC).timestamp()


@pytest.fixture
def series(save):
    def series(*cells, heading="time", day=None, zone=None):
        text = "".join(f"{cell}\t-80\n" for cell in cells)
        hints = TimeHints(day and date.fromisoformat(day), zone and parse_zone(zone))
        return read_series(save(f"{heading}\tpower_dbm\n{text}"), hints)

    return series


@pytest.mark.parametrize(
    "text",
    [
        "2016-10-13T19:23:00Z",
        "2016-10-13t19:23:00.000z",
        "2016-10-13 21:23:00+02:00",
        "2016-10-13 14:23:00 -0500",
        "2016-10-13 21:23 CEST",
        "2016-10-13_19-23-00",
        "2016/10/13 19:23 UTC",
        "20161013T192300Z",
        "2016-287T19:23:00",
        "2016:287:19:23:00",
        "13/10/2016 19:23",
        "13/10/16 19:23",
        "13/10/2016 19.23.00",
        "13.10.2016 19.23",
        "13.10.16 19:23:00,0",
        "10/13/2016 7:23:00 PM",
        "10/13/16, 7:23\u202fp.m.",
        "13-Oct-16 19:23",
        "October 13th, 2016 at 7:23 pm",
        "Thu Oct 13 19:23:00 UTC 2016",
        "Thu, 13 Oct 2016 19:23:00 GMT",
        "Donnerstag, 13. Oktober 2016 19:23 Uhr",
        "13 octobre 2016 19h23",
        "19:23 13.10.2016",
        "2016年10月13日 19:23",
        "2016/10/13 下午7:23",
        "2016. 10. 13. 오후 7:23:00",
        "1476386580",
        "1476386580000",
        "42656.807638889",
    ],
)
def test_spellings_of_one_instant(series, text):
    assert series(text).time_s == pytest.approx([INSTANT_S], abs=1e-3, rel=0)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Date\tTime", "13.10.2016\t19:23"),
        ("Date\tTime", "2016-10-13 00:00:00\t1899-12-30 19:23:00"),
        ("Date\tTime", "2016-10-13 19:23:00\t19:23:00"),
        ("Date\tTime", "42656\t0.807638889"),
        ("Time (UTC+2)", "2016-10-13 21:23"),
        ("Time [CEST]", "2016-10-13 21:23"),
        ("Datum\tZeit (UTC-3:30)", "2016-10-13\t15:53"),
    ],
)
def test_columns_and_headings(series, heading, cells):
    assert series(cells, heading=heading).time_s == pytest.approx([INSTANT_S], abs=1e-3, rel=0)


def test_clock_times_run_on_past_midnight(series):
    for found in (series("23:59", "00:01", day="2016-10-13"), series("13.10.2016 23:59", "0:01")):
        assert list(found.time_s - INSTANT_S) == [276 * 60, 278 * 60]


def test_a_named_zone_keeps_summer_time(series):
    assert series("2016-10-13 21:23", zone="Europe/Rome").time_s[0] == INSTANT_S


def test_what_settles_the_order_of_day_and_month(series):
    april_3 = series("2016-04-03 10:00").time_s[0]
    assert series("03/04/2016 10:00", day="2016-04-03").time_s[0] == april_3
    assert series("04/03/2016 10:00", "04/13/2016 10:00").time_s[0] == april_3
    assert series("04/03/2016 10:00", heading="Date (mm/dd/yyyy)").time_s[0] == april_3
    assert series("16/04/03 10:00", day="2016-04-03").time_s[0] == april_3
    assert "read as 2013-10-16" in series("16/10/13 19:23").notes[0]


@pytest.mark.parametrize(
    ("cells", "options", "cause"),
    [
        (["03/04/2016 10:00"], {}, "row 2: .* could be 2016-03-04 or 2016-04-03"),
        (["13/10/2016 10:00", "10/14/2016 10:00"], {}, "row 3: .* written like the others"),
        (["2016-02-30 10:00"], {}, "row 2: .* not a date"),
        (["2016-10-13 10:00"], {"day": "2016-10-14"}, "but --date is 2016-10-14"),
        (["19:23"], {}, "row 2: the time has no date; .*--date"),
        (["19.23"], {"day": "2016-10-13"}, "is not a time"),
        (["25:00"], {"day": "2016-10-13"}, "is not a time"),
        (["18:26,2"], {"day": "2016-10-13"}, "the spreadsheet cut the time"),
        (["1.47639E+09"], {}, "the spreadsheet cut the time"),
        (["2016-10-13 14:23 CST"], {}, "zone .* is not clear"),
        (["2016-10-13 21:23"], {"heading": "Local time"}, "give --timezone"),
        (["2016-10-13 21:23"], {"heading": "Time (UTC+5.5)"}, "give --timezone"),
        (["2016-10-30 02:30"], {"zone": "Europe/Rome"}, "change of the clocks"),
        (["2016-10-13 21:23"], {"zone": "Mars/Olympus"}, "not a time zone"),
        (["2016-10-13 19:23"] * 5 + ["2016-10-13 19:24"], {}, "row 2: .* lost their seconds"),
    ],
)
def test_nothing_doubtful_is_guessed(series, cells, options, cause):
    with pytest.raises(InputError, match=cause):
        series(*cells, **options)


def test_readings_that_share_a_second_are_spread_over_it(series):
    true_s = [0.5 + step / 4 for step in range(12)]
    found = series(*(f"2016-10-13T19:23:{int(second):02}Z" for second in true_s))
    assert list(found.time_s - INSTANT_S) == true_s
    assert "share a second" in found.notes[0]
