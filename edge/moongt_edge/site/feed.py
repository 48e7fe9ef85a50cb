"""The latest JSON document from a file or a topic."""

import json
import stat
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from pydantic import BaseModel, ValidationError

from moongt_schemas.errors import InputError, describe
from moongt_schemas.service.settings import MAX_FILE_BYTES, read_text

DocumentT = TypeVar("DocumentT", bound=BaseModel)

AHEAD_S = 300
"""A document dated further ahead comes from a wrong clock, and would never grow stale."""


@dataclass(frozen=True)
class Latest(Generic[DocumentT]):
    document: DocumentT | None = None
    """The last one that could be read."""
    problem: str | None = None
    """Set while there is none, or a newer one cannot be read."""


class Feed(Generic[DocumentT]):
    """Reads `path` again whenever it changes. Without a path it takes what `hear` is given."""

    def __init__(self, model: type[DocumentT], name: str, path: Path | None) -> None:
        self._model = model
        self._path = path
        self.where = str(path) if path else f"the {name} topic"
        self._latest = Latest[DocumentT](problem=f"nothing has been heard on {self.where}")
        self._version: object = None
        self._modified_s = 0.0

    def hear(self, topic: str, payload: bytes) -> None:
        if len(payload) > MAX_FILE_BYTES:
            self._fail(f"{self.where} holds more than the limit of 1 MiB")
        else:
            self._parse(payload.removeprefix(b"\xef\xbb\xbf"))

    def latest(self) -> Latest[DocumentT]:
        if self._path:
            self._refresh(self._path)
        return self._latest

    def file_age_s(self) -> float | None:
        return time.time() - self._modified_s if self._path else None

    def staleness(self, age_s: float, max_age_s: float) -> str | None:
        if age_s > max_age_s:
            return f"{self.where} is out of date; it must be renewed every {max_age_s:.0f} s"
        if age_s < -AHEAD_S:
            return f"{self.where} is dated in the future; check its writer's clock and time zone"
        return None

    def _refresh(self, path: Path) -> None:
        try:
            status = path.stat()
            if not stat.S_ISREG(status.st_mode):
                raise InputError(f"{path} is not a regular file")
            version = (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
            # Two writes within one tick of the file system's clock look alike.
            if version != self._version or abs(time.time() - status.st_ctime) < 0.05:
                self._parse(read_text(path))
                self._version, self._modified_s = version, status.st_mtime
        except OSError as error:
            self._fail(f"cannot read {path}: {error.strerror}")
        except InputError as error:
            self._fail(str(error))

    def _parse(self, text: str | bytes) -> None:
        try:
            document = self._model.model_validate_json(text)
            json.loads(text, object_pairs_hook=_refuse_repeated_keys)
        except ValidationError as error:
            self._fail(f"{self.where}: {describe(error, limit=1)}")
        except ValueError as error:
            self._fail(f"{self.where}: {error}")
        else:
            self._latest = Latest(document)

    def _fail(self, problem: str) -> None:
        self._latest, self._version = Latest(self._latest.document, problem), None


def _refuse_repeated_keys(pairs: list[tuple[str, object]]) -> None:
    """The last would win in silence, and a booked pass could vanish with the first."""
    for key, count in Counter(key for key, _ in pairs).most_common(1):
        if count > 1:
            raise ValueError(f"the key {key[:40]!r} stands twice; keep one")
