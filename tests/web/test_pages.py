import html
import math
import re

import pytest
from sqlalchemy import text

from moongt_cloud.store.results import save_result
from moongt_schemas.observation import ReadingStatus
from tests.web.samples import result, station
from tests.web.serving import page_of, read, serving, text_of
from tests.web.simulated import hear, observe, record


def links_in(response):
    targets = re.findall(r'(?:href|src)="([^"#]+)', response.text)
    return {response.url.join(html.unescape(each)) for each in targets if each != "data:,"}


def test_every_link_leads_to_a_page_of_this_service(site):
    seen, waiting = set(), {site.base_url}
    while waiting:
        url = waiting.pop()
        seen.add(url)
        assert url.netloc == site.base_url.netloc
        found = links_in(site.get(url).raise_for_status()) - seen
        waiting |= {each for each in found if "noisy/observations" not in each.path}
    assert len(seen) > 50


def test_links_are_relative_so_that_a_proxy_may_add_a_prefix(site, fleet):
    for path in ("/", "/api", "/stations/noisy", page_of(fleet.results["noisy"][0]), "/a/b/c"):
        assert not re.findall(r'(?:href|src|action)="(?:/|http)', site.get(path).text)


def test_the_fleet_page_gives_the_worst_station_with_its_margin_and_cause(site, fleet):
    page, latest = read(site, "/"), fleet.results["noisy"][-1]
    assert page.index("noisy") < page.index("Hill 11 m")
    assert "receiver noise" in page
    assert f"{latest.margin_db:+.2f} dB fail {latest.published_gt_ref_dbk:.2f} dB/K" in page


@pytest.mark.parametrize(
    ("search", "found"),
    [("hill 11", ["healthy"]), ("NOISY", ["noisy"]), ("alarm", ["noisy", "small"]), ("%", [])],
)
def test_stations_are_found_by_name_id_or_condition(site, search, found):
    page = site.get("/", params={"q": search}).text
    assert re.findall(r'href="stations/(\w+)"', page) == found
    assert ("No station matches" in page) == (not found)


def test_a_large_fleet_comes_in_pages_that_keep_the_search(store):
    with store.begin() as connection:
        for number in range(60):
            save_result(connection, result(f"dish{number}", margin_db=number))
    with serving(store) as site:
        first, beyond = site.get("/?q=dish").text, site.get("/?page=9").text
    assert 'href="?q=dish&amp;page=2"' in first
    assert re.findall(r'href="stations/dish(\d+)"', first + beyond) == list(map(str, range(60)))


def test_an_empty_fleet_says_what_will_happen(store):
    with serving(store) as site:
        assert "No station has been heard yet" in read(site, "/")


def test_the_station_page_charts_each_result_with_baseline_contract_and_alarm(site, fleet):
    page = site.get("/stations/noisy").text
    for wanted in ("Baseline, ", "Contract minimum", "± repeatability", "± uncertainty"):
        assert wanted in text_of(page)
    assert "moongt alarms acknowledge noisy.degradation.1" in page
    assert 'class="alarmed"' in page
    for each in fleet.results["noisy"]:
        assert f"{each.time_utc:%Y-%m-%d %H:%M}: {each.clear_gt_dbk:.2f} dB/K" in page


def test_a_period_counts_back_from_the_latest_observation(store):
    with store.begin() as connection:
        for hours in (0, 24 * 20, 24 * 25):
            save_result(connection, result(hours=hours))
    with serving(store) as site:
        week, month = (site.get(f"/stations/north?days={days}").text for days in (7, 30))
    assert "at-480" in week
    assert "at-0" not in week
    assert "at-0" in month


