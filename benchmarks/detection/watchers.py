"""The two ways of watching a station that the benchmark compares."""

import contextlib
import copy
import math
from statistics import median

from moongt_cloud.alerts.engine import AlertEngine
from moongt_cloud.alerts.settings import AlertSettings
from moongt_cloud.store.alarm_store import alarm_history


class Moongt:
    """The consumer's alert engine with its default settings, inside one open transaction."""

    def __init__(self, connection):
        self._connection, self._engine = connection, AlertEngine(AlertSettings())

    def add(self, result):
        self._engine.on_result(self._connection, result)

    @property
    def alarms(self):
        return alarm_history(self._connection, limit=None)

    @contextlib.contextmanager
    def trial(self):
        with self._connection.begin_nested() as savepoint:
            yield self
            savepoint.rollback()


class PlainThreshold:
    """The usual practice: G/T at 5° with a constant K2, 0.4 dB under its first value.

    That value is the median of 24 results, and spoiled results are left out for it too.
    """

    def __init__(self):
        self._first_dbk, self.low, self.raised = (), False, 0

    def add(self, result):
        if not result.valid or result.published_gt_ref_dbk is None:
            return
        gt_dbk = result.published_gt_ref_dbk - 10 * math.log10(result.published_k2)
        if len(self._first_dbk) < 24:
            self._first_dbk += (gt_dbk,)
            return
        low = gt_dbk < median(self._first_dbk) - 0.4
        self.raised += low and not self.low
        self.low = low

    def fork(self):
        return copy.copy(self)
