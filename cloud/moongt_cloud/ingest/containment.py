"""Keeps a bug that one observation or status sets off from holding up all the others."""

import contextlib
import logging
from collections.abc import Iterator

from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError, OperationalError

log = logging.getLogger(__name__)


@contextlib.contextmanager
def contained(connection: Connection, what: str) -> Iterator[None]:
    """Logs a failure and undoes what the block wrote. An outage of the database passes through.

    Write something before: SQLite's transaction begins only then.
    """
    try:
        with connection.begin_nested():
            yield
    except Exception as error:
        disconnected = isinstance(error, DBAPIError) and error.connection_invalidated
        if disconnected or isinstance(error, OperationalError):
            raise
        log.exception("%s failed; please report this", what)
