"""Start, wait for and end the programs under test."""

import json
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path


def find_program(name):
    """Debian keeps servers outside a plain user's PATH."""
    folders = ["/usr/sbin", *map(str, sorted(Path("/usr/lib/postgresql").glob("*/bin")))]
    return shutil.which(name) or shutil.which(name, path=":".join(folders))


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def wait_until(condition, what, timeout_s=60, interval_s=0.05):
    """The first true value of `condition()`. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {timeout_s} s for {what}")
        time.sleep(interval_s)
    return value


def python_module(name, *arguments):
    return [sys.executable, "-m", name, *map(str, arguments)]


def write_toml(path, document):
    """Tables, and arrays of tables, of plain values."""
    path.write_text("\n".join(_toml_lines(document, "")) + "\n", encoding="utf-8")
    return path


def _toml_lines(table, prefix):
    nested = []
    for key, value in table.items():
        if isinstance(value, dict):
            nested += [f"[{prefix}{key}]", *_toml_lines(value, f"{prefix}{key}.")]
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            for item in value:
                nested += [f"[[{prefix}{key}]]", *_toml_lines(item, f"{prefix}{key}.")]
        else:
            yield f"{key} = {json.dumps(value, default=str, ensure_ascii=False)}"
    yield from nested


class Process:
    """A program that can be killed and started again. Its output goes to `log_path`."""

    def __init__(self, command, log_path, **popen_options):
        self.command = [str(part) for part in command]
        self.log_path = log_path
        self.popen = None
        self._popen_options = popen_options

    def start(self):
        with self.log_path.open("ab") as log:
            self.popen = subprocess.Popen(
                self.command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                **self._popen_options,
            )
        return self

    @property
    def running(self):
        return self.popen is not None and self.popen.poll() is None

    @property
    def log(self):
        return self.log_path.read_text(errors="replace")

    def kill(self):
        self.popen.kill()
        self.popen.wait()

    def stop(self):
        if self.running:
            self.popen.terminate()
            try:
                self.popen.wait(20)
            except subprocess.TimeoutExpired:
                self.kill()

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.stop()
            raise

    def __exit__(self, *_):
        self.stop()


class Server(Process):
    """A process that has started once its port accepts connections."""

    def __init__(self, command, log_path, port, **popen_options):
        super().__init__(command, log_path, **popen_options)
        self.port = port

    def start(self):
        super().start()
        wait_until(lambda: listening(self.port) or not self.running, f"port {self.port}")
        if not self.running:
            raise RuntimeError(f"{self.command[0]} ended at start:\n{self.log}")
        return self
