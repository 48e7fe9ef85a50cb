"""What the commands share: `--json`, logs on stderr, and errors on one line."""

import io
import json
import logging
import sys
import time
from typing import Annotated, NoReturn

import typer

from moongt_schemas import __version__
from moongt_schemas.errors import InputError

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]


def _print_version(asked: bool) -> None:
    if asked:
        print(__version__)
        raise typer.Exit


def _common_options(
    _: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True),
    ] = False,
) -> None:
    pass


def new_app(description: str) -> typer.Typer:
    # Plain help: rich alone takes longer to import than everything else `--help` needs.
    return typer.Typer(
        help=description,
        callback=lambda: None,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )


def print_json(document: object) -> None:
    print(json.dumps(document, indent=2, allow_nan=False), flush=True)


def log_to_stderr(level: int = logging.INFO) -> None:
    formatter = logging.Formatter("%(asctime)sZ %(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%S")
    formatter.converter = time.gmtime
    handler = logging.StreamHandler()
    handler.setFormatter(formatter)
    logging.basicConfig(level=level, handlers=[handler])


def run(app: typer.Typer, name: str) -> NoReturn:
    """Run a command. Bad input ends it with one line and no traceback."""
    app.callback()(_common_options)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # Not every terminal has ± and °.
    try:
        status = app(args=sys.argv[1:] or ["--help"], prog_name=name, standalone_mode=False)
    except InputError as error:
        _fail(name, str(error))
    except typer.TyperException as error:
        command = getattr(getattr(error, "ctx", None), "command_path", name)
        _fail(name, f"{error.format_message().rstrip('.')}; see '{command} --help'")
    except typer.Abort:
        sys.exit(130)
    except BrokenPipeError:
        sys.exit(141)
    except OSError as error:
        _fail(name, str(error))
    sys.exit(status if isinstance(status, int) else 0)


def _fail(name: str, message: str) -> NoReturn:
    print(f"{name}: {' '.join(message.splitlines())}", file=sys.stderr)
    sys.exit(2)
