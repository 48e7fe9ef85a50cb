"""A deadline for library calls that do not keep their own."""

import threading
from collections.abc import Callable
from queue import Empty, SimpleQueue
from typing import Any, TypeVar, cast

T = TypeVar("T")

_Outcome = tuple[Any, Exception | None]
_Inbox = SimpleQueue[tuple[Callable[[], Any], SimpleQueue[_Outcome]]]

# Starting a thread costs more than a query does, so a thread that has finished is used again.
_idle: SimpleQueue[_Inbox] = SimpleQueue()


def within(timeout_s: float, call: Callable[[], T]) -> T:
    """The result of `call`, or `TimeoutError`. A call that overruns is left to end by itself."""
    outcome: SimpleQueue[_Outcome] = SimpleQueue()
    _idle_thread().put((call, outcome))
    try:
        result, error = outcome.get(timeout=timeout_s)
    except Empty:
        raise TimeoutError from None
    if error:
        raise error
    return cast("T", result)


def _idle_thread() -> _Inbox:
    try:
        return _idle.get_nowait()
    except Empty:
        inbox: _Inbox = SimpleQueue()
        # Not an executor: its threads are joined at exit, so a hung one would keep the agent alive.
        threading.Thread(target=_serve, args=[inbox], name="device call", daemon=True).start()
        return inbox


def _serve(inbox: _Inbox) -> None:
    while True:
        _run(inbox, *inbox.get())


def _run(inbox: _Inbox, call: Callable[[], Any], outcome: SimpleQueue[_Outcome]) -> None:
    """Apart from the loop, so that an unclaimed result, such as a socket, is let go at once."""
    ending: _Outcome
    try:
        ending = call(), None
    except Exception as error:
        ending = None, error
    _idle.put(inbox)
    outcome.put(ending)
