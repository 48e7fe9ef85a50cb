"""The commands of `moongt-edge`."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from moongt_schemas.errors import InputError
from moongt_schemas.service import command_line

app = command_line.new_app("Point a dish at the Moon between passes and publish the raw readings.")

ConfigFile = Annotated[Path, typer.Argument(metavar="FILE.toml", help="The configuration.")]


@app.command()
def run(
    path: ConfigFile,
    until: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="End after this time, once all is delivered."),
    ] = None,
) -> None:
    """Observe on schedule until stopped."""
    from moongt_edge.service.assembly import serve
    from moongt_edge.settings import load_agent_settings

    command_line.log_to_stderr()
    serve(load_agent_settings(path), _parse_time("--until", until))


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
