"""Turns observations into numbered messages, and keeps each until it is acknowledged."""

import logging
import secrets
import shutil
import sqlite3
import threading
from collections import deque
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Any

from moongt_edge.delivery.outbox_file import open_file
from moongt_schemas.observation import Closing, Outcome, Reading, Setup
from moongt_schemas.raw import Ack, ClosingMessage, Envelope, ReadingsMessage, SetupMessage

log = logging.getLogger(__name__)

MIB = 1 << 20
READINGS_PER_MESSAGE = 8
DISK_RESERVE_BYTES = 32 * MIB
"""Left free, so that an observation that has begun can end."""


class Outbox:
    """Safe to use from several threads. What a call is given is on disk when it returns.

    If the disk refuses a write, it waits in memory and `room_problem` says so.
    """

    def __init__(self, path: Path, *, max_bytes: int = 1024 * MIB) -> None:
        self.on_message: Callable[[], None] = lambda: None
        """Called when there may be a new message to send."""
        self._path = path
        self._max_bytes = max_bytes
        self._lock = threading.RLock()
        self._unwritten: deque[Callable[[], None]] = deque()
        self._write_error = ""
        self._database = open_file(path)
        self.stream_id: str = self._value("SELECT id FROM stream")
        self._write(self._close_leftover)

    def begin(self, setup: Setup) -> str:
        """Opens an observation and returns its id."""
        # Random too, since a clock that was set back or a restored outbox can repeat a time.
        observation_id = f"{setup.time_utc:%Y%m%dT%H%M%SZ}-{secrets.token_hex(4)}"
        self._write(lambda: self._open(observation_id, setup))
        return observation_id

    def record(self, reading: Reading) -> None:
        self._write(lambda: self._add(reading))

    def finish(self, time_utc: datetime, outcome: Outcome, reason: str = "") -> None:
        # A device's words may be too long or hold anything, and the closing must still be valid.
        text = reason.replace("\0", " ").encode(errors="replace").decode()[:1000]
        closing = Closing(time_utc=time_utc, outcome=outcome, reason=text, reading_count=0)
        self._write(lambda: self._close(closing))

    def backlog(self) -> int:
        """How many messages await an acknowledgement."""
        return int(self._value("SELECT count(*) FROM messages"))

    def waiting_station_id(self) -> str | None:
        """The station that made the oldest observation that awaits delivery."""
        station_id: str | None = self._value(
            """SELECT (SELECT json_extract(text, '$.setup.station.id') AS id
                       FROM (SELECT sequence, CAST(payload AS TEXT) AS text FROM messages)
                       WHERE CASE WHEN json_valid(text) THEN id IS NOT NULL END
                       ORDER BY sequence LIMIT 1)"""
        )
        return station_id

    def room_problem(self) -> str | None:
        """Why no new observation should start, if so. Nothing is ever dropped to make room."""
        with self._lock:
            self._flush()
            if self._unwritten:
                return f"cannot write to the outbox ({self._write_error}); free some disk space"
            pages = self._value("PRAGMA page_count") - self._value("PRAGMA freelist_count")
            used_bytes = pages * self._value("PRAGMA page_size")
        if used_bytes >= self._max_bytes:
            return (
                f"the outbox is full at {used_bytes / MIB:.1f} MiB; mend the link to the consumer"
            )
        if shutil.disk_usage(self._path.parent).free < DISK_RESERVE_BYTES:
            return f"the disk has under {DISK_RESERVE_BYTES // MIB} MiB left; free some space"
        return None

    def oldest(self, count: int) -> list[tuple[int, bytes]]:
        """Sequence numbers and payloads of the first messages that await an acknowledgement."""
        with self._lock:
            query = "SELECT sequence, payload FROM messages ORDER BY sequence LIMIT ?"
            return self._database.execute(query, (count,)).fetchall()

    def release(self, ack: Ack) -> None:
        """Forgets the accepted messages, and sets the rejected ones aside with their reasons."""
        if ack.stream_id != self.stream_id:
            return
        settled = [*ack.accepted, *(rejection.sequence for rejection in ack.rejected)]
        with self._lock, self._database:
            self._database.executemany(
                "INSERT INTO rejected SELECT sequence, payload, ? FROM messages WHERE sequence = ?",
                [(rejection.reason, rejection.sequence) for rejection in ack.rejected],
            )
            self._database.executemany(
                "DELETE FROM messages WHERE sequence = ?", [(sequence,) for sequence in settled]
            )

    def close(self) -> None:
        with self._lock:
            self._flush()
            if self._unwritten:
                log.error("%d entries could not be written to the outbox", len(self._unwritten))
            self._database.close()

    def _value(self, query: str) -> Any:
        with self._lock:
            return self._database.execute(query).fetchall()[0][0]

    def _write(self, change: Callable[[], None]) -> None:
        with self._lock:
            self._unwritten.append(change)
            self._flush()

    def _flush(self) -> None:
        while self._unwritten:
            change = self._unwritten.popleft()
            try:
                with self._database:
                    change()
            except sqlite3.OperationalError as error:
                self._unwritten.appendleft(change)
                self._write_error = str(error)
                return

    def _open(self, observation_id: str, setup: Setup) -> None:
        self._close_leftover()
        self._database.execute(
            "INSERT INTO open_observation VALUES (?, ?, 0)",
            (observation_id, setup.time_utc.isoformat()),
        )
        self._append(SetupMessage, setup=setup)

    def _add(self, reading: Reading) -> None:
        counted = self._database.execute(
            "UPDATE open_observation SET last_utc = ?, reading_count = reading_count + 1",
            (reading.time_utc.isoformat(),),
        )
        if not counted.rowcount:
            raise RuntimeError("no observation has begun")
        self._database.execute(
            "INSERT INTO unsealed (reading) VALUES (?)", (reading.model_dump_json(),)
        )
        if self._value("SELECT count(*) FROM unsealed") >= READINGS_PER_MESSAGE:
            self._seal()

    def _seal(self) -> None:
        rows = self._database.execute("SELECT reading FROM unsealed ORDER BY position")
        if readings := [Reading.model_validate_json(text) for (text,) in rows]:
            self._append(ReadingsMessage, readings=readings)
            self._database.execute("DELETE FROM unsealed")

    def _close(self, closing: Closing) -> None:
        self._seal()
        count = self._value("SELECT reading_count FROM open_observation")
        self._append(ClosingMessage, closing=closing.model_copy(update={"reading_count": count}))
        self._database.execute("DELETE FROM open_observation")

    def _close_leftover(self) -> None:
        if last_utc := self._value("SELECT max(last_utc) FROM open_observation"):
            reason = "the agent stopped during the observation"
            self._close(
                Closing(
                    time_utc=last_utc, outcome=Outcome.INCOMPLETE, reason=reason, reading_count=0
                )
            )

    def _append(self, kind: type[Envelope], **content: Any) -> None:
        self._database.execute("UPDATE stream SET last_sequence = last_sequence + 1")
        content["observation_id"] = self._value("SELECT id FROM open_observation")
        sequence = self._value("SELECT last_sequence FROM stream")
        message = kind(stream_id=self.stream_id, sequence=sequence, **content)
        self._database.execute(
            "INSERT INTO messages VALUES (?, ?)", (sequence, message.model_dump_json().encode())
        )
        self.on_message()
