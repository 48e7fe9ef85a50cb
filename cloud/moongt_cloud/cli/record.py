"""`moongt reprocess`, `export`, `rejects`, `backup` and `restore`."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from moongt_cloud.cli.options import (
    ConfigOption,
    DatabaseOption,
    database_location,
    open_store,
    parse_time,
)
from moongt_schemas.errors import InputError
from moongt_schemas.service.command_line import JsonFlag, print_json

if TYPE_CHECKING:
    from moongt_cloud.record.selection import Selection

StationOption = Annotated[str | None, typer.Option(metavar="ID", help="Only this station.")]
SinceOption = Annotated[
    str | None, typer.Option(metavar="TIME", help="From this UTC date or time, like 2027-03-01.")
]
UntilOption = Annotated[
    str | None, typer.Option(metavar="TIME", help="Up to this UTC date or time, not including it.")
]


def register(app: typer.Typer) -> None:
    for command in (export, reprocess, rejects, backup, restore):
        app.command()(command)


def export(
    file: Annotated[Path, typer.Argument(help="Ends in .csv, .ecsv or .jsonl.")],
    readings: Annotated[
        bool, typer.Option("--readings", help="The raw readings, not the results.")
    ] = False,
    history: Annotated[
        bool, typer.Option("--history", help="Also the results that were superseded.")
    ] = False,
    station: StationOption = None,
    since: SinceOption = None,
    until: UntilOption = None,
    config: ConfigOption = None,
    database: DatabaseOption = None,
    json: JsonFlag = False,
) -> None:
    """Write results or readings to a file."""
    from moongt_cloud.record.export import ReadingRow, ResultRow, reading_rows, result_rows
    from moongt_cloud.record.formats import write_rows

    if readings and history:
        raise InputError("readings never change, so --history is only for results")
    with open_store(config, database) as engine:
        selected = _selection(station, since, until).observations_in(engine)
        if readings:
            count = write_rows(file, ReadingRow, reading_rows(engine, selected))
        else:
            count = write_rows(file, ResultRow, result_rows(engine, selected, history))
    if json:
        print_json({"file": str(file), "rows": count})
    else:
        print(f"Rows written to {file}: {count}.")


def reprocess(
    corrections: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="Correct the station's data, like diameter_m=7.3; null unsets. Repeatable.",
        ),
    ] = None,
    station: StationOption = None,
    since: SinceOption = None,
    until: UntilOption = None,
    config: ConfigOption = None,
    database: DatabaseOption = None,
    json: JsonFlag = False,
) -> None:
    """Compute results again from the raw readings, keeping the earlier ones."""
    if corrections and station is None:
        raise InputError("--set corrects one station; name it with --station")
    correction = dict(map(_key_and_value, corrections or []))
    selection = _selection(station, since, until)

    from moongt_cloud.alerts.engine import AlertEngine
    from moongt_cloud.record.reprocess import reprocess as run
    from moongt_cloud.settings import load_consumer_settings

    alerts = AlertEngine(load_consumer_settings(config).alerts)
    with open_store(config, database) as engine:
        selected = selection.observations_in(engine)
        done = run(engine, selected, correction, alerts, _show_progress)
    if json:
        print_json(asdict(done))
    else:
        print(f"Observations reprocessed: {done.observations}. With a new result: {done.changed}.")


def rejects(
    limit: Annotated[int, typer.Option(min=1, max=1_000_000, help="At most this many.")] = 50,
    retry: Annotated[
        bool, typer.Option("--retry", help="First store those that can be accepted now.")
    ] = False,
    station: StationOption = None,
    config: ConfigOption = None,
    database: DatabaseOption = None,
    json: JsonFlag = False,
) -> None:
    """List the messages that were set aside, newest first. --json adds their payloads."""
    from moongt_cloud.record.retry import retry_rejects
    from moongt_cloud.store.rejects import newest_rejects

    with open_store(config, database) as engine:
        accepted = retry_rejects(engine, station) if retry else 0
        with engine.connect() as connection:
            rows = newest_rejects(connection, station, limit)
    entries = [
        {
            "received_utc": f"{row.received_utc:%Y-%m-%dT%H:%M:%SZ}",
            "topic": row.topic,
            "reason": row.reason,
            "payload": row.payload.decode(errors="backslashreplace"),
        }
        for row in rows
    ]
    if json:
        print_json({"accepted": accepted, "rejects": entries})
        return
    if retry:
        print(f"Messages accepted now: {accepted}.")
    lines = ("{received_utc}  {topic}  {reason}".format_map(entry) for entry in entries)
    print("\n".join(lines) or "No message is set aside.")


def backup(
    file: Annotated[Path, typer.Argument(help="A new file.")],
    config: ConfigOption = None,
    database: DatabaseOption = None,
    json: JsonFlag = False,
) -> None:
    """Copy the whole record to one file. Consumers may keep running."""
    from moongt_cloud.record.backup import back_up

    with open_store(config, database) as engine:
        _report_copy(back_up(engine, file), f"Backed up to {file}", json)


def restore(
    file: Annotated[Path, typer.Argument(help="Made by `moongt backup`.")],
    config: ConfigOption = None,
    database: DatabaseOption = None,
    json: JsonFlag = False,
) -> None:
    """Fill an empty database, of either engine, from a backup."""
    from moongt_cloud.record.backup import restore as run

    _report_copy(run(file, database_location(config, database)), f"Restored from {file}", json)


def _selection(station: str | None, since: str | None, until: str | None) -> "Selection":
    from moongt_cloud.record.selection import Selection

    since_utc, until_utc = (None if text is None else parse_time(text) for text in (since, until))
    return Selection(station, since_utc, until_utc)


def _key_and_value(text: str) -> tuple[str, str | None]:
    key, equals, value = (part.strip() for part in text.partition("="))
    if not equals:
        raise InputError(f"--set {text!r} lacks a value; write it like diameter_m=7.3")
    return key, None if value == "null" else value


def _show_progress(done: int, total: int) -> None:
    """Each per cent: over one line on a terminal, and a line each in a log."""
    if 100 * done // total > 100 * (done - 1) // total:
        end = "\r" if sys.stderr.isatty() and done < total else "\n"
        print(f"{done} of {total} observations", end=end, file=sys.stderr, flush=True)


def _report_copy(counts: dict[str, int], what: str, json: bool) -> None:
    if json:
        print_json({"rows": counts})
    else:
        print(f"{what}: {counts['observations']} observations, {counts['results']} results.")
