"""Remote commands: each is obeyed at most once, and never after it has expired."""

import logging
import re
from collections import deque
from typing import NamedTuple

from pydantic import ValidationError

from moongt_edge.service.board import Board
from moongt_edge.service.journal import Journal
from moongt_schemas.base import ID_PATTERN
from moongt_schemas.command import Command, CommandType
from moongt_schemas.errors import describe

log = logging.getLogger(__name__)

MAX_PAYLOAD_BYTES = 4096
MAX_WAITING = 100
MAX_REMEMBERED = 1000
STOPPING = (CommandType.ABORT, CommandType.PAUSE)
"""Obeyed even when they cannot be remembered: a repeat of one does no harm."""


class Request(NamedTuple):
    id: str
    expires_s: float


class Commands:
    def __init__(self, journal: Journal, board: Board, *, enabled: bool) -> None:
        self.measure: Request | None = None
        """Waits for the first moment that every rule allows."""
        self.aborted = False
        """Set by an abort, until the agent has let go of the dish."""
        self._journal = journal
        self._board = board
        self._enabled = enabled
        self._heard: deque[tuple[str, bytes]] = deque(maxlen=MAX_WAITING)

    def hear(self, topic: str, payload: bytes) -> None:
        """From any thread. An empty payload only clears a retained command."""
        if payload:
            self._heard.append((topic, payload[: MAX_PAYLOAD_BYTES + 1]))

    def attend(self, now_s: float) -> None:
        """Only while the clock is good, or an old command could pass for a new one."""
        while self._heard:
            topic, payload = self._heard.popleft()
            *_, name, command_id = topic.split("/")
            if not re.fullmatch(ID_PATTERN, command_id):
                self._board.event("command_rejected", "an id is up to 64 letters, digits, _ . or -")
            elif command_id in self._journal.memory.commands:
                log.info("ignored a repeat of command %s", command_id)
            elif refusal := self._obey(name, command_id, payload, now_s):
                self._board.event("command_rejected", refusal, command_id)
        if self.measure and self.measure.expires_s < now_s:
            self._drop_measure("command_expired", "no observation could start in time")

    def start_measure(self) -> str | None:
        """An observation begins. Returns the id of the command that asked for it, if any."""
        request, self.measure = self.measure, None
        if request:
            self._board.event("command_started", command_id=request.id)
        return request.id if request else None

    def _obey(self, name: str, command_id: str, payload: bytes, now_s: float) -> str | None:
        """Returns why not."""
        if not self._enabled:
            return "remote commands are off; set remote_commands = true at the station"
        if name not in tuple(CommandType):
            return f"the commands are {', '.join(CommandType)}"
        if len(payload) > MAX_PAYLOAD_BYTES:
            return f"the payload is larger than the limit of {MAX_PAYLOAD_BYTES} bytes"
        try:
            expires_s = Command.model_validate_json(payload).expires_utc.timestamp()
        except ValidationError as error:
            return describe(error)
        request = Request(command_id, expires_s)
        if expires_s < now_s:
            self._board.event("command_expired", "it arrived too late", command_id)
            return None
        if (problem := self._remember(request, now_s)) and name not in STOPPING:
            return problem
        return self._carry_out(CommandType(name), request)

    def _remember(self, request: Request, now_s: float) -> str | None:
        """Before acting, so that a crash cannot make it run twice."""
        seen = dict(self._journal.memory.commands)
        if len(seen) >= MAX_REMEMBERED:
            oldest = min(seen, key=seen.__getitem__)
            if seen.pop(oldest) >= now_s:
                return f"{MAX_REMEMBERED} earlier commands have yet to expire"
        self._journal.note(commands={**seen, request.id: request.expires_s})
        return self._journal.problem

    def _carry_out(self, kind: CommandType, request: Request) -> str | None:
        if kind is CommandType.MEASURE:
            if self.measure:
                return f"command {self.measure.id} is already waiting"
            self.measure = request
            self._board.event("command_accepted", command_id=request.id)
            return None
        if kind is CommandType.ABORT:
            self.aborted = True
            self._drop_measure("command_failed", "aborted")
        else:
            self._journal.note(paused=kind is CommandType.PAUSE)
        self._board.event("command_done", kind, request.id)
        return None

    def _drop_measure(self, kind: str, detail: str) -> None:
        if self.measure:
            self._board.event(kind, detail, self.measure.id)
            self.measure = None
