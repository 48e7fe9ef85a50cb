"""Backup and restore. A backup is an SQLite file, whichever engine holds the record."""

import contextlib
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from pathlib import Path

from sqlalchemy import Connection, Engine, Table, exists, func, insert, select

from moongt_cloud.record.replacing import replacing
from moongt_cloud.store.alarm_tables import alarms
from moongt_cloud.store.database import explained, name_of, open_database
from moongt_cloud.store.tables import lease
from moongt_schemas.errors import InputError

_CHUNK = 2000

Counts = dict[str, int]
"""Rows by table."""


def back_up(engine: Engine, path: Path) -> Counts:
    """The record as it stood at one moment. Consumers may keep running."""
    if path.exists():
        raise InputError(f"{path} exists; name a new file")
    with replacing(path) as draft, _opened(draft) as backup:
        return _copy(engine, backup)


def restore(path: Path, location: str) -> Counts:
    """Into an empty database, wholly or not at all. The backup stays as it is."""
    if not path.is_file() or not path.stat().st_size:
        raise InputError(f"there is no backup at {path}")
    if Path(f"{path}-wal").exists():
        raise InputError(f"{path} is in use or was not closed; make a backup with `moongt backup`")
    # Opening an old backup migrates it, so that happens to a copy.
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copyfile(path, Path(folder) / "backup")
        try:
            _check_whole(copy)
            with _opened(copy) as backup, _opened(location) as engine, explained(engine):
                return _copy(backup, engine)
        except InputError as error:
            cause = str(error).replace(str(copy), str(path))
            raise InputError(f"nothing was restored: {cause}") from None


def _check_whole(path: Path) -> None:
    with contextlib.closing(sqlite3.connect(path)) as backup:
        try:
            whole = backup.execute("PRAGMA quick_check(1)").fetchall() == [("ok",)]
        except sqlite3.DatabaseError:
            whole = False
    if not whole:
        raise InputError(f"{path} is damaged or is no backup; take another copy")


@contextlib.contextmanager
def _opened(location: str | Path) -> Iterator[Engine]:
    engine = open_database(location)
    try:
        yield engine
    finally:
        engine.dispose()


def _copy(source: Engine, target: Engine) -> Counts:
    # The alarms' module adds its tables to those of the record.
    tables = [table for table in alarms.metadata.sorted_tables if table is not lease]
    with source.connect() as reader, target.begin() as writer:
        if any(writer.scalar(select(exists().select_from(table))) for table in tables):
            raise InputError(f"{name_of(target)} already holds a record; name an empty database")
        _freeze(reader)
        return {table.name: _copy_table(reader, writer, table) for table in tables}


def _freeze(reader: Connection) -> None:
    """From here on the connection sees no later commit."""
    if reader.dialect.name == "sqlite":
        reader.exec_driver_sql("BEGIN")
    else:
        reader.execution_options(isolation_level="REPEATABLE READ")


def _copy_table(reader: Connection, writer: Connection, table: Table) -> int:
    count = 0
    rows = reader.execute(select(table).execution_options(yield_per=_CHUNK)).mappings()
    for chunk in rows.partitions():
        writer.execute(insert(table), [dict(row) for row in chunk])
        count += len(chunk)
    numbered = table.autoincrement_column
    if count and numbered is not None and writer.dialect.name == "postgresql":
        sequence = func.pg_get_serial_sequence(table.name, numbered.name)
        writer.execute(select(func.setval(sequence, func.max(numbered))))
    return count
