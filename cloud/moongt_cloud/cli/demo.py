"""`moongt demo`."""

import signal
from pathlib import Path
from typing import Annotated

import typer

from moongt_schemas.service.command_line import JsonFlag


def register(app: typer.Typer) -> None:
    app.command()(demo)


def demo(
    headless: Annotated[
        bool, typer.Option("--headless", help="Serve no web page, and end after the results.")
    ] = False,
    data_dir: Annotated[
        Path | None,
        typer.Option(
            file_okay=False,
            help="Keep the database, settings and logs here; in a new subfolder if it is in use.",
        ),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Run a simulated fleet over real MQTT, and see faults caught."""
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)

    from moongt_cloud.demo.run import run_demo

    run_demo(data_dir, headless=headless, as_json=as_json)
