"""What the fleet's pages say of stations, on both databases."""

from datetime import UTC, datetime, timedelta

import pytest

from moongt_cloud.store import alarm_store
from moongt_cloud.store.alarm_log import AlarmLog
from moongt_cloud.store.results import save_result
from moongt_cloud.store.stations import save_status
from moongt_cloud.views.fleet import read_fleet, read_station
from moongt_cloud.views.history import Period, read_alarms, read_results, recent_figures
from moongt_cloud.views.verdict import verdict_of
from moongt_schemas.alarm import FLEET, AlarmKind
from moongt_schemas.status import Status
from tests.web.samples import START, result, station
from tests.web.serving import page_of, read, serving
from tests.web.simulated import hear, observe, raise_alarm, record


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({"margin_db": 0.4}, "pass"),
        ({"margin_db": 0.39}, "marginal_pass"),
        ({"margin_db": 0}, "marginal_pass"),
        ({"margin_db": -0.001}, "marginal_fail"),
        ({"margin_db": -0.4}, "marginal_fail"),
        ({"margin_db": -0.41}, "fail"),
        ({"margin_db": None}, None),
        ({"valid": False}, None),
    ],
)
def test_the_verdict_weighs_the_margin_against_an_uncertainty_of_0p4_db(changes, verdict):
    assert verdict_of(result(**changes)) == verdict


def test_a_station_without_a_valid_result_says_why(database):
    with database.begin() as connection:
        hear(connection, station())
        for hours, reason in enumerate(["It snowed.", "It rained."]):
            save_result(connection, result(hours=hours, valid=False, reason=reason))
        assert read_station(connection, "north", datetime.now(UTC)).reason.endswith("It rained.")
        save_result(connection, result(hours=2))
        assert read_station(connection, "north", datetime.now(UTC)).reason == ""


def test_the_worst_station_comes_first(database):
    now = datetime.now(UTC)
    margins_db = {"wide": 3, "tight": 0.5, "free": None, "short": -0.2, "serviced": -2}
    losses_db = {"seen": 3, "slight": 0.3, "grave": 1}
    with database.begin() as connection:
        for name in [*margins_db, *losses_db, "new"]:
            hear(connection, station(name))
        for name, margin_db in (margins_db | dict.fromkeys(losses_db, 1)).items():
            save_result(connection, result(name, margin_db=margin_db))
        for name, loss_db in losses_db.items():
            raise_alarm(connection, name, "degradation", loss_db=loss_db)
        alarm_store.acknowledge(connection, "seen.degradation.1", now)
        times = {"start_utc": now, "end_utc": now + timedelta(days=1)}
        alarm_store.add_maintenance(
            connection, alarm_store.MaintenanceWindow(station="serviced", **times)
        )
        stations = read_fleet(connection, now).stations
    assert [(each.id, each.condition) for each in stations] == [
        ("grave", "alarm"),
        ("slight", "alarm"),
        ("seen", "alarm"),
        ("short", "attention"),
        ("serviced", "maintenance"),
        ("new", "waiting"),
        ("tight", "ok"),
        ("wide", "ok"),
        ("free", "ok"),
    ]
    with serving(database) as site:
        assert "9 stations Alarm 3 Attention 1 Maintenance 1 Waiting 1 OK 3" in read(site, "/")
        assert f"Maintenance {now:%Y-%m-%d %H:%M} to" in read(site, "/stations/serviced")
        assert "no valid result yet" in read(site, "/stations/new")


@pytest.mark.parametrize(
    ("status", "later_s", "reason"),
    [
        ({"state": "offline"}, 0, "offline"),
        ({"heartbeat_s": 30}, 600, "overdue"),
        ({"faults": [{"component": "rotator", "detail": "no reply"}]}, 0, "rotator: no reply"),
    ],
)
def test_a_good_result_does_not_hide_an_agent_in_trouble(store, status, later_s, reason):
    with store.begin() as connection:
        save_result(connection, result())
        values = {"time_utc": START, "state": "idle", "station": station()}
        save_status(connection, Status(**values | status), START)
        summary = read_station(connection, "north", START + timedelta(seconds=later_s))
    assert summary.condition == "attention"
    assert reason in summary.reason


def test_spoiled_and_superseded_results_stay_out_of_the_figures(database):
    with database.begin() as connection:
        save_result(connection, result(hours=0, clear_gt_dbk=30))
        save_result(connection, result(hours=0, clear_gt_dbk=31))
        save_result(connection, result(hours=1, clear_gt_dbk=32))
        save_result(connection, result(hours=2, clear_gt_dbk=33, valid=False))
        assert recent_figures(connection, ["north"], 40) == {"north": [31, 32]}
        assert read_station(connection, "north", START).result.clear_gt_dbk == 32
        listed = read_results(connection, "north", Period())
    assert [each.clear_gt_dbk for each in listed] == [33, 32, 31]


@pytest.mark.parametrize(
    ("since_days", "until_days", "found"), [(-2, -1, 0), (-1, 1, 1), (1, 2, 1), (4, 5, 0)]
)
def test_a_period_has_the_alarms_that_were_open_in_it(store, since_days, until_days, found):
    period = Period(*(START + timedelta(days=days) for days in (since_days, until_days)))
    with store.begin() as connection:
        raise_alarm(connection, "north", "silent")
        AlarmLog(connection, "north").clear(AlarmKind.SILENT, START + timedelta(days=3), "Back.")
        assert len(read_alarms(connection, "north", period)) == found


def test_an_alarm_about_the_whole_fleet_is_shown_once(store):
    with store.begin() as connection:
        hear(connection, station())
        raise_alarm(connection, FLEET, "model_shift", "All stations read low.")
    with serving(store) as site:
        assert read(site, "/").count("All stations read low.") == 1


def test_every_route_reads_either_database(database):
    with database.begin() as connection:
        page = page_of(record(connection, observe()))
    pages = ["", "stations/north", "stations/north/report", page, f"{page}/report", "metrics"]
    documents = ["stations", "stations/north", "stations/north/results?since=2024-01-01", page]
    with serving(database) as site:
        for path in [*pages, *(f"api/v1/{each}" for each in documents)]:
            assert "north" in read(site, path), path
