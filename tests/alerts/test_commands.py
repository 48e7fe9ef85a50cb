import json

import pytest
from typer.testing import CliRunner

from moongt_cloud.cli.main import app
from moongt_cloud.store import alarm_store, stations
from moongt_cloud.store.results import save_result
from moongt_schemas.errors import InputError
from tests.alerts.series import START, a_result, a_status


def moongt(*arguments):
    return CliRunner().invoke(app, ["alarms", *arguments], catch_exceptions=False).stdout


@pytest.fixture
def alarms(consumer, database_url):
    consumer.results(range(10))
    consumer.results(range(10, 12), pointing=1)
    return lambda *arguments: moongt(*arguments, "--database", database_url)


def test_list_acknowledge_and_new_baseline(alarms):
    assert "alpha.degradation.1  raised" in alarms("list")
    assert "probably pointing" in alarms("list", "--station", "alpha")
    acknowledged = json.loads(alarms("acknowledge", "alpha.degradation.1", "--json"))
    assert acknowledged["state"] == "acknowledged"
    alarms("new-baseline", "alpha")
    assert alarms("list") == "No alarms.\n"
    (old,) = json.loads(alarms("list", "--all", "--json"))["alarms"]
    assert old["summary"].startswith("A new baseline was taken.")


def test_a_baseline_can_start_at_a_repair_that_is_past(alarms, consumer):
    consumer.do(stations.save_status, a_status(START), START)
    for index in range(24):
        consumer.do(save_result, a_result(index, noise=1 if index < 12 else -0.5))
    answer = json.loads(
        alarms("new-baseline", "alpha", "--since", "2026-03-04T01:00+01:00", "--json")
    )
    assert answer["since_utc"] == "2026-03-04T00:00:00Z"
    baseline = consumer.do(alarm_store.baselines)["alpha"]
    assert (baseline.observations, round(baseline.gt_dbk, 1)) == (12, 38.5)
    with pytest.raises(InputError, match="future"):
        alarms("new-baseline", "alpha", "--since", "2200-01-01")


def test_maintenance_windows(alarms):
    alarms("maintenance", "alpha", "--hours", "2", "--start", "2050-01-01T09:00+01:00")
    (window,) = json.loads(alarms("list", "--json"))["maintenance"]
    assert window["end_utc"] == "2050-01-01T10:00:00Z"
    assert json.loads(alarms("end-maintenance", "alpha", "--json"))["ended"] == 1
    assert "Maintenance" not in alarms("list")
    with pytest.raises(InputError, match="--hours"):
        alarms("maintenance", "alpha", "--hours", "nan")
    with pytest.raises(InputError, match="no station 'alfa'"):
        alarms("maintenance", "alfa", "--hours", "1")


def test_a_stations_text_cannot_steer_the_terminal(alarms, consumer):
    consumer.status(START, faults=[{"component": "clock", "detail": "\x1b[2Jgone"}])
    assert "gone" in alarms("list")
    assert "\x1b" not in alarms("list")


def test_a_test_message_reaches_the_urls_of_the_environment(webhook, mail, monkeypatch):
    monkeypatch.setenv("MOONGT_SERVE_ALERTS__NOTIFY", f"{mail.url} {webhook.url}")
    assert json.loads(moongt("test-notify", "--json")) == {"sent": 2}
    assert (len(mail.received), len(webhook.received)) == (1, 1)
    webhook.working = False
    with pytest.raises(InputError, match="URL 2"):
        moongt("test-notify")
