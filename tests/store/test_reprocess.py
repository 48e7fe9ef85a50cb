import pytest

from harness.consumers import count_rows
from moongt_cloud import live
from moongt_cloud.store.alarm_tables import alarm_deliveries
from moongt_cloud.store.tables import results
from tests.delivery.messages import messages_of
from tests.store.records import (
    consume,
    reduce_all,
    send,
    simulated_history,
    stored_alarms,
    stored_results,
)

CURRENT = ~results.c.superseded


def test_a_new_model_keeps_the_earlier_results_and_sends_no_old_alert(record, moongt, monkeypatch):
    *history, last = simulated_history(degrades=True)
    consume(record, *history)
    before, alarms = stored_results(record), stored_alarms(record)
    deliveries = count_rows(record, alarm_deliveries)
    assert [alarm.alarm_id for alarm in alarms] == ["dish.degradation.1"]
    with record.begin() as connection:
        connection.execute(results.update().values(unpublished=False))

    monkeypatch.setattr(live, "MODEL_VERSION", "next")
    assert moongt.json("reprocess") == {"observations": 19, "changed": 19}
    assert moongt.stderr.splitlines()[::18] == ["1 of 19 observations", "19 of 19 observations"]
    assert stored_results(record, results.c.superseded) == before
    after = stored_results(record, CURRENT)
    assert after == [result.model_copy(update={"model_version": "next"}) for result in before]
    assert stored_results(record, results.c.unpublished) == after[-1:]

    consume(record, *history, last)
    assert [(one.alarm_id, one.state) for one in stored_alarms(record)] == [
        ("dish.degradation.1", "raised")
    ]
    assert count_rows(record, alarm_deliveries) == deliveries


def test_corrected_station_data_is_used_within_the_selection_and_lasts(record, moongt):
    history = simulated_history(count=3)
    consume(record, *history)
    consume(record, *simulated_history("other", count=1))
    before = stored_results(record, results.c.station == "dish")
    since, until = (one.setup.time_utc.isoformat() for one in history[1:])
    selection = ("--station", "dish", "--since", since, "--until", until)

    assert moongt.json("reprocess", *selection, "--set", "feed_cover_loss_db=0.5")["changed"] == 1
    corrected = stored_results(record)[-1]
    assert corrected.observation_id == history[1].id
    assert corrected.gt_dbk - before[1].gt_dbk == pytest.approx(0.5, abs=0.001)
    assert moongt.json("reprocess") == {"observations": 4, "changed": 0}
    moongt.text("reprocess", *selection, "--set", "feed_cover_loss_db=0")
    assert stored_results(record)[-1] == before[1]


def test_an_observation_that_still_waits_is_corrected_but_left_to_the_consumer(record, moongt):
    send(record, messages_of(*simulated_history(count=1)))
    assert not moongt.json("reprocess", "--station=dish", "--set=contract_gt_dbk=35")["changed"]
    reduce_all(record)
    assert [result.contract_gt_dbk for result in stored_results(record)] == [35]


def test_a_mistake_changes_nothing(record, moongt):
    consume(record, *simulated_history(count=1))
    for arguments, complaint in [
        ("--set diameter_m=7", "name it with --station"),
        ("--station dish --set diameter=7", "did you mean diameter_m"),
        ("--station dish --set diameter_m=nan", "diameter_m"),
        ("--station dish --set diameter_m", "lacks a value"),
        ("--station dish --set id=other", "cannot be corrected"),
        ("--station nobody", "no station 'nobody'"),
        ("--since yesterday", "is not a time"),
        ("--since 2024-03-02 --until 2024-03-01", "must be after"),
        ("--database absent.db", "there is no database"),
    ]:
        assert complaint in moongt.error("reprocess", *arguments.split())
    assert moongt.json("reprocess") == {"observations": 1, "changed": 0}
