from concurrent.futures import ThreadPoolExecutor

import pytest

from moongt_cloud.store import alarm_store, stations
from moongt_cloud.store.alarm_log import AlarmLog, Finding
from moongt_cloud.store.alarm_store import MaintenanceWindow
from moongt_cloud.store.results import save_result
from moongt_schemas.alarm import AlarmKind
from moongt_schemas.errors import InputError
from tests.alerts.series import Consumer, a_result, a_status, at

FIRST = "alpha.degradation.1"


def degrade(consumer):
    consumer.results(range(10))
    consumer.results(range(10, 12), noise=1)


def test_a_loss_is_raised_acknowledged_and_cleared_and_people_hear_of_it_once(consumer):
    degrade(consumer)
    (alarm,) = consumer.open()
    assert (alarm.alarm_id, alarm.cause, alarm.raised_utc) == (FIRST, "receiver_noise", at(11))
    assert alarm.loss_db == pytest.approx(1, abs=0.1)
    assert "since 2026-03-03 12:00 UTC, probably receiver noise" in alarm.summary

    assert consumer.do(alarm_store.acknowledge, FIRST, at(12)).state == "acknowledged"
    consumer.results(range(12, 30), noise=2)
    (alarm,) = consumer.open()
    assert (alarm.state, round(alarm.loss_db)) == ("acknowledged", 2)

    consumer.results(range(30, 32))
    assert consumer.open()
    consumer.results(range(32, 38))
    assert consumer.told() == [f"{FIRST} raised", f"{FIRST} cleared"]

    consumer.results(range(38, 41), focus=1)
    assert consumer.open_ids() == ["alpha.degradation.2"]


def test_a_restart_between_any_two_results_changes_nothing(consumer):
    consumer.results(range(20))
    for index in range(20, 26):
        Consumer(consumer.database).results([index], focus=0.5)
    assert consumer.told() == [f"{FIRST} raised"]


def test_repeats_and_older_results_neither_raise_nor_clear(consumer):
    consumer.results(range(10, 20))
    consumer.results([20, 20, 20, 20], noise=1)
    consumer.results(range(10), noise=1)
    assert not consumer.told()
    consumer.results([21], noise=1)
    consumer.results(range(22))
    assert consumer.told() == [f"{FIRST} raised"]


def test_an_observation_that_returns_whole_counts(consumer):
    consumer.results(range(10))
    for index in (10, 11):
        consumer.results([index], valid=False, reason="incomplete")
        consumer.results([index], noise=1)
    assert consumer.open_ids() == [FIRST]


def test_spoiled_results_are_left_out(consumer):
    consumer.results(range(10))
    consumer.results(range(10, 16), noise=3, valid=False, reason="rain")
    assert not consumer.told()


def test_two_days_of_spoiled_results_are_reported_even_after_one_from_a_wrong_clock(consumer):
    consumer.results([40_000], valid=False, reason="the Moon was below the horizon")
    consumer.results(range(10))
    consumer.results(range(10, 16), valid=False, reason="noisy", scan_scatter_db=1)
    consumer.results(range(16, 22), valid=False, reason="no fit", scan_scatter_db=None)
    (alarm,) = consumer.open()
    assert (alarm.kind, alarm.cause) == ("no_result", "interference")


def test_another_source_has_its_own_baseline(consumer):
    consumer.results(range(10))
    consumer.results(range(10, 22), surface=0.8, source="cas-a")
    assert not consumer.told()


def test_a_rolled_back_result_leaves_no_trace(consumer):
    consumer.results(range(10))
    with consumer.database.connect() as connection:
        for index in (10, 11):
            consumer.engine.on_result(connection, a_result(index, noise=1))
        connection.rollback()
    assert not consumer.told()
    consumer.results([10, 11], noise=1)
    assert consumer.told() == [f"{FIRST} raised"]


def test_maintenance_hides_its_own_results_but_not_a_loss_that_outlasts_it(consumer):
    consumer.results(range(10))
    window = MaintenanceWindow(station="alpha", start_utc=at(10), end_utc=at(20))
    consumer.do(alarm_store.add_maintenance, window)
    consumer.results(range(10, 21), focus=2)
    assert not consumer.told()
    consumer.results([21], focus=2)
    assert consumer.open_ids() == [FIRST]


def test_a_new_baseline_clears_the_alarm_and_ignores_a_backlog_from_before_it(consumer):
    degrade(consumer)
    consumer.do(alarm_store.new_baseline, "alpha", at(20))
    assert consumer.told() == [f"{FIRST} raised", f"{FIRST} cleared"]
    consumer.results(range(12, 20), noise=1)
    assert not consumer.do(alarm_store.baselines)
    consumer.results(range(20, 30), noise=0.5)
    baseline = consumer.do(alarm_store.baselines)["alpha"]
    assert baseline.gt_dbk == pytest.approx(37.5, abs=0.05)
    assert (baseline.since_utc, baseline.frozen, consumer.open()) == (at(20), False, [])


def test_the_baseline_follows_a_reprocessing_and_no_old_alarm_is_sent(consumer):
    consumer.results(range(20))
    consumer.do(stations.save_status, a_status(at(0)), at(0))
    for index in range(20):
        consumer.do(save_result, a_result(index, surface=1, noise=2 * (10 <= index < 13)))
    consumer.do(consumer.engine.on_reprocessed, "alpha")
    consumer.results(range(20, 26), surface=1)
    assert consumer.do(alarm_store.baselines)["alpha"].gt_dbk == pytest.approx(37, abs=0.05)
    assert not consumer.told()


def test_racing_consumers_raise_one_alarm(consumer):
    def hold(connection):
        AlarmLog(connection, "_fleet").hold(AlarmKind.MODEL_SHIFT, at(0), Finding("Low."))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(consumer.do, [hold] * 8))
    assert consumer.told() == ["_fleet.model_shift.1 raised"]


def test_several_consumers_give_the_alarms_of_one(consumer):
    def feed(station):
        for index in range(24):
            loss = {"noise": 1} if 10 <= index < 15 else {"focus": 1} if index > 20 else {}
            Consumer(consumer.database).results([index], station, **loss)

    def history(prefix):
        alarms = consumer.do(alarm_store.alarm_history)
        return [
            (alarm.alarm_id.removeprefix(prefix), alarm.state, alarm.cause, alarm.raised_utc)
            for alarm in alarms
            if alarm.station.startswith(prefix)
        ]

    for name in "abc":
        feed(f"one-{name}")
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(feed, [f"many-{name}" for name in "abc"]))
    assert len(history("one-")) == 6
    assert history("many-") == history("one-")


def test_an_operators_slips_are_named(consumer):
    degrade(consumer)
    with pytest.raises(InputError, match="no alarm 'x'"):
        consumer.do(alarm_store.acknowledge, "x", at(12))
    with pytest.raises(InputError, match="no station 'alfa'"):
        consumer.do(alarm_store.new_baseline, "alfa", at(12))
    consumer.do(alarm_store.new_baseline, "alpha", at(12))
    with pytest.raises(InputError, match="cleared already"):
        consumer.do(alarm_store.acknowledge, FIRST, at(13))
