"""Keeps the analyser on a thread of its own, so that stopping the dish never waits for it."""

import logging
import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from moongt_edge.devices.interfaces import Analyser, DeviceError, MeasurementPlan, Sample
from moongt_edge.mount.dish import Watch
from moongt_schemas.observation import InstrumentSettings

log = logging.getLogger(__name__)

ResultT = TypeVar("ResultT")
_Job = tuple[Callable[[], Any], Future[Any]]

WATCH_EVERY_S = 0.1
RELEASE_S = 10
PATIENCE_S = 120
"""Drivers keep their own, shorter deadlines. This one is for a driver that does not."""


class Meter:
    def __init__(self, analyser: Analyser) -> None:
        self._analyser = analyser
        self._jobs: queue.SimpleQueue[_Job | None] = queue.SimpleQueue()
        # Not an executor: its threads are joined at exit, which a hung call would block.
        threading.Thread(target=self._work, name="analyser", daemon=True).start()
        # After a crash the driver may still owe the operator their settings.
        self._jobs.put((self._restore, Future()))

    def set_up(self, plan: MeasurementPlan, watch: Watch) -> InstrumentSettings:
        self._call(self._analyser.open, watch)
        return self._call(lambda: self._analyser.configure(plan), watch)

    def measure(self, integration_s: float, watch: Watch) -> Sample:
        return self._call(lambda: self._analyser.measure(integration_s), watch)

    def release(self) -> None:
        """Give the instrument back as it was found. If it is slow, that goes on unwatched."""
        done: Future[None] = Future()
        self._jobs.put((self._restore, done))
        try:
            done.result(RELEASE_S)
        except TimeoutError:
            log.warning("the analyser has not taken its own settings back yet")

    def close(self) -> None:
        self._jobs.put(None)

    def _restore(self) -> None:
        try:
            self._analyser.restore()
        except Exception as error:
            log.warning("could not restore the analyser's settings: %s", error)
        self._analyser.close()

    def _call(self, job: Callable[[], ResultT], watch: Watch) -> ResultT:
        outcome: Future[ResultT] = Future()
        self._jobs.put((job, outcome))
        deadline_s = time.monotonic() + PATIENCE_S
        try:
            while time.monotonic() < deadline_s:
                try:
                    return outcome.result(WATCH_EVERY_S)
                except TimeoutError:
                    watch()
        finally:
            outcome.cancel()
        raise DeviceError(f"the analyser's driver did not return within {PATIENCE_S} s")

    def _work(self) -> None:
        for job, outcome in iter(self._jobs.get, None):
            if not outcome.set_running_or_notify_cancel():
                continue
            try:
                outcome.set_result(job())
            except DeviceError as error:
                outcome.set_exception(error)
            except Exception as error:
                log.exception("the analyser's driver failed")
                outcome.set_exception(DeviceError(f"the analyser's driver failed: {error!r}"))
