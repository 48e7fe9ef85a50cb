"""A deadline for library calls that do not keep their own."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

T = TypeVar("T")


def within(timeout_s: float, call: Callable[[], T]) -> T:
    """The result of `call`, or `TimeoutError`. A call that overruns is left to end by itself."""
    outcome: Future[T] = Future()

    def work() -> None:
        try:
            outcome.set_result(call())
        except Exception as error:
            outcome.set_exception(error)

    # Not an executor: its threads are joined at exit, so a hung one would keep the agent alive.
    threading.Thread(target=work, name="device call", daemon=True).start()
    return outcome.result(timeout_s)
