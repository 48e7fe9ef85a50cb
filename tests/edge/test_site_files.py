"""Bookings, weather and horizon files as people write them."""

import json
import os

import pytest

from moongt_edge.settings import BookingSettings, MountSettings, WeatherSettings
from moongt_edge.site.bookings import Diary
from moongt_edge.site.horizon_file import read_horizon
from moongt_edge.site.weather import WeatherWatch
from moongt_schemas.errors import InputError
from moongt_schemas.service.settings import validate_settings
from tests.edge.truth import book, iso, unix_s

NOW_S = unix_s("2026-03-27T21:15Z")
AIR = {"time_utc": iso(NOW_S), "temperature_c": 9, "humidity_pct": 70, "pressure_hpa": 950}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file"


@pytest.mark.parametrize(
    "text",
    [
        "0 2\n120.5 15.25 the mast\n",
        "Survey of 2026\r\nazimuth,elevation\r\n0,2\r\n\r\n120.5, 15.25,  # the mast\r\n",
        "Az (°);El (°)\n0;2\n120,5;15,25\n;\n",
        '"az","el"\n"0","2"\n"120.5°","15.25°"',
        "elevation_deg\tazimuth_deg\n2\t0\n15.25\t120.5\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_horizon_file(path, text, encoding):
    path.write_bytes(text.encode(encoding))
    mount = validate_settings(MountSettings, {"horizon": path.name}, path.with_name("station.toml"))
    assert mount.horizon == ((0, 2), (120.5, 15.25))


@pytest.mark.parametrize(
    "line", ["120", "120,5,15", "120 nan", "mast 15", "#N/A,15", "about 120,15", "400 15", "12O 15"]
)
@pytest.mark.parametrize("first", ["az el", "0 2"])
def test_no_line_of_a_horizon_file_is_skipped_or_guessed(path, first, line):
    path.write_text(f"{first}\n{line}\n200 2\n")
    with pytest.raises(InputError, match="line 2"):
        read_horizon(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_bookings_in_another_zone_and_encoding(path, encoding):
    one = {"start_utc": "2026-03-27 23:15:00+02:00", "end_utc": "2026-03-27T21:25Z"}
    path.write_text(json.dumps({"bookings": [one]}), encoding)
    diary = Diary(BookingSettings(file=path))
    assert diary.problem(NOW_S) is None
    assert diary.during(NOW_S, NOW_S)[:2] == (NOW_S, NOW_S + 600)


@pytest.mark.parametrize(
    ("start", "end", "problem"),
    [
        ("2026-03-27T21:15", "2026-03-27T21:25", "timezone"),
        ("2026-03-27T21:25Z", "2026-03-27T21:15Z", "after start_utc"),
        ("202603272115", "202603272125", "before 2000"),
        (46108.885, 46108.892, "before 2000"),
    ],
)
def test_a_booking_that_could_be_misread_forbids_all_moves(path, start, end, problem):
    path.write_text(json.dumps({"bookings": [{"start_utc": start, "end_utc": end}]}))
    assert problem in Diary(BookingSettings(file=path)).unreadable()


def test_a_pass_is_still_known_while_its_file_is_half_written(path):
    diary = Diary(BookingSettings(file=path))
    book(path, (NOW_S, NOW_S + 600))
    assert diary.during(NOW_S, NOW_S)
    path.write_text('{"bookings": [')
    assert diary.unreadable()
    assert diary.during(NOW_S, NOW_S)


def test_a_repeated_key_does_not_wipe_out_the_bookings(path):
    booked = {"start_utc": iso(NOW_S), "end_utc": iso(NOW_S + 600)}
    path.write_text(f'{{"bookings": [{json.dumps(booked)}], "bookings": []}}')
    assert "stands twice" in Diary(BookingSettings(file=path)).problem(NOW_S)


def test_a_pipe_in_place_of_a_file_does_not_hang_the_agent(path):
    os.mkfifo(path)
    assert "not a regular file" in Diary(BookingSettings(file=path)).unreadable()


def test_bookings_by_topic_must_say_when_they_were_issued():
    diary = Diary(BookingSettings(topic=True))
    diary.feed.hear("", b'{"bookings": []}')
    assert "needs time_utc" in diary.problem(NOW_S)


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        ({"temperature_c": 282}, "temperature_c"),
        ({"pressure_hpa": 95000}, "pressure_hpa"),
        ({"time_utc": iso(NOW_S + 3600)}, "in the future"),
        ({"time_utc": iso(NOW_S - 3600)}, "out of date"),
    ],
)
@pytest.mark.parametrize("required", [True, False])
def test_a_bad_weather_report_stops_the_agent_or_gives_way_to_standard_air(
    path, change, problem, required
):
    path.write_text(json.dumps(AIR | change))
    weather = WeatherWatch(WeatherSettings(file=path, required=required), altitude_m=0)
    assert problem in weather.problem(NOW_S) if required else weather.problem(NOW_S) is None
    assert weather.in_force(NOW_S).origin == "standard"