@pytest.mark.parametrize("column", [0, 1], ids=["published", "fitted"])
def test_the_factors_shown_multiply_to_the_figure_shown(site, fleet, column):
    stored = fleet.results["healthy"][0]
    page = read(site, page_of(stored))
    factors = page[page.index("Published Fitted") :]

    def shown(label):
        row = factors[factors.index(label) + len(label) :]
        return float(re.findall(r"\d+\.\d+", row)[column])

    y, k1, k2 = map(shown, ("Y, source over", "K1, air", "K2, size"))
    flux = shown("flux density, Jy") * 1e-26
    gt = 8 * math.pi * 1.380649e-23 * (y - 1) * k1 * k2 / ((299_792_458 / 8.1775e9) ** 2 * flux)
    assert 10 * math.log10(gt) == pytest.approx(shown("G/T as measured"), abs=0.006)
    at_reference = 10 * math.log10(gt * shown("EA , elevation"))
    stored_dbk = (stored.published_gt_ref_dbk, stored.gt_ref_dbk)[column]
    assert at_reference == pytest.approx(stored_dbk, abs=0.002)


def test_an_observation_page_has_cuts_fit_budgets_and_readings(site, fleet):
    page = read(site, page_of(fleet.results["healthy"][0]))
    for wanted in ("Cut in azimuth", "Cut in elevation", "Residuals", "Defocus", "92 readings"):
        assert wanted in page
    assert page.count("Flux of the source") == 2
    assert "out of date" not in page


def keeping(observation, *kinds, **changes):
    readings = [each for each in observation.readings if each.kind in kinds]
    changed = tuple(each.model_copy(update=changes) for each in readings)
    closing = observation.closing.model_copy(update={"reading_count": len(changed)})
    return observation.model_copy(update={"readings": changed, "closing": closing})


SETS, SCANS = ("on", "off", "ref"), ("scan_az", "scan_el")


@pytest.mark.parametrize(
    ("kinds", "changes", "wanted"),
    [
        (SETS, {}, "Uncertainty, published method"),
        ((*SCANS, "on", "off"), {}, "not measured"),
        ((*SETS, *SCANS), {"power_dbm": -60.0}, "Left out"),
        (SETS, {"power_dbm": None, "status": ReadingStatus.FAILED}, "failed"),
        ((), {}, "Left out"),
    ],
    ids=["no scan", "no reference", "no signal", "no power", "no readings"],
)
def test_an_unusual_observation_still_has_its_pages(store, kinds, changes, wanted):
    with store.begin() as connection:
        page = page_of(record(connection, keeping(observe(), *kinds, **changes)))
    with serving(store) as site:
        assert wanted in read(site, page)
        assert wanted in read(site, f"{page}/report")
        for path in ("/", "/stations/north", "/stations/north/report", f"/api/v1/{page}"):
            assert "north" in read(site, path)


def test_a_result_of_an_older_model_is_said_to_be_out_of_date(store):
    with store.begin() as connection:
        stored = record(connection, observe())
        save_result(connection, stored.model_copy(update={"gt_dbk": stored.gt_dbk + 0.1}))
    with serving(store) as site:
        assert "moongt reprocess" in read(site, page_of(stored))


@pytest.mark.parametrize(
    ("path", "status", "wanted"),
    [
        ("/nowhere", 404, "nothing at this address"),
        ("/static/app.py", 404, "nothing at this address"),
        ("/stations/absent", 404, "No station 'absent'"),
        ("/stations/noisy/observations/absent", 404, "no result for an observation"),
        ("/stations/noisy/report?since=2030-01-01", 404, "its latest is of 2024-03"),
        ("/stations/noisy?days=soon", 400, "Days: "),
    ],
)
def test_a_wrong_address_gets_a_page_that_says_why(site, path, status, wanted):
    response = site.get(path)
    assert response.status_code == status
    assert wanted in text_of(response.text)


def test_a_page_is_sent_again_only_when_it_has_changed(store):
    with serving(store) as site:
        known = {"If-None-Match": site.get("/").headers["ETag"]}
        assert site.get("/", headers=known).status_code == 304
        with store.begin() as connection:
            hear(connection, station())
        assert site.get("/", headers=known).status_code == 200


def test_the_health_check_follows_the_database(store):
    with serving(store) as site:
        assert site.head("/healthz").status_code == 200
        with store.begin() as connection:
            connection.execute(text("ALTER TABLE stations RENAME TO gone"))
        assert site.get("/healthz").status_code == site.get("/").status_code == 503
