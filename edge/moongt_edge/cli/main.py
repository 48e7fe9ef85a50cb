"""The commands of `moongt-edge`."""

from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from moongt_schemas.errors import InputError
from moongt_schemas.service import command_line
from moongt_schemas.service.command_line import JsonFlag, print_json

app = command_line.new_app("Point a dish at the Moon between passes and publish the raw readings.")

ConfigFile = Annotated[Path, typer.Argument(metavar="FILE.toml", help="The configuration.")]


@app.command()
def init(path: ConfigFile) -> None:
    """Write a commented configuration to start from."""
    from importlib.resources import files

    template = files("moongt_edge.setup") / "station.toml"
    try:
        with path.open("xb") as file:
            file.write(template.read_bytes())
    except FileExistsError:
        raise InputError(f"{path} exists already; remove it or choose another name") from None
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    print(f"Wrote {path}. Edit it, then run: moongt-edge check {path}")


@app.command()
def check(path: ConfigFile, as_json: JsonFlag = False) -> None:
    """Try the clock, the devices and the broker, and say what to mend. Moves nothing."""
    from moongt_edge.settings import load_agent_settings
    from moongt_edge.setup.checks import check_station

    findings = []
    for finding in check_station(load_agent_settings(path)):
        findings.append(finding)
        if not as_json:
            print(f"{'ok' if finding.ok else 'MEND':4}  {finding.name:8}  {finding.detail}")
    ok = all(finding.ok for finding in findings)
    if as_json:
        print_json({"ok": ok, "checks": [asdict(finding) for finding in findings]})
    raise typer.Exit(0 if ok else 1)


@app.command()
def plan(
    path: ConfigFile,
    start: Annotated[
        str | None, typer.Option("--from", metavar="TIME", help="Default: now.")
    ] = None,
    days: Annotated[float, typer.Option(help="How far to look ahead, up to 62.")] = 3,
    as_json: JsonFlag = False,
) -> None:
    """List when an observation could start, and why not at other times. Moves nothing."""
    from moongt_edge.cli.preview import Preview, windows_text
    from moongt_edge.settings import load_agent_settings

    if not 0 < days <= 62:
        raise InputError("--days must be above 0 and at most 62")
    document = Preview(load_agent_settings(path), _parse_time("--from", start)).windows(days)
    print_json(document) if as_json else print(windows_text(document))


@app.command()
def run(
    path: ConfigFile,
    until: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="End after this time, once all is delivered."),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="List the next observation's moves, and make none.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Observe on schedule until stopped."""
    from moongt_edge.settings import load_agent_settings

    settings, end = load_agent_settings(path), _parse_time("--until", until)
    if dry_run:
        from moongt_edge.cli.preview import Preview, moves_text

        document = Preview(settings, None).next_observation()
        print_json(document) if as_json else print(moves_text(document))
    elif as_json:
        raise InputError("--json goes with --dry-run; a running agent reports over MQTT")
    else:
        from moongt_edge.service.assembly import serve

        command_line.log_to_stderr()
        serve(settings, end)


def _parse_time(option: str, text: str | None) -> datetime | None:
    """UTC unless it says otherwise."""
    if text is None:
        return None
    try:
        time = datetime.fromisoformat(text.strip())
        return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise InputError(f"{option}: write a time as 2026-03-27T21:15:00Z, not {text!r}") from None


def main() -> None:
    command_line.run(app, "moongt-edge")
