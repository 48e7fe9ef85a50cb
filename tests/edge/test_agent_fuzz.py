"""Whatever arrives as bookings, weather, horizon, command or journal: a value or a clear error."""

import json
import math
import tempfile
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

from hypothesis import given
from hypothesis import strategies as st

from moongt_edge.mount.horizon import Horizon
from moongt_edge.mount.pointing import Pointing
from moongt_edge.service.board import Board
from moongt_edge.service.commands import Commands
from moongt_edge.service.journal import Journal
from moongt_edge.settings import BookingSettings, MountSettings, ScheduleSettings, WeatherSettings
from moongt_edge.site.bookings import Diary
from moongt_edge.site.horizon_file import read_horizon
from moongt_edge.site.weather import WeatherWatch
from moongt_schemas.errors import InputError
from moongt_schemas.station import Station
from moongt_schemas.status import Event
from tests.edge.truth import iso, unix_s

NOW_S = unix_s("2026-03-27T21:15Z")
STATION = Station(id="a", latitude_deg=0, longitude_deg=0, diameter_m=3, frequency_hz=8e9)

times = st.datetimes().map(lambda time: f"{time.isoformat()}+01:00")
values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text() | times,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
    max_leaves=5,
)


@st.composite
def damaged(draw, good):
    """A good document with a value replaced, some bytes replaced, or neither."""
    document = json.loads(json.dumps(good))
    table = document
    while draw(st.integers(0, 3)):
        key = draw(st.sampled_from(list(table) if isinstance(table, dict) else range(len(table))))
        if not (isinstance(table[key], dict | list) and draw(st.booleans())):
            table[key] = draw(values)
            break
        table = table[key]
    data = json.dumps(document).encode()
    if draw(st.booleans()):
        return data
    at = draw(st.integers(0, len(data)))
    return data[:at] + draw(st.binary(max_size=4)) + data[at + draw(st.integers(0, 4)) :]


@contextmanager
def saved(data, name="file"):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, name).write_bytes(data)
        yield Path(folder, name)


ONE_PASS = {"start_utc": iso(NOW_S), "end_utc": iso(NOW_S + 600), "name": "Sentinel"}


@given(damaged({"time_utc": iso(NOW_S), "bookings": [ONE_PASS]}))
def test_bookings(data):
    with saved(data) as path:
        heard, read = Diary(BookingSettings(topic=True)), Diary(BookingSettings(file=path))
        heard.feed.hear("", data)
        for diary in (heard, read):
            if diary.problem(NOW_S) is None:
                listed = json.loads(data)["bookings"]
                assert bool(listed) == bool(diary.during(-math.inf, math.inf))


spans = st.tuples(st.integers(0, 100), st.integers(1, 30)).map(lambda one: (one[0], sum(one)))


@given(st.lists(spans, max_size=8), spans)
def test_passes_in_any_order_and_overlap_are_all_found(passes, asked):
    bookings = [{"start_utc": iso(NOW_S + a), "end_utc": iso(NOW_S + b)} for a, b in passes]
    diary = Diary(BookingSettings(topic=True))
    diary.feed.hear("", json.dumps({"bookings": bookings}).encode())
    overlaps = any(start <= asked[1] and asked[0] <= end for start, end in passes)
    assert bool(diary.during(NOW_S + asked[0], NOW_S + asked[1])) == overlaps


AIR = {"temperature_c": 9, "humidity_pct": 70, "pressure_hpa": 950}


@given(damaged({"time_utc": iso(NOW_S), "wind_m_s": 20, **AIR}))
def test_weather(data):
    with saved(data) as path:
        weather = WeatherWatch(WeatherSettings(file=path, max_wind_m_s=10), altitude_m=0)
        if weather.problem(NOW_S) is None:
            assert float(json.loads(data)["wind_m_s"]) <= 10
        assert 0 < Pointing.of(MountSettings(), weather.in_force(NOW_S)).refractivity < 2000


@given(st.text('0123456789.,; \t\n\n\n-#"eaz°', max_size=30).map(str.encode) | st.binary())
def test_horizon(data):
    with saved(data) as path:
        try:
            points = read_horizon(path)
        except InputError as error:
            assert str(path) in str(error)
        else:
            assert -10 <= Horizon(MountSettings(horizon=points).horizon).highest_deg(0, 360) <= 90


levels = st.text(st.characters(exclude_characters="/", codec="utf-8"))


@given(
    st.sampled_from(["measure", "abort", "pause", "resume"]) | levels,
    st.just("c1") | levels,
    damaged({"version": 1, "expires_utc": iso(NOW_S + 60)}),
)
def test_commands(kind, name, payload):
    with tempfile.TemporaryDirectory() as folder:
        board, events = Board(SimpleNamespace(station=STATION, schedule=ScheduleSettings()), 0), []
        board.on_event = events.append
        commands = Commands(Journal(Path(folder)), board, enabled=True)
        commands.hear(f"moongt/v1/a/cmd/{kind}/{name}", payload)
        commands.attend(NOW_S)
        (event,) = events
        assert Event.model_validate_json(event.model_dump_json()) == event
        obeyed = event.kind in ("command_accepted", "command_done")
        assert obeyed == (name in Journal(Path(folder)).memory.commands)
        assert obeyed or not (commands.measure or commands.aborted)


CUSTODY = {"since_s": NOW_S, "until_s": NOW_S + 900, "park": [180, 90]}


@given(damaged({"last_start_s": NOW_S, "paused": True, "custody": CUSTODY, "commands": {"a": 1}}))
def test_journal(data):
    with saved(data, "journal.json") as path:
        try:
            journal = Journal(path.parent)
        except InputError as error:
            assert "damaged" in str(error)
            assert path.read_bytes() == data
        else:
            journal.note()
            assert Journal(path.parent).memory == journal.memory
