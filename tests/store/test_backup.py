from pathlib import Path

import pytest
from sqlalchemy import select

from harness.consumers import count_rows, read_rows
from moongt_cloud.record import backup
from moongt_cloud.store.alarm_tables import metadata
from moongt_cloud.store.database import open_database
from moongt_cloud.store.tables import observations
from tests.delivery.messages import an_observation
from tests.store.records import consume, send, simulated_history, stored_alarms, stored_results


def every_row(engine):
    return {
        table.name: read_rows(engine, select(table).order_by(*table.primary_key))
        for table in metadata.sorted_tables
    }


@pytest.mark.parametrize("target", ["sqlite", "postgresql"])
def test_a_restored_record_is_the_same_and_goes_on_the_same(record, moongt, request, target):
    history = simulated_history(degrades=True)
    consume(record, *history[:13])
    send(record, [b"not JSON"])
    assert moongt.json("backup", "backup.db")["rows"]["results"] == 13
    saved = Path("backup.db").read_bytes()
    location = (
        "new.db" if target == "sqlite" else request.getfixturevalue("postgres").new_database()
    )
    assert "13 observations" in moongt.text("restore", "backup.db", "--database", location)
    assert Path("backup.db").read_bytes() == saved

    restored = open_database(location)
    assert every_row(restored) == every_row(record)
    for engine in (record, restored):
        consume(engine, *history)
        send(engine, [b"still not JSON"])
    assert stored_results(restored) == stored_results(record)
    assert stored_alarms(restored) == stored_alarms(record) != []
    restored.dispose()


def test_a_backup_shows_one_moment_while_a_consumer_writes(record, moongt, monkeypatch):
    copy_table, taken = backup._copy_table, [an_observation()]
    consume(record, *taken)

    def copy_then_write(*arguments):
        count = copy_table(*arguments)
        taken.append(an_observation(f"o{len(taken)}", hour=len(taken)))
        consume(record, *taken)
        return count

    monkeypatch.setattr(backup, "_copy_table", copy_then_write)
    rows = moongt.json("backup", "backup.db")["rows"]
    assert (rows["observations"], rows["raw"], rows["results"]) == (1, 4, 1)
    assert count_rows(record, observations) > 5


def test_nothing_is_overwritten(record, moongt):
    consume(record, an_observation())
    moongt.text("backup", "backup.db")
    before = every_row(record)
    assert "name a new file" in moongt.error("backup", "backup.db")
    assert "already holds a record" in moongt.error("restore", "backup.db")
    assert every_row(record) == before


def test_a_damaged_backup_restores_nothing(record, moongt):
    source = open_database("source.db")
    consume(source, an_observation(readings=400))
    assert "in use" in moongt.error("restore", "source.db")
    source.dispose()
    whole = Path("source.db").read_bytes()
    for content in (b"", b"words\n" * 999, whole[: len(whole) // 2], whole[:-9000] + bytes(9000)):
        Path("damaged.db").write_bytes(content)
        assert " damaged.db" in moongt.error("restore", "damaged.db")
        assert not any(every_row(record).values())
