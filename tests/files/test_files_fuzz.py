"""Whatever a file holds, it gives the right values or one line of refusal."""

import contextlib
import csv
import io
import json
import math
from datetime import UTC, datetime, timedelta

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moongt_cloud import api
from moongt_cloud.files.numbers import parse_number
from moongt_cloud.files.readings import read_readings
from moongt_schemas.errors import InputError
from tests.files import test_noaa, test_rtl_power, test_tables
from tests.files.command import MATERA, MOON_TABLE, SCAN_TABLE, run

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SCRAPS = st.sampled_from(
    [*',;\t |"\n\r\0#-+.:/[]()°e', "nan", "inf", "1e999", "1e-999", "9" * 400, "٣", "²", "\ud800"]
).map(lambda text: text.encode(errors="surrogatepass")) | st.binary(max_size=4)
NOAA_JSON = json.dumps(
    [
        {"time_tag": f"2016-09-28T{hour}:00:00", "details": [value]}
        for hour in (10, 17)
        for value in [{"frequency": 8800, "flux": 255, "observed_quality": "Good quality"}]
    ]
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz") / "file"


@st.composite
def damaged(draw, *originals):
    original = draw(st.sampled_from(originals))
    data = bytearray(original.encode() if isinstance(original, str) else original)
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(data)))
        data[start : start + draw(st.sampled_from([0, 1, 2, 7, 60]))] = draw(SCRAPS)
    return bytes(data)


@contextlib.contextmanager
def may_refuse():
    try:
        yield
    except InputError as error:
        assert str(error).isprintable()


def small_workbook():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for line in test_tables.CLEAN.splitlines():
        book.active.append(line.split(","))
    book.save(file)
    return file.getvalue()


@given(damaged(*test_tables.SAME.values(), small_workbook()))
def test_damaged_sets(path, data):
    path.write_bytes(data)
    hints = api.TimeHints(datetime(2016, 10, 13, tzinfo=UTC).date())
    with may_refuse():
        found = api.reduce_file(path, api.Site(40.649, 16.704), api.Dish(11, 8e9), hints=hints)
        assert math.isfinite(found.reduction.gt_dbk + found.reduction.uncertainty_db)


@given(
    damaged(
        "\n".join(SCAN_TABLE.read_text().splitlines()[::20]),
        "".join(test_rtl_power.log(test_rtl_power.TIME_S[:4], test_rtl_power.FLAT_DB[:4, :4], 2)),
        "Date;UT;Detector [mV]\n13.10.2016;19:23:01;1500,5\n;19:23:05;1501\n",
    )
)
def test_damaged_samples_and_logs(path, data):
    path.write_bytes(data)
    with may_refuse():
        found = read_readings(path, api.TimeHints(), slope_mv_db=25).readings
        power = found.power_db if isinstance(found, api.Series) else found.power_dbm
        assert np.isfinite(found.time_s + power).all()


@given(damaged("angle,gain\n" + "".join(f"{a / 20},{-0.8 * a * a:.1f}\n" for a in range(-7, 8))))
def test_damaged_patterns(path, data):
    path.write_bytes(data)
    with may_refuse():
        assert 0 < api.pattern_k2(0.5, api.read_pattern(path)) < math.inf


@given(damaged(test_noaa.TEXT, NOAA_JSON))
def test_damaged_noaa_files(path, data):
    path.write_bytes(data)
    with may_refuse():
        flux = api.solar_flux(api.read_noaa(path), test_noaa.at(2016, 9, 28, 12), 8.8e9)
        assert 0 < flux.flux_sfu < math.inf
        assert math.isfinite(flux.spread_db)


@given(st.text("0123456789+-.e", max_size=8))
def test_a_number_is_what_python_makes_of_it(text):
    number = parse_number(text)
    with contextlib.suppress(ValueError):
        assert number is None or number[1] or number[0] == float(text)


DATE_FORMS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%y", "%B %d, %Y", "%Y-%j"]
POWERS = st.integers(-83_000, -80_000).map(lambda millibels: millibels / 1000)


@given(
    start=st.datetimes(datetime(1990, 1, 1), datetime(2050, 1, 1)),  # noqa: DTZ001
    powers=st.lists(st.tuples(POWERS, POWERS), min_size=1, max_size=5),
    date_form=st.sampled_from(DATE_FORMS),
    clock_form=st.sampled_from(["%H:%M:%S", "%I:%M:%S %p"]),
    separator=st.sampled_from(",;\t|"),
    mark=st.sampled_from(".,"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252", "cp1251", "cp932"]),
    order=st.permutations(range(4)),
    remark=st.text(st.characters(exclude_categories=["C"]), max_size=12),
)
def test_a_saved_table_is_never_misread(
    path, start, powers, date_form, clock_form, separator, mark, quoting, encoding, order, remark
):
    times = [start.replace(microsecond=0, tzinfo=UTC) + timedelta(hours=n) for n in range(5)]
    rows = [["Time (UTC)", "On-source [dBm]", "Off-source [dBm]", "Remarks"]] + [
        [time.strftime(f"{date_form} {clock_form}")]
        + [f"{power:.3f}".replace(".", mark) for power in pair]
        + [f"a {remark}"]
        for time, pair in zip(times, powers, strict=False)
    ]
    with path.open("w", encoding=encoding, errors="replace", newline="") as file:
        writer = csv.writer(file, delimiter=separator, quoting=quoting)
        writer.writerows([row[place] for place in order] for row in rows)
    try:
        sets = read_readings(path, api.TimeHints()).readings
    except InputError as error:
        assert " could be " in str(error)
        assert "/" in date_form
        return
    assert list(sets.time_s) == [time.timestamp() for time in times[: len(powers)]]
    assert list(zip(sets.on_dbm, sets.off_dbm, strict=True)) == powers


NUMBER_OPTIONS = {
    f"reduce '{MOON_TABLE}' {MATERA}": "lat lon alt-m freq-ghz diameter-m temp-c humidity-pct "
    "pressure-hpa liquid-water-kg-m2 zenith-loss-db k1 cover-loss-db hpbw-deg edge-taper-db "
    "beamwidth-factor k2 k2-polynomial flux-jy ref-elevation-deg floor-dbm date timezone",
    "small-dish tsys --sun-db 9 --flux-sfu 90 --diameter-m 5 --efficiency 0.5 --ground-db 5": (
        "sun-db flux-sfu diameter-m efficiency ground-db ground-k noise-figure-db air-loss-db "
        "cover-loss-db"
    ),
    "small-dish moon --moon-db 0.2 --tsys-k 94 --hpbw-deg 2.7 --lat 47 --lon 8 "
    "--time 2001-02-16T05:00": "moon-db tsys-k hpbw-deg solid-angle-deg2 beam-efficiency time "
    "zenith-loss-db cover-loss-db",
}


@given(
    st.sampled_from([(c, name) for c, names in NUMBER_OPTIONS.items() for name in names.split()]),
    st.sampled_from(["nan", "inf", "-inf", "0", "-1", "1e-300", "1e300"]) | st.floats(-99, 999),
)
def test_any_number_in_an_option(choice, value):
    command, name = choice
    status, out, err = run(command, f"--{name}={value} --json")
    assert json.loads(out) if status == 0 else (status, out, err.count("\n")) == (2, "", 1)
