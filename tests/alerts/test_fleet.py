from datetime import timedelta

import pytest

from moongt_cloud.store import alarm_store
from tests.alerts.series import at

ALL = ("a", "b", "c", "d")
SHIFT = "_fleet.model_shift.1"


@pytest.fixture
def fleet(consumer):
    consumer.results(range(12), *ALL)
    return consumer


def test_a_shift_that_all_show_is_one_alarm_about_the_model(fleet):
    fleet.results(range(12, 20), *ALL, surface=0.5)
    assert fleet.told() == [f"{SHIFT} raised"]
    assert fleet.open()[0].loss_db == pytest.approx(0.5, abs=0.2)
    fleet.results(range(20, 28), *ALL)
    assert fleet.told() == [f"{SHIFT} raised", f"{SHIFT} cleared"]


def test_a_rise_is_reported_only_if_all_show_it(fleet):
    for index in range(150, 154):
        fleet.results([index], "a", surface=-0.5)
        fleet.results([index], "b", "c", "d")
    fleet.results(range(154, 157), *ALL)
    assert not fleet.told()
    fleet.results(range(157, 161), *ALL, surface=-0.5)
    assert "dB high" in fleet.open()[0].summary
    fleet.results(range(161, 165), *ALL)
    assert fleet.told() == [f"{SHIFT} raised", f"{SHIFT} cleared"]


def test_the_first_station_to_see_the_moon_waits_for_the_others(fleet):
    for station in ALL:
        fleet.results(range(12, 15), station, surface=1)
    assert fleet.told() == [f"{SHIFT} raised"]


def test_one_rough_surface_is_that_stations_fault(fleet):
    fleet.results(range(12, 15), "a", surface=1)
    fleet.results(range(12, 15), "b", "c", "d")
    fleet.results([15], "a", surface=1)
    assert fleet.told() == ["a.degradation.1 raised"]
    assert fleet.open()[0].cause == "focus_or_surface"


def test_the_wait_ends_after_a_day_without_results(fleet):
    fleet.results(range(12, 15), "a", surface=1)
    fleet.ticks(at(14), 0)
    fleet.ticks(at(14) + timedelta(hours=24), 0)
    assert not fleet.told()
    fleet.ticks(at(14) + timedelta(hours=26), 0)
    assert fleet.told() == ["a.degradation.1 raised"]


def test_faults_with_their_own_evidence_are_never_put_on_the_model(fleet):
    fleet.results(range(12, 14), *ALL, noise=1)
    assert fleet.open_ids() == [f"{station}.degradation.1" for station in ALL]


def test_a_further_loss_shows_through_a_shift_and_outlives_the_fleets_new_baseline(fleet):
    fleet.results(range(12, 16), *ALL, surface=0.5)
    for index in range(16, 24):
        fleet.results([index], "a", surface=1.5)
        fleet.results([index], "b", "c", "d", surface=0.5)
    assert fleet.open_ids() == [SHIFT, "a.degradation.1"]
    fleet.do(alarm_store.new_baseline, "_fleet", at(24))
    assert fleet.open_ids() == ["a.degradation.1"]
    assert list(fleet.do(alarm_store.baselines)) == ["a"]
