"""`moongt serve`."""

import gc
import logging
import os
import signal
import threading
from pathlib import Path
from typing import Annotated

import typer

from moongt_schemas.service.command_line import log_to_stderr

_YOUNG_OBJECTS = 50_000


def register(app: typer.Typer) -> None:
    app.command()(serve)


def serve(
    config: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE.toml]", help="MOONGT_SERVE_* variables override it."),
    ] = None,
) -> None:
    """Run the consumer: store, reduce, alert and serve the web page."""
    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        # From a thread: the handler may interrupt a wait that holds the event's own lock.
        signal.signal(number, lambda *_: threading.Thread(target=stop.set).start())

    from moongt_cloud.settings import load_consumer_settings

    settings = load_consumer_settings(config)
    log_to_stderr()
    logging.getLogger("alembic").setLevel(logging.WARNING)

    # The matrices are small, so more threads only spin. numpy reads this when it is imported.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A batch makes thousands of short-lived objects; by default they are searched over and over.
    gc.set_threshold(_YOUNG_OBJECTS)

    from moongt_cloud import service

    service.serve(settings, stop)
