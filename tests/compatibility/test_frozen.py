"""Every version opens what the earlier ones wrote. If this fails, mend the code, not the files."""

import contextlib
import gzip
import json

import pytest
from pydantic import TypeAdapter

from harness.consumers import count_rows
from moongt_cloud.alerts.engine import AlertEngine
from moongt_cloud.alerts.settings import AlertSettings
from moongt_cloud.ingest.validation import read_raw, read_status
from moongt_cloud.record.backup import restore
from moongt_cloud.record.reprocess import reprocess
from moongt_cloud.record.selection import Selection
from moongt_cloud.store.database import open_database
from moongt_cloud.store.stations import last_status
from moongt_cloud.store.tables import rejects, results
from moongt_edge.delivery.outbox import Outbox
from moongt_schemas.contract import ROUTES
from moongt_schemas.topics import Topics
from tests.compatibility.freeze import FROZEN, READINGS_BEFORE_THE_CUT
from tests.delivery.messages import arrival_of, leaves
from tests.store.records import reduce_all, send, stored_alarms, stored_observation, stored_results

pytestmark = pytest.mark.parametrize("version", sorted(path.name for path in FROZEN.iterdir()))


def thawed(version, name, folder):
    path = folder / f"frozen-{name}"
    path.write_bytes(gzip.decompress((FROZEN / version / f"{name}.gz").read_bytes()))
    return path


def messages(version):
    lines = map(json.loads, (FROZEN / version / "messages.jsonl").read_text().splitlines())
    return [(Topics().parse(line["topic"]).channel, line["payload"]) for line in lines]


def test_every_message_is_read_and_keeps_its_keys_and_values(version):
    models = {route.channel: TypeAdapter(route.payload) for route in ROUTES}
    for channel, document in messages(version):
        payload = json.dumps(document).encode()
        message = models[channel].validate_json(payload)
        assert set(leaves(message.model_dump(mode="json"))) >= set(leaves(document))
        if read := {"raw": read_raw, "status": read_status}.get(channel):
            assert read(arrival_of(payload)) == message


def test_the_record_opens_and_its_raw_readings_still_give_its_results(version, tmp_path):
    engine = open_database(thawed(version, "moongt.db", tmp_path))
    before = [result.gt_dbk for result in stored_results(engine)]
    assert before[-1] == dict(messages(version))["result"]["gt_dbk"]
    selected = Selection().observations_in(engine)
    reprocess(engine, selected, {}, AlertEngine(AlertSettings()), lambda *_: None)
    after = sorted(stored_results(engine, ~results.c.superseded), key=lambda one: one.time_utc)
    # A later model may differ, but not by more than the method's uncertainty.
    assert [result.gt_dbk for result in after] == pytest.approx(before, abs=0.4)
    assert count_rows(engine, rejects) == 1
    engine.dispose()


def test_the_outbox_drains_into_the_restored_record_and_the_alarm_holds(
    version, database, database_url, tmp_path, caplog
):
    restore(thawed(version, "moongt.db", tmp_path), database_url)
    known = len(stored_results(database))
    with contextlib.closing(Outbox(thawed(version, "outbox.db", tmp_path))) as outbox:
        outbox.release(*send(database, dict(outbox.oldest(10_000)).values()))
        assert outbox.backlog() == 0
    reduce_all(database)
    with database.begin() as connection:
        AlertEngine(AlertSettings()).on_status(connection, *last_status(connection, "dish"))

    whole, cut_short = stored_results(database)[known:]
    assert (whole.valid, cut_short.flags) == (True, "incomplete")
    readings = stored_observation(database, cut_short.observation_id).readings
    assert len(readings) == READINGS_BEFORE_THE_CUT
    alarms = [(alarm.alarm_id, alarm.state) for alarm in stored_alarms(database)]
    assert alarms == [("dish.degradation.1", "raised")]
    assert "please report this" not in caplog.text
