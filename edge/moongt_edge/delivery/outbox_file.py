"""The outbox's SQLite file: its tables and their versions."""

import sqlite3
from pathlib import Path

from moongt_schemas.errors import InputError

APPLICATION_ID = int.from_bytes(b"mgto")

# Step n takes a file from version n to n + 1. Add steps; never change a released one.
UPGRADES = (
    f"""
    PRAGMA application_id = {APPLICATION_ID};
    CREATE TABLE stream (id TEXT NOT NULL, last_sequence INTEGER NOT NULL);
    INSERT INTO stream VALUES (lower(hex(randomblob(8))), 0);
    CREATE TABLE messages (sequence INTEGER PRIMARY KEY, payload BLOB NOT NULL);
    CREATE TABLE rejected (
        sequence INTEGER PRIMARY KEY, payload BLOB NOT NULL, reason TEXT NOT NULL
    );
    CREATE TABLE open_observation (
        id TEXT NOT NULL, last_utc TEXT NOT NULL, reading_count INTEGER NOT NULL
    );
    CREATE TABLE unsealed (position INTEGER PRIMARY KEY, reading TEXT NOT NULL);
    """,
)


def open_file(path: Path) -> sqlite3.Connection:
    """Creates or upgrades the file, and locks it until the connection or the process ends."""
    path.parent.mkdir(parents=True, exist_ok=True)
    database = None
    try:
        database = sqlite3.connect(path, timeout=1, check_same_thread=False)
        # A second agent would close the first one's observation as cut short.
        database.execute("PRAGMA locking_mode = EXCLUSIVE")
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("PRAGMA synchronous = FULL")
        database.executescript("BEGIN EXCLUSIVE; COMMIT")
        _upgrade(database, path)
    except (sqlite3.Error, InputError) as error:
        if database:
            database.close()
        raise _explained(error, path) from None
    return database


def _upgrade(database: sqlite3.Connection, path: Path) -> None:
    (version,) = database.execute("PRAGMA user_version").fetchone()
    (application,) = database.execute("PRAGMA application_id").fetchone()
    if application != APPLICATION_ID and database.execute("SELECT 1 FROM sqlite_master").fetchall():
        raise InputError(f"{path} is not an outbox; move it away")
    if version > len(UPGRADES):
        raise InputError(f"the outbox {path} was written by a newer agent; upgrade this one")
    for number, script in enumerate(UPGRADES[version:], start=version + 1):
        database.executescript(f"BEGIN; {script} PRAGMA user_version = {number}; COMMIT")


def _explained(error: sqlite3.Error | InputError, path: Path) -> InputError:
    if isinstance(error, InputError):
        return error
    if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
        return InputError(f"the outbox {path} is in use; stop the other agent first")
    if isinstance(error, sqlite3.OperationalError):
        return InputError(f"cannot open the outbox {path} ({error}); check permissions and space")
    return InputError(f"the outbox {path} is damaged ({error}); move it away and keep it")
