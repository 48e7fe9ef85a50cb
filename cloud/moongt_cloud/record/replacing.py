"""Writes a file whole or not at all."""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path

from moongt_schemas.errors import InputError


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a draft, which takes the place of `path` if the block succeeds."""
    if path.is_dir():
        raise InputError(f"{path} is a folder; name a file in it")
    if not path.parent.is_dir():
        raise InputError(f"there is no folder {path.parent}; make it first")
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".moongt-") as folder:
        draft = Path(folder) / path.name
        yield draft
        draft.replace(path)
