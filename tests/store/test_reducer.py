"""When an observation is reduced, and which result is the station's latest."""

from datetime import UTC, datetime, timedelta

from harness.consumers import count_rows
from moongt_cloud import live
from moongt_cloud.alerts.engine import AlertEngine
from moongt_cloud.store.pending import ABANDON, PATIENCE
from moongt_cloud.store.results import mark_published, save_result, unpublished_results
from moongt_cloud.store.tables import observations, results, stations
from moongt_schemas.result import Result
from tests.delivery.messages import START, an_observation, messages_of, store_observation
from tests.store.records import consume, reduce_all, send, simulated_history, stored_results

MINUTE = timedelta(minutes=1)


def reduced(database):
    return [result.observation_id for result in stored_results(database)]


def test_an_observation_waits_for_its_parts_and_for_the_one_before(database):
    first, *rest = messages_of(*(an_observation(f"o{hour}", hour=hour) for hour in range(3)))
    send(database, rest[::-1])
    reduce_all(database, datetime.now(UTC))
    assert reduced(database) == []
    send(database, [first])
    reduce_all(database)
    assert reduced(database) == ["o0", "o1", "o2"]
    send(database, [first, *rest])
    reduce_all(database)
    assert reduced(database) == ["o0", "o1", "o2"]


def test_a_gap_holds_up_the_next_observation_only_for_a_while(database):
    send(database, messages_of(an_observation("o1"), an_observation("o2", hour=1))[4:])
    reduce_all(database, datetime.now(UTC) + PATIENCE - MINUTE)
    assert reduced(database) == []
    reduce_all(database, datetime.now(UTC) + PATIENCE + MINUTE)
    assert reduced(database) == ["o2"]


def test_one_cut_short_is_closed_as_incomplete_and_mended_if_the_rest_comes(database):
    *most, last_readings, closing = messages_of(simulated_history(count=1)[0])
    for message in ([*most], [closing], [last_readings]):
        send(database, message)
        reduce_all(database, datetime.now(UTC) + ABANDON + MINUTE)
    no_end, short, whole = stored_results(database)
    assert (no_end.valid, no_end.reason) == (False, "incomplete: its end never arrived")
    assert (short.valid, "readings arrived" in short.reason) == (False, True)
    assert whole.valid
    assert stored_results(database, ~results.c.superseded) == [whole]


def test_readings_without_a_setup_are_kept_and_hold_up_nothing(database):
    send(database, messages_of(an_observation())[1:])
    reduce_all(database, datetime.now(UTC) + ABANDON + MINUTE)
    assert count_rows(database, observations, observations.c.pending) == 0
    send(database, messages_of(an_observation())[:1])
    reduce_all(database)
    assert reduced(database) == ["first"]


def test_a_long_backlog_takes_turns_with_other_stations(database):
    backlog = [an_observation(f"old{hour}", hour=hour) for hour in range(5)]
    send(database, messages_of(*backlog))
    send(database, messages_of(an_observation("new", "other", hour=700)), "other")
    reduce_all(database)
    assert reduced(database) == ["old0", "new", "old1", "old2", "old3", "old4"]


def test_a_bug_in_the_reduction_or_the_alarms_holds_up_nothing(database, monkeypatch, caplog):
    def judge_badly(_self, connection, _result):
        connection.execute(stations.insert().values(id="half-done"))
        raise KeyError("a bug")

    monkeypatch.setattr(live, "result_of", lambda observation: observation.readings[99])
    monkeypatch.setattr(AlertEngine, "on_result", judge_badly)
    consume(database, an_observation("o1"), an_observation("o2", hour=1))
    reasons = [result.reason for result in stored_results(database)]
    assert reasons == ["the reduction failed with IndexError"] * 2
    assert count_rows(database, stations) == 1
    assert caplog.text.count("please report this") == 4


def publish(connection, name, time_utc, valid=True):
    """Saves a result. Returns the names of what goes out, and whether each is retained."""
    fixed = {"station": "dish", "source": "moon", "model_version": "1"}
    save_result(connection, Result(**fixed, observation_id=name, time_utc=time_utc, valid=valid))
    rows = unpublished_results(connection, 10)
    mark_published(connection, [row.id for row in rows])
    return [(Result.model_validate_json(r.document).observation_id, r.is_latest) for r in rows]


def test_only_the_newest_valid_result_is_retained(database):
    with database.begin() as connection:
        assert publish(connection, "new", START) == [("new", True)]
        assert publish(connection, "late", START - MINUTE) == [("late", False), ("new", True)]
        assert publish(connection, "bad", START + MINUTE, valid=False) == [("bad", False)]


def test_a_clock_that_ran_ahead_hides_no_later_result(database):
    with database.begin() as connection:
        store_observation(connection, an_observation("ahead"))
        publish(connection, "ahead", datetime.now(UTC) + 600 * MINUTE)
        assert publish(connection, "later", datetime.now(UTC)) == [("later", True)]
