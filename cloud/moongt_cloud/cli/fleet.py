"""`moongt status` and `moongt report`."""

from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from moongt_cloud.cli.options import ConfigOption, DatabaseOption, open_store, parse_time
from moongt_cloud.cli.record import SinceOption, UntilOption
from moongt_schemas.errors import InputError
from moongt_schemas.service.command_line import JsonFlag, print_json

if TYPE_CHECKING:
    from moongt_cloud.report.measurement import Report


def register(app: typer.Typer) -> None:
    app.command()(status)
    app.command()(report)


def status(
    config: ConfigOption = None, database: DatabaseOption = None, json: JsonFlag = False
) -> None:
    """Show the fleet, worst first."""
    from moongt_cloud.report.terminal import print_fleet
    from moongt_cloud.views.fleet import read_fleet

    now_utc = datetime.now(UTC)
    with open_store(config, database) as engine, engine.connect() as connection:
        fleet = read_fleet(connection, now_utc)
    if json:
        print_json(fleet.model_dump(mode="json"))
    else:
        print_fleet(fleet, now_utc)


def report(
    station: Annotated[str, typer.Argument(help="A station's id.")],
    observation: Annotated[
        str | None, typer.Option(metavar="ID", help="Default: the latest valid one.")
    ] = None,
    since: SinceOption = None,
    until: UntilOption = None,
    output: Annotated[
        Path | None,
        typer.Option(metavar="FILE.html", help="Default: named for the station and the time."),
    ] = None,
    config: ConfigOption = None,
    database: DatabaseOption = None,
    json: JsonFlag = False,
) -> None:
    """Write a printable report on an observation or a period."""
    since_utc, until_utc = (None if text is None else parse_time(text) for text in (since, until))
    if observation and (since_utc or until_utc):
        raise InputError("give either --observation or a period, not both")
    if output and output.suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"the report is HTML, so end {output} in .html; a browser prints it to PDF"
        )

    from moongt_cloud.report.measurement import observation_report, period_report
    from moongt_cloud.views.history import Period

    now_utc = datetime.now(UTC)
    with open_store(config, database) as engine, engine.connect() as connection:
        if since_utc or until_utc:
            made = period_report(connection, station, Period(since_utc, until_utc), now_utc)
        else:
            made = observation_report(connection, station, observation, now_utc)
    _write(made, output or Path(made.file_name), json)


def _write(report: "Report", path: Path, json: bool) -> None:
    from moongt_cloud.record.replacing import replacing

    try:
        with replacing(path) as draft:
            draft.write_text(report.html(), encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; change --output") from None
    if json:
        result = report.view.result.model_dump(mode="json")
        print_json({"file": str(path), "verdict": report.verdict, "result": result})
    else:
        print(f"Wrote {path}. Verdict: {(report.verdict or 'not assessed').replace('_', ' ')}.")
