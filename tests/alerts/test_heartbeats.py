from datetime import UTC, datetime, timedelta

from sqlalchemy import event

from moongt_cloud.store import alarm_store
from moongt_cloud.store.alarm_store import MaintenanceWindow
from tests.alerts.series import START, a_status, at

ROTATOR = [{"component": "rotator", "detail": "the azimuth axis has stalled"}]
BRIGHT_HALF = {"moon_window": {}}
NEW_MOON = datetime(2026, 3, 19, tzinfo=UTC)
NEARLY_FULL = START


def after(seconds):
    return START + timedelta(seconds=seconds)


def test_silence_is_judged_by_when_heartbeats_arrive(consumer):
    consumer.status(START - timedelta(days=400), heard_utc=START)
    consumer.ticks(START, 570)
    assert not consumer.told()
    consumer.ticks(after(600), 300)
    consumer.status(after(1000))
    assert consumer.told() == ["alpha.silent.1 raised", "alpha.silent.1 cleared"]


def test_a_will_or_a_replayed_status_is_no_sign_of_life(consumer):
    consumer.status(START)
    consumer.ticks(START, 600)
    consumer.status(START, heard_utc=after(700))
    consumer.status(after(10), heard_utc=after(710), state="offline")
    assert consumer.told() == ["alpha.silent.1 raised"]


def test_a_slow_heartbeat_gets_three_beats(consumer):
    consumer.status(START, heartbeat_s=300)
    consumer.ticks(START, 870)
    assert not consumer.told()
    consumer.ticks(after(900), 0)
    assert consumer.open_ids() == ["alpha.silent.1"]


def test_the_consumers_own_outage_does_not_make_stations_silent(consumer):
    consumer.status(START, "back")
    consumer.status(START, "gone")
    consumer.ticks(START, 300)
    consumer.ticks(after(7200), 90)
    consumer.status(after(7300), "back")
    consumer.ticks(after(7320), 120)
    assert consumer.open_ids() == ["gone.silent.1"]


def test_maintenance_excuses_silence_and_faults_until_it_ends(consumer):
    window = MaintenanceWindow(station="_fleet", start_utc=START, end_utc=at(4))
    consumer.do(alarm_store.add_maintenance, window)
    consumer.status(START, faults=ROTATOR)
    consumer.ticks(START, 900)
    assert not consumer.told()
    assert consumer.do(alarm_store.end_maintenance, "_fleet", after(910)) == 1
    consumer.ticks(after(930), 0)
    consumer.status(after(940), faults=ROTATOR)
    assert consumer.told()[::2] == ["alpha.silent.1 raised", "alpha.device_fault.1 raised"]


def test_a_fault_that_comes_and_goes_is_one_alarm(consumer):
    for second in range(0, 600, 60):
        consumer.status(after(second), faults=ROTATOR)
        consumer.status(after(second + 30))
    assert "stalled" in consumer.open()[0].evidence
    consumer.status(after(900))
    assert consumer.told() == ["alpha.device_fault.1 raised", "alpha.device_fault.1 cleared"]


def test_full_storage_is_an_alarm_of_its_own(consumer):
    consumer.status(START, faults=[{"component": "storage", "detail": "the outbox is full"}])
    assert consumer.open_ids() == ["alpha.storage_full.1"]
    consumer.status(after(300))
    assert not consumer.open()


def beat(consumer, start_utc, days):
    for hour in range(0, days * 24, 4):
        consumer.status(start_utc + timedelta(hours=hour), **BRIGHT_HALF)


def test_no_result_is_due_in_the_dark_half_of_the_month(consumer):
    beat(consumer, NEW_MOON - timedelta(days=6), 12)
    assert not consumer.told()


def test_a_bright_week_without_a_result_raises_an_alarm_and_a_result_clears_it(consumer):
    beat(consumer, NEARLY_FULL - timedelta(days=4), 7)
    assert consumer.open_ids() == ["alpha.no_result.1"]
    consumer.results([12])
    beat(consumer, at(12), 1)
    assert consumer.told() == ["alpha.no_result.1 raised", "alpha.no_result.1 cleared"]


def test_a_clock_that_once_ran_ahead_does_not_blind_the_count(consumer):
    consumer.status(START.replace(year=2040), heard_utc=START - timedelta(days=5), **BRIGHT_HALF)
    beat(consumer, NEARLY_FULL - timedelta(days=4), 7)
    assert consumer.open_ids() == ["alpha.no_result.1"]


def test_a_heartbeat_that_overtakes_its_backlog_raises_nothing(consumer):
    consumer.status(NEARLY_FULL - timedelta(days=30), heard_utc=after(0), **BRIGHT_HALF)
    consumer.status(at(4), heard_utc=after(1), **BRIGHT_HALF)
    consumer.status(at(5), heard_utc=after(2), **BRIGHT_HALF)
    consumer.results(range(5))
    consumer.status(at(6), heard_utc=after(700), **BRIGHT_HALF)
    assert not consumer.told()


def test_days_of_spoiled_observations_raise_an_alarm_with_the_reason(consumer):
    spoiled = {"valid": False, "flags": "interference", "reason": "bursts in 40 readings"}
    consumer.results(range(11), **spoiled)
    assert not consumer.told()
    consumer.results(range(11, 15), **spoiled)
    (alarm,) = consumer.open()
    assert (alarm.kind, alarm.cause) == ("no_result", "interference")
    assert "bursts in 40 readings" in alarm.evidence


def test_a_tick_costs_two_queries_however_many_stations_there_are(consumer):
    with consumer.database.begin() as connection:
        for number in range(100):
            consumer.engine.on_status(connection, a_status(START, f"s{number}"), START)
    consumer.ticks(START, 300)
    statements = []
    event.listen(consumer.database, "before_cursor_execute", lambda *call: statements.append(call))
    consumer.ticks(after(330), 0)
    assert len(statements) == 2
