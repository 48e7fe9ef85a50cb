import sqlite3
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from harness.postgres import PASSWORD
from harness.processes import free_port
from moongt_cloud.store.alarm_tables import metadata
from moongt_cloud.store.database import DatabaseUnavailableError, open_database
from moongt_cloud.store.lease import LEASE, give_up_lease, hold_lease
from moongt_schemas.errors import InputError


def test_the_migrations_make_the_tables_that_the_code_uses(database):
    with database.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_several_processes_may_create_it_at_once(database_url):
    script = (
        "import sys, alembic.command, moongt_cloud.store.database as store\n"
        "print(flush=True); input(); store.open_database(sys.argv[1])"
    )
    command = [sys.executable, "-c", script, database_url]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    racers = [subprocess.Popen(command, **pipes, bufsize=0) for _ in range(2)]
    for racer in racers:
        racer.stdout.readline()
    for racer in racers:
        racer.stdin.write(b"go\n")
    for racer in racers:
        racer.communicate()
    assert [racer.returncode for racer in racers] == [0, 0]


def test_one_from_a_newer_version_is_refused(database, database_url):
    with database.begin() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(InputError, match="newer moongt; upgrade"):
        open_database(database_url)


def test_another_file_is_refused_and_keeps_its_content(tmp_path):
    notes, other = tmp_path / "notes", tmp_path / "other.db"
    notes.write_text("not a database\n" * 100)
    sqlite3.connect(other).executescript("CREATE TABLE theirs (a)").connection.close()
    for path, complaint in [
        (notes, "not a database"),
        (other, "another program"),
        (tmp_path, "is a folder"),
        (notes / "moongt.db", "cannot make the folder"),
    ]:
        with pytest.raises(InputError, match=complaint):
            open_database(path)
    assert notes.read_text() == "not a database\n" * 100
    assert list(sqlite3.connect(other).execute("SELECT name FROM sqlite_master")) == [("theirs",)]


def test_a_file_may_be_named_as_sqlalchemy_does(tmp_path):
    open_database(f"sqlite:///{tmp_path}/a b%.db").dispose()
    assert [path.name for path in tmp_path.iterdir()] == ["a b%.db"]


@pytest.mark.parametrize(
    "location",
    [
        "mysql://me:secret@127.0.0.1/moongt",
        "postgresql://me:very@secret@127.0.0.1/moongt",
        "postgresql://me:secret/moongt",
        "postgresql:/me:secret@127.0.0.1/moongt",
        "host=127.0.0.1 password=secret",
    ],
)
def test_a_mistyped_url_is_refused_without_showing_it(location, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="must be a file name or postgresql://") as caught:
        open_database(location)
    assert "secret" not in str(caught.value)
    assert not list(tmp_path.iterdir())


def test_a_refusal_by_postgresql_is_told_from_an_outage(postgres):
    for url, complaint, may_pass in [
        (postgres.url().replace(PASSWORD, f"wrong-{PASSWORD}"), "authentication failed", False),
        (postgres.url("absent"), "does not exist", False),
        (postgres.url() + "?colour=red", "colour", False),
        (f"postgresql://127.0.0.1:{free_port()}/moongt?password={PASSWORD}", "refused", True),
    ]:
        with pytest.raises(InputError, match=complaint) as caught:
            open_database(url)
        assert isinstance(caught.value, DatabaseUnavailableError) == may_pass
        assert PASSWORD not in str(caught.value)


def test_the_lease_has_one_holder_until_it_lapses_or_is_given_up(database):
    now_utc, second = datetime.now(UTC), timedelta(seconds=1)
    with database.begin() as connection:
        assert hold_lease(connection, "a", now_utc)
        assert not hold_lease(connection, "b", now_utc + second)
        assert hold_lease(connection, "a", now_utc + 2 * second)
        assert not hold_lease(connection, "b", now_utc + LEASE + second)
        assert hold_lease(connection, "b", now_utc + LEASE + 3 * second)
        give_up_lease(connection, "a")
        assert not hold_lease(connection, "a", now_utc + LEASE)
        give_up_lease(connection, "b")
        assert hold_lease(connection, "a", now_utc + LEASE)
        assert hold_lease(connection, "after the clock was set back", now_utc - timedelta(hours=1))
