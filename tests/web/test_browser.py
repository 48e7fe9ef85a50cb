"""The pages in Chromium."""

import pytest
from selenium.webdriver.common.by import By

from harness.processes import wait_until
from moongt_cloud.store.results import save_result
from tests.web.chromium import emulate, requested_urls, shown_text
from tests.web.samples import AWKWARD, result, station
from tests.web.serving import TOKEN, page_of, serving
from tests.web.simulated import hear, raise_alarm

MARKUP = AWKWARD.partition("\x1b")[0].strip()


def wait_for_text(browser, wanted):
    wait_until(lambda: wanted in shown_text(browser), repr(wanted), interval_s=0.3)


def overflow_px(browser):
    """Of the page, or of a part that would hide or scroll what it holds."""
    return browser.execute_script(
        "return Math.max(...[...document.querySelectorAll('html, .card, .scroll, .tiles > *')]"
        ".map(each => each.scrollWidth - each.clientWidth))"
    )


def test_every_page_fits_a_phone_loads_nothing_foreign_and_keeps_text_as_text(browser, site, fleet):
    good, spoiled = map(page_of, fleet.results["small"][:2])
    awkward = ["", "stations/small", good, spoiled, f"{good}/report", "stations/small/report"]
    emulate(browser, width=360)
    for path in [*awkward, "stations/noisy", "api"]:
        browser.get(f"{site.base_url}{path}")
        assert overflow_px(browser) == 0, path
        assert (MARKUP in shown_text(browser)) == (path in awkward), path
        assert not browser.find_elements(By.CSS_SELECTOR, "[onerror]"), path
        # Errors of scripts, missing files and whatever the security policy blocked.
        assert browser.get_log("browser") == [], path
    requested = requested_urls(browser)
    assert f"{site.base_url}static/live.js" in requested
    assert [url for url in requested if not url.startswith((str(site.base_url), "data:"))] == []


@pytest.mark.parametrize("width", [760, 1000])
def test_the_fleet_fits_a_tablet(browser, site, width):
    emulate(browser, width=width)
    browser.get(str(site.base_url))
    assert overflow_px(browser) == 0


def test_the_longest_name_fits_a_phone(browser, store):
    name = "w" * 64
    with store.begin() as connection:
        hear(connection, station(name, name="W" * 1000), detail="W" * 1000)
        raise_alarm(connection, name, "device_fault", "W" * 1000)
        save_result(connection, result(name, valid=False, reason="W" * 1000))
    emulate(browser, width=360)
    with serving(store) as site:
        for path in ("", f"stations/{name}"):
            browser.get(f"{site.base_url}{path}")
            assert overflow_px(browser) == 0, path


def test_one_clicks_from_the_fleet_through_a_chart_to_a_report(browser, site, fleet):
    browser.get(str(site.base_url))
    browser.find_element(By.LINK_TEXT, "Hill 11 m").click()
    browser.find_element(By.CSS_SELECTOR, ".dots a circle").click()
    wait_for_text(browser, "Cut in azimuth")
    browser.find_element(By.LINK_TEXT, "Report").click()
    wait_for_text(browser, "G/T measurement report")
    assert f"{fleet.results['healthy'][-1].published_gt_ref_dbk:.2f} ±" in shown_text(browser)


def test_a_lower_figure_is_drawn_lower_and_on_its_grid_line(browser, store):
    with store.begin() as connection:
        for hours, gt_dbk in enumerate((38, 37)):
            save_result(connection, result(hours=hours, clear_gt_dbk=gt_dbk))
    with serving(store) as site:
        browser.get(f"{site.base_url}stations/north")
    chart = browser.find_element(By.CLASS_NAME, "chart")

    def middle(element):
        return element.rect["y"] + element.rect["height"] / 2

    labels = {each.text: middle(each) for each in chart.find_elements(By.TAG_NAME, "text")}
    later, earlier = chart.find_elements(By.TAG_NAME, "circle")
    assert earlier.rect["x"] < later.rect["x"]
    assert middle(earlier) == pytest.approx(labels["38.0"], abs=3)
    assert middle(later) == pytest.approx(labels["37.0"], abs=3)
    assert middle(later) > middle(earlier) + 100


@pytest.mark.parametrize("path", ["", "stations/north"])
def test_a_page_follows_the_store_and_says_when_it_cannot(browser, store, path):
    with store.begin() as connection:
        hear(connection, station())
    with serving(store) as site:
        browser.get(f"{site.base_url}{path}")
        browser.execute_script("window.neverReloaded = true")
        with store.begin() as connection:
            save_result(connection, result(margin_db=1.23))
            raise_alarm(connection, "north", "device_fault", AWKWARD)
        wait_for_text(browser, "+1.23")
        assert MARKUP in shown_text(browser)
    wait_for_text(browser, "No update since")
    with serving(store, port=site.base_url.port):
        wait_for_text(browser, "Live")
    assert browser.execute_script("return window.neverReloaded")


def test_an_update_keeps_what_is_being_typed_and_counts_alarms_in_the_title(browser, store):
    with serving(store) as site:
        browser.get(str(site.base_url))
        browser.find_element(By.NAME, "q").send_keys("nor")
        with store.begin() as connection:
            hear(connection, station())
            raise_alarm(connection, "north", "silent")
        wait_for_text(browser, "Alarm 1")
    assert browser.title.startswith("(1) Fleet")
    assert browser.switch_to.active_element.get_property("value") == "nor"


def test_signing_in_leads_back_to_the_page_asked_for(browser, fleet):
    with serving(fleet.engine, token=TOKEN) as site:
        url = f"{site.base_url}stations/healthy?days=7"
        browser.get(url)
        browser.find_element(By.NAME, "token").send_keys("wrong\n")
        wait_for_text(browser, "That is not the token")
        browser.find_element(By.NAME, "token").send_keys(f"{TOKEN}\n")
        wait_for_text(browser, "Hill 11 m")
        assert browser.current_url == url
        browser.delete_all_cookies()
        wait_for_text(browser, "Sign in")
