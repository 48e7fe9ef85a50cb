"""What the agent must remember through a restart or a power cut."""

import os
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from moongt_schemas.base import Model
from moongt_schemas.errors import InputError


class Custody(Model):
    """The agent has moved the dish and not yet handed it back."""

    since_s: float
    until_s: float
    """After this, somebody else may well have taken the dish, and it is left alone."""
    park: tuple[float, float]


class Memory(Model):
    last_start_s: float | None = None
    """Of the last complete observation, or the time of an abort. The cadence counts from it."""
    paused: bool = False
    custody: Custody | None = None
    commands: dict[str, float] = {}  # noqa: RUF012 (pydantic copies it)
    """When each command that was seen expires, by its id."""


class Journal:
    def __init__(self, state_dir: Path) -> None:
        self._path = path = state_dir / "journal.json"
        self.problem: str | None = None
        """Set while `memory` is newer than the file."""
        try:
            self.memory = Memory.model_validate_json(path.read_bytes())
        except FileNotFoundError:
            self.memory = Memory()
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        except ValidationError:
            # Starting afresh unasked could forget a pause.
            raise InputError(
                f"{path} is damaged; see that the dish is safe, then delete it"
            ) from None

    def note(self, **changes: Any) -> None:
        self.memory = self.memory.model_copy(update=changes)
        draft = self._path.with_suffix(".new")
        try:
            with draft.open("w") as file:
                file.write(self.memory.model_dump_json())
                file.flush()
                os.fsync(file.fileno())
            draft.replace(self._path)
            folder = os.open(self._path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)
        except OSError as error:
            self.problem = f"cannot write {self._path}: {error.strerror}"
        else:
            self.problem = None
