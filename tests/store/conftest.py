import json
import sys

import pytest

from moongt_cloud.cli.main import main


class Command:
    """Runs `moongt` in the test's own process."""

    def __init__(self, monkeypatch, capsys):
        self._monkeypatch, self._capsys = monkeypatch, capsys
        self.stderr = ""

    def text(self, *arguments):
        status, stdout = self._run(arguments)
        assert status == 0, self.stderr
        return stdout

    def json(self, *arguments):
        return json.loads(self.text(*arguments, "--json"))

    def error(self, *arguments):
        status, stdout = self._run(arguments)
        assert (status, stdout, self.stderr.count("\n")) == (2, "", 1), self.stderr
        return self.stderr

    def _run(self, arguments):
        self._monkeypatch.setattr(sys, "argv", ["moongt", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        stdout, self.stderr = self._capsys.readouterr()
        return ended.value.code, stdout


@pytest.fixture
def moongt(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)
    return Command(monkeypatch, capsys)


@pytest.fixture
def record(database, database_url, monkeypatch):
    """The database that commands use unless they are told otherwise."""
    monkeypatch.setenv("MOONGT_SERVE_DATABASE", database_url)
    return database
