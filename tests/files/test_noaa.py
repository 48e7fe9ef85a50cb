import json
from datetime import UTC, datetime

import numpy as np
import pytest

from moongt_cloud.files.noaa import read_noaa
from moongt_cloud.radiometry.solar_flux import SolarReports, solar_flux
from moongt_schemas.errors import InputError

# Laid out as NOAA SWPC's 45day_rad.txt, with a few of its figures for September 2016.
TEXT = """\
:Product: Solar Radio Data
#  Missing Data:  -1
  Freq  Learmonth  San Vito  Sag Hill  Palehua
   MHZ   0500 UTC  1200 UTC  1700 UTC  2300 UTC

2016 Sep 19
  8800       -1       258       244       172

2016 Sep 20
  8800       -1       261       261       192

2016 Sep 28
  1415       56        57        57         0
  8800      245       258       255        -1
"""


def at(*time):
    return datetime(*time, tzinfo=UTC).timestamp()


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "flux").write_text(text, encoding)
        return read_noaa(tmp_path / "flux")

    return read


def reports(*rows):
    days, gigahertz, flux_sfu = np.array(rows, dtype=float).T
    return SolarReports((days + 0.5) * 86_400, gigahertz * 1e9, flux_sfu)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_missing_values_do_not_count(read, encoding):
    found = read(TEXT, encoding)
    assert solar_flux(found, at(2016, 9, 28, 12), 8.8e9).flux_sfu == pytest.approx(255)
    assert solar_flux(found, at(2016, 9, 28, 12), 1.415e9).flux_jy == pytest.approx(57e4)


def test_an_outlier_is_left_out(read):
    flux = solar_flux(read(TEXT), at(2016, 9, 19, 12), 8.8e9)
    assert flux.flux_sfu == pytest.approx(251, abs=0.5)
    assert flux.outliers == 2


def test_a_power_law_joins_frequencies_and_a_line_joins_days():
    found = reports((0, 2, 100), (0, 8, 400), (1, 2, 104), (1, 8, 416))
    assert solar_flux(found, 43_200, 3e9).flux_sfu == pytest.approx(150)
    assert solar_flux(found, 86_400, 4e9).flux_sfu == pytest.approx(204, abs=0.1)


def test_a_burst_seen_by_the_days_only_observatory_is_left_out():
    found = reports((0, 8, 250), (0.2, 8, 254), (1, 8, 900), (2, 8, 252), (2.2, 8, 252))
    assert solar_flux(found, 1.5 * 86_400, 8e9).flux_sfu == pytest.approx(252, abs=0.1)


@pytest.mark.parametrize(
    ("time", "hz", "cause"),
    [
        ((2016, 9, 24, 12), 8.8e9, "within two days of 2016-09-24"),
        ((2016, 9, 28, 12), 26e9, "both sides of 26 GHz"),
        ((2016, 9, 28, 12), 4e9, "close on both sides"),
    ],
)
def test_nothing_is_extrapolated(read, time, hz, cause):
    with pytest.raises(InputError, match=cause):
        solar_flux(read(TEXT), at(*time), hz)


def test_json_times_are_utc_and_only_good_values_count(read):
    details = [
        {"frequency": 1415, "flux": 103, "observed_quality": "Good quality"},
        {"frequency": 2695, "flux": 999, "observed_quality": "Uncertain – burst progress"},
        {"frequency": 4995, "flux": None, "observed_quality": "Good quality"},
    ]
    found = read(json.dumps([{"time_tag": "2025-10-24T22:54:00", "details": details}]))
    assert (list(found.time_s), list(found.flux_sfu)) == ([at(2025, 10, 24, 22, 54)], [103])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TEXT[:-15], "row 14: expected a frequency and 4 fluxes"),
        (TEXT.replace("2016 Sep 20\n", ""), "row 9: no date"),
        (TEXT.replace("Sep 20", "Sep 31"), "row 9: .* not a date"),
        ("<html>404</html>", "no usable solar flux"),
        ('[{"time_tag": "2025-10', "not valid JSON"),
        ('{"flux": 1}', "not NOAA's"),
        ("[" * 100_000, "not valid JSON"),
        (" " * (4 << 20) + TEXT, "limit of 4 MiB"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_damaged_file_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_noaas_own_text_file(outside_data):
    found = read_noaa(outside_data("noaa") / "45day_rad_2016-11-02.txt")
    assert solar_flux(found, at(2016, 9, 28, 11), 8.8e9).flux_sfu == pytest.approx(255, abs=1)
    assert solar_flux(found, at(2016, 9, 28, 11), 1.415e9).flux_sfu == pytest.approx(57, abs=0.5)
    assert solar_flux(found, at(2016, 9, 19, 14), 8.8e9).flux_sfu == pytest.approx(251, abs=1)
    # The Sun was quiet for these 45 days, while one observatory read from 0 to 309.
    for hours in range(0, 44 * 24, 9):
        assert 235 < solar_flux(found, at(2016, 9, 19) + hours * 3600, 8.8e9).flux_sfu < 275


def test_noaas_own_json_file(outside_data):
    found = read_noaa(outside_data("noaa") / "solar-radio-flux_2025-10.json")
    assert len(found.flux_sfu) <= 562
    assert 269 <= solar_flux(found, at(2025, 10, 24, 17), 8.8e9).flux_sfu <= 284
