"""The options by which a command finds the consumer's database."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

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


@contextlib.contextmanager
def open_store(config: Path | None, database: str | None) -> Iterator["Engine"]:
    """The database that the options name. It must exist; its failures become one-line errors."""
    from moongt_cloud.settings import load_consumer_settings
    from moongt_cloud.store.database import explained, open_database

    location = database or load_consumer_settings(config).database.get_secret_value()
    engine = open_database(location, create=False)
    try:
        with explained(engine):
            yield engine
    finally:
        engine.dispose()
