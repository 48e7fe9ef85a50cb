"""A private PostgreSQL server on loopback."""

import itertools
import os
import pwd
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import psycopg

from harness.processes import Process, find_program, free_port, wait_until

USER = "moongt"
PASSWORD = "not-for-the-log"


def _unprivileged():
    """PostgreSQL refuses to run as root."""
    if os.geteuid() != 0:
        return {}
    nobody = pwd.getpwnam("nobody")
    return {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}


class Postgres(Process):
    """Use it in a `with` block. `stop` and `start` inside it make an outage."""

    def __init__(self):
        # Not under pytest's temporary folder, which another user cannot enter.
        self._folder = Path(tempfile.mkdtemp(prefix="moongt-postgres-"))
        self._numbers = itertools.count(1)
        self.port = free_port()
        settings = ["listen_addresses=127.0.0.1", "unix_socket_directories=", f"port={self.port}"]
        command = [find_program("postgres"), "-D", self._folder / "data"]
        command += [f"--{setting}" for setting in settings]
        super().__init__(command, self._folder / "log", cwd=self._folder, **_unprivileged())

    def url(self, name="postgres"):
        return f"postgresql://{USER}:{PASSWORD}@127.0.0.1:{self.port}/{name}"

    def new_database(self):
        """The URL of an empty database."""
        name = f"record_{next(self._numbers)}"
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)

    def start(self):
        if not (self._folder / "data").exists():
            self._create_cluster()
        super().start()
        wait_until(self._answers, "PostgreSQL")
        return self

    def stop(self):
        """As in a crash: at once, with no checkpoint."""
        if self.running:
            self.popen.send_signal(signal.SIGQUIT)
            self.popen.wait()

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self._folder)

    def _create_cluster(self):
        password_file = self._folder / "password"
        password_file.write_text(PASSWORD)
        password_file.chmod(0o644)
        if owner := _unprivileged():
            os.chown(self._folder, owner["user"], owner["group"])
        options = [f"--username={USER}", f"--pwfile={password_file}", "--auth=scram-sha-256"]
        options += ["--encoding=UTF8", "--no-locale", "--no-sync"]
        command = [find_program("initdb"), *options, self._folder / "data"]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL, **self._popen_options)

    def _answers(self):
        if not self.running:
            raise RuntimeError(f"PostgreSQL ended at start:\n{self.log}")
        try:
            psycopg.connect(self.url()).close()
        except psycopg.OperationalError:
            return False
        return True
