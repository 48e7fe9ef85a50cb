"""`moongt status` and `moongt report`."""

import base64
import json
import re
import subprocess
from pathlib import Path

import pytest
from typer.testing import CliRunner

from moongt_cloud.cli.main import app
from moongt_cloud.report.measurement import observation_report
from moongt_schemas.errors import InputError
from tests.web.chromium import requested_urls
from tests.web.samples import START
from tests.web.serving import text_of
from tests.web.simulated import observe, record


@pytest.fixture
def moongt(fleet, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, database=fleet.path):
        words = [*arguments, "--database", str(database)]
        return CliRunner().invoke(app, words, catch_exceptions=False).stdout

    return run


@pytest.fixture
def report(moongt):
    def make(*arguments):
        made = json.loads(moongt("report", *arguments, "--json"))
        return made, text_of(Path(made["file"]).read_text(encoding="utf-8"))

    return make


def test_status_lists_the_worst_first_with_its_alarm(moongt, fleet):
    lines = moongt("status").replace("−", "-").splitlines()
    rows = [line.split() for line in lines if re.match(r"(noisy|small|healthy) ", line)]
    assert [" ".join(row[:2]) for row in rows] == ["noisy Alarm", "small Alarm", "healthy OK"]
    assert float(rows[0][2]) == pytest.approx(fleet.results["noisy"][-1].margin_db, abs=0.005)
    assert any(re.match(r"noisy\.degradation\.1: .*receiver noise", line) for line in lines)


def test_status_lets_no_station_drive_the_terminal(moongt):
    printed = moongt("status")
    assert "[red]&amp; {{7*7}} :bell:" in printed
    assert "\x1b" not in printed


def test_status_as_json_is_the_answer_of_the_api(moongt, site):
    assert json.loads(moongt("status", "--json")) == site.get("/api/v1/stations").json()


def test_status_of_an_empty_fleet(moongt, store):
    assert moongt("status", database=store.url.database) == "No station has been heard yet.\n"


def test_a_report_is_of_the_latest_valid_observation_by_default(report, fleet):
    latest = fleet.results["healthy"][-1]
    made, text = report("healthy")
    assert (made["verdict"], made["result"]["observation_id"]) == ("pass", latest.observation_id)
    figure = f"{latest.published_gt_ref_dbk:.2f} ± {latest.published_uncertainty_db:.2f} dB/K"
    assert f"Pass G/T at 5° elevation is {figure}" in text
    assert f"{latest.margin_db:.2f} dB above the contract minimum of 33.00 dB/K" in text
    for part in ("Antenna", "Settings", "Weather", "92 readings", "Factors", "Uncertainty"):
        assert part in text


def test_the_worst_observation_decides_a_period(report, fleet):
    results = fleet.results["noisy"]
    made, text = report("noisy", "--since", "2024-03-01")
    assert made["verdict"] == "fail"
    assert made["result"]["margin_db"] == min(each.margin_db for each in results if each.valid)
    assert "receiver noise" in text
    assert all(f"{each.time_utc:%Y-%m-%d %H:%M} Moon" in text for each in results)

    made, text = report("noisy", "--until", "2024-03-25")
    assert made["verdict"] == "pass"
    assert "receiver noise" not in text


def test_there_is_no_verdict_without_a_contract_or_a_valid_observation(report, fleet):
    made, text = report("small")
    assert made["verdict"] is None
    assert "Not assessed The station states no contract minimum" in text
    made, text = report("small", "--observation", fleet.results["small"][1].observation_id)
    assert made["verdict"] is None
    assert "Not assessed The observation is not valid" in text


def test_a_report_says_when_the_fitted_method_would_fail_the_contract(store):
    # The published method sees little of a defocus.
    observation = observe(dish={"defocus_rad": 2.5})
    with store.begin() as connection:
        first = record(connection, observation)
        between_dbk = (first.gt_ref_dbk + first.published_gt_ref_dbk) / 2
        second = observe({"contract_gt_dbk": between_dbk}, dish={"defocus_rad": 2.5})
        record(connection, second.model_copy(update={"id": "second"}))
        made = observation_report(connection, "north", "second", START)
    assert made.verdict == "marginal_pass"
    assert "on the other side of the minimum" in text_of(made.html())


@pytest.mark.parametrize(
    ("arguments", "wanted"),
    [
        ("absent", "moongt status"),
        ("noisy --observation absent", "no result for an observation"),
        ("noisy --observation a --since 2024-01-01", "not both"),
        ("noisy --since March", "write it like"),
        ("noisy --since 2024-04-01 --until 2024-03-01", "later than"),
        ("noisy --since 2030-01-01", "its latest is of 2024-03"),
        ("noisy --output report.pdf", "a browser prints it"),
        ("noisy --output absent/report.html", "no folder absent"),
    ],
)
def test_a_bad_request_is_explained_and_writes_nothing(moongt, tmp_path, arguments, wanted):
    with pytest.raises(InputError, match=wanted):
        moongt("report", *arguments.split())
    assert list(tmp_path.iterdir()) == []


def test_the_file_needs_no_other_and_prints_whole(report, browser, need_program, tmp_path):
    pdftotext = need_program("pdftotext", "poppler-utils")
    url = (tmp_path / report("healthy")[0]["file"]).as_uri()
    browser.get(url)
    assert {each for each in requested_urls(browser) if not each.startswith("data:")} == {url}
    assert browser.get_log("browser") == []

    a4 = {"paperWidth": 8.27, "paperHeight": 11.69}
    pdf = base64.b64decode(browser.execute_cdp_cmd("Page.printToPDF", a4)["data"])
    printed = subprocess.check_output([pdftotext, "-layout", "-", "-"], input=pdf).decode()
    pages = printed.split("\f")[:-1]
    assert len(pages) <= 4
    assert "Pass" in pages[0]
    assert len(re.findall(r"\d\d:\d\d:\d\d +(?:scan|on|off|ref)", printed)) == 92
