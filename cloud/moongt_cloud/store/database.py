"""Opens SQLite or PostgreSQL and brings it to this version's schema."""

import contextlib
import re
import sqlite3
import time
from collections.abc import Iterator
from pathlib import Path

from sqlalchemy import URL, Connection, Engine, Table, create_engine, event, make_url
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.engine.interfaces import DBAPIConnection
from sqlalchemy.exc import ArgumentError, DBAPIError, OperationalError

from moongt_cloud.store.migrations import migrate
from moongt_schemas.errors import InputError

_BUSY_TIMEOUT_S = 30
# libpq gives no error code for a failed connection.
_REFUSAL = re.compile("authentication failed|no password|does not exist|pg_hba")

# Without these, a server that vanishes holds the consumer for a quarter of an hour.
_LIBPQ_DEFAULTS = {
    "connect_timeout": "10",
    "keepalives_idle": "20",
    "keepalives_interval": "5",
    "tcp_user_timeout": "30000",
    "client_encoding": "utf8",
}


class DatabaseUnavailableError(InputError):
    """The database cannot be reached now, but it may come back."""


def open_database(location: str | Path, *, create: bool = True) -> Engine:
    """`location` is a file or a postgresql:// URL. Several processes may open it at once.

    On both engines each statement sees all that is committed, and a write waits for other writers.
    """
    url = _url_of(str(location))
    engine = _sqlite(url, create) if url.get_backend_name() == "sqlite" else _postgresql(url)
    try:
        with explained(engine), engine.begin() as connection:
            migrate(connection, name_of(engine))
    except InputError:
        engine.dispose()
        raise
    return engine


def name_of(engine: Engine) -> str:
    """For logs and errors: without the password, which may also stand among the URL's options."""
    url = engine.url
    if engine.dialect.name == "sqlite":
        return str(url.database)
    return str(URL.create("postgresql", host=url.host, port=url.port, database=url.database))


def cause_of(error: DBAPIError) -> str:
    """The driver's first line, without the statement and its values."""
    return str(error.orig).strip().partition("\n")[0]


@contextlib.contextmanager
def explained(engine: Engine) -> Iterator[None]:
    """Turns a failure of the database into one line for the user."""
    try:
        yield
    except DBAPIError as error:
        cause = cause_of(error)
        may_pass = engine.dialect.name == "postgresql" and isinstance(error, OperationalError)
        kind = DatabaseUnavailableError if may_pass and not _REFUSAL.search(cause) else InputError
        raise kind(f"cannot use the database {name_of(engine)}: {cause}") from None


def insert_into(connection: Connection, table: Table) -> sqlite.Insert | postgresql.Insert:
    """An insert that takes an ON CONFLICT clause."""
    return sqlite.insert(table) if connection.dialect.name == "sqlite" else postgresql.insert(table)


def _url_of(location: str) -> URL:
    location = location.removeprefix("sqlite:///")
    # A mistyped URL must not become a file whose name holds the password.
    if not re.search("://|postgres(ql)?:|password=", location):
        return URL.create("sqlite", database=str(Path(location).absolute()))
    problem = InputError(
        "database must be a file name or postgresql://USER:PASSWORD@HOST:PORT/NAME, "
        "with @ in a password written as %40"
    )
    try:
        url = make_url(location)
    except (ArgumentError, ValueError):
        raise problem from None
    # An unescaped @ would put the rest of the password into the host, and so into the log.
    stray_at = location.partition("?")[0].count("@") > 1
    if url.get_backend_name() not in ("postgresql", "postgres") or stray_at:
        raise problem
    return url.set(drivername="postgresql+psycopg")


def _postgresql(url: URL) -> Engine:
    url = url.set(query={**_LIBPQ_DEFAULTS, **url.query})
    engine = create_engine(url, pool_pre_ping=True, hide_parameters=True)
    event.listen(engine, "connect", _prepare_postgresql)
    return engine


def _prepare_postgresql(connection: DBAPIConnection, _record: object) -> None:
    # A consumer that vanishes in a transaction must not keep its locks from the others.
    connection.cursor().execute("SET idle_in_transaction_session_timeout = '60s'")
    connection.commit()


def _sqlite(url: URL, create: bool) -> Engine:
    path = Path(str(url.database))
    if path.is_dir():
        raise InputError(f"the database {path} is a folder; name a file in it")
    if not create and not path.exists():
        raise InputError(f"there is no database at {path}; name it with --database or --config")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder of the database {path}: {error}") from None
    engine = create_engine(url, connect_args={"timeout": _BUSY_TIMEOUT_S}, hide_parameters=True)
    event.listen(engine, "connect", _prepare_sqlite)
    return engine


def _prepare_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    # An acknowledgement follows each commit, so a commit must outlast a power cut.
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA foreign_keys = ON")
    # Only a new file takes it. A default page would hold one message and stay two fifths empty.
    connection.execute("PRAGMA page_size = 8192")
    # SQLite does not wait for its turn to change the journal mode of a new file.
    deadline = time.monotonic() + _BUSY_TIMEOUT_S
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.05)
