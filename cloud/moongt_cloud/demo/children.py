"""The demo's processes. None outlives it, however it ends."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Self, TypeVar

from moongt_schemas.errors import InputError

T = TypeVar("T")

POLL_S = 0.25
PATIENCE_S = 240
_GRACE_S = 8


@dataclass(eq=False)
class Child:
    name: str
    process: "subprocess.Popen[bytes]"
    log_path: Path
    ends_by_itself: bool

    @property
    def log(self) -> str:
        return self.log_path.read_text(errors="replace")


class Children:
    def __init__(self) -> None:
        self._children: list[Child] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for child in self._children:
            child.process.terminate()
        deadline = time.monotonic() + _GRACE_S
        for child in self._children:
            try:
                child.process.wait(max(0, deadline - time.monotonic()))
            except subprocess.TimeoutExpired:
                child.process.kill()
                child.process.wait()

    def start(self, log_path: Path, *command: object, ends_by_itself: bool = False) -> Child:
        """`command` is a Python module and its arguments."""
        # A user's MOONGT_* settings would point the demo at their real broker, database or dish.
        environment = {k: v for k, v in os.environ.items() if not k.startswith("MOONGT_")}
        with log_path.open("ab") as log:
            process = subprocess.Popen(
                [sys.executable, "-m", "moongt_cloud.demo.tether", *map(str, command)],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                env=environment | {"OPENBLAS_NUM_THREADS": "1"},
                start_new_session=True,
            )
        name = f"{log_path.parent.name}/{log_path.stem}"
        self._children.append(Child(name, process, log_path, ends_by_itself))
        return self._children[-1]

    def check(self) -> None:
        for child in self._children:
            status = child.process.poll()
            if status is not None and (status != 0 or not child.ends_by_itself):
                last_words = child.log.strip().rpartition("\n")[2]
                raise InputError(f"{child.name} ended with status {status}: {last_words}")

    def wait_until(self, condition: Callable[[], T | None], what: str) -> T:
        deadline = time.monotonic() + PATIENCE_S
        while not (value := condition()):
            self.check()
            if time.monotonic() > deadline:
                raise InputError(f"gave up waiting for {what}; --data-dir keeps the logs")
            time.sleep(POLL_S)
        return value
