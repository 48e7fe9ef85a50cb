"""The operator's settings, noted before the agent changes them."""

import logging
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, Field, ValidationError

from moongt_edge.devices.interfaces import DeviceError

log = logging.getLogger(__name__)

FILE_NAME = "analyser-settings.json"

# These are sent back as commands, so one must not be able to hold a second.
_Word = Annotated[str, Field(pattern=r"^[ -:<-~]{1,100}$")]


class _Page(BaseModel):
    identity: str = ""
    values: dict[_Word, _Word] = {}


class Notes:
    """Kept on disk where there is a folder for it, so that they outlive a killed agent."""

    def __init__(self, state_dir: Path | None) -> None:
        self._path = state_dir / FILE_NAME if state_dir else None
        self._page = self._load()

    def __bool__(self) -> bool:
        return bool(self._page.values)

    def of(self, identity: str) -> dict[str, str]:
        """In the order noted. One instrument's settings are never given to another."""
        return dict(self._page.values) if identity == self._page.identity else {}

    def add(self, identity: str, values: Mapping[str, str]) -> None:
        """What is already noted stands: a later value may be the agent's own."""
        noted = self.of(identity)
        if not (new := {name: value for name, value in values.items() if name not in noted}):
            return
        try:
            page = _Page(identity=identity, values=noted | new)
        except ValidationError:
            raise DeviceError(
                f"{identity} reports settings that could not be sent back ({new!r:.200}); "
                "preset the instrument"
            ) from None
        self._save(page)

    def clear(self) -> None:
        self._save(_Page())

    def _load(self) -> _Page:
        try:
            if self._path and self._path.exists():
                return _Page.model_validate_json(self._path.read_bytes())
        except (OSError, ValidationError):
            log.warning("%s is unreadable; the analyser's settings cannot be restored", self._path)
        return _Page()

    def _save(self, page: _Page) -> None:
        try:
            if self._path and page.values:
                _replace(self._path, page.model_dump_json())
            elif self._path:
                self._path.unlink(missing_ok=True)
        except OSError as error:
            raise DeviceError(
                f"cannot write {self._path} ({error.strerror}); check the disk and permissions"
            ) from None
        self._page = page


def _replace(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(".new")
    with draft.open("w", encoding="utf-8") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
