"""Runs `moongt` in this process, as a user would from a shell."""

import io
import json
import shlex
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from unittest import mock

import pytest

from moongt_cloud.cli.main import main

ROOT = Path(__file__).parents[2]
MOON_TABLE = ROOT / "examples" / "data" / "moon_2016-10-13.csv"
SCAN_TABLE = ROOT / "tests" / "data" / "synthetic" / "11m_focused.csv"
MATERA = "--lat 40.649 --lon 16.704 --alt-m 537 --freq-ghz 8.1775 --diameter-m 11.28"


def run(*parts):
    """Exit status, stdout and stderr. Texts are split into words; paths are left whole."""
    words = [w for p in parts for w in ([str(p)] if isinstance(p, Path) else shlex.split(p))]
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch("sys.argv", ["moongt", *words]),
        redirect_stdout(out),
        redirect_stderr(err),
        pytest.raises(SystemExit) as stop,
    ):
        main()
    return stop.value.code, out.getvalue(), err.getvalue()


def result(*parts):
    status, out, err = run(*parts, "--json")
    assert status == 0, err
    return json.loads(out)


def refusal(*parts):
    """The one line that a command fails with."""
    status, out, err = run(*parts)
    assert (status, out, err.count("\n")) == (2, "", 1), out + err
    return err
