"""Options that several commands share: where the database is, and times."""

import contextlib
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from moongt_schemas.errors import InputError

if TYPE_CHECKING:
    from sqlalchemy import Engine

ConfigOption = Annotated[
    Path | None,
    typer.Option("--config", metavar="FILE.toml", help="The consumer's configuration."),
]
DatabaseOption = Annotated[
    str | None,
    typer.Option(
        "--database",
        metavar="FILE|URL",
        help="An SQLite file or a postgresql:// URL. Default: that of the configuration.",
    ),
]


def database_location(config: Path | None, database: str | None) -> str:
    from moongt_cloud.settings import load_consumer_settings

    return database or load_consumer_settings(config).database.get_secret_value()


@contextlib.contextmanager
def open_store(config: Path | None, database: str | None) -> Iterator["Engine"]:
    """The database that the options name. It must exist; its failures become one-line errors."""
    from moongt_cloud.store.database import explained, open_database

    engine = open_database(database_location(config, database), create=False)
    try:
        with explained(engine):
            yield engine
    finally:
        engine.dispose()


def parse_time(text: str) -> datetime:
    """An ISO 8601 date or time. Without a zone it is UTC."""
    try:
        time = datetime.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"{text!r} is not a time; write it like 2027-03-01T08:00Z") from None
    if not 1970 <= time.year < 9000:
        raise InputError(f"the year of {text!r} is out of range")
    return time if time.tzinfo else time.replace(tzinfo=UTC)
