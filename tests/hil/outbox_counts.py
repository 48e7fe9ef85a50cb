"""Runs inside an agent's container. The agent keeps its outbox locked, so this reads a copy."""

import json
import sqlite3
import tempfile
from pathlib import Path

OUTBOX, LOG = Path("/data/outbox.db"), Path("/data/outbox.db-wal")
LOG_HEADER_BYTES = 32
COUNTS = """SELECT (SELECT last_sequence FROM stream), (SELECT count(*) FROM messages),
                   (SELECT count(*) FROM rejected)"""


def snapshot():
    """Between checkpoints the log only grows, and SQLite ignores a torn end."""
    while True:
        before = OUTBOX.read_bytes(), LOG.read_bytes()[:LOG_HEADER_BYTES]
        log = LOG.read_bytes()
        if before == (OUTBOX.read_bytes(), LOG.read_bytes()[:LOG_HEADER_BYTES]):
            return before[0], log


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for path, content in zip((OUTBOX, LOG), snapshot(), strict=True):
            (Path(folder) / path.name).write_bytes(content)
        counts = sqlite3.connect(Path(folder) / OUTBOX.name).execute(COUNTS).fetchone()
    print(json.dumps(dict(zip(("written", "waiting", "rejected"), counts, strict=True))))
