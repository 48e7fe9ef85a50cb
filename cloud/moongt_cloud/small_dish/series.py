"""What a small dish records."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from moongt_cloud.radiometry.units import Floats, Mask
from moongt_schemas.errors import InputError


@dataclass(frozen=True)
class Series:
    """Power against time, as read from a file."""

    time_s: Floats
    """Unix seconds."""
    power_db: Floats
    on_source: Mask | None
    """None where the file does not mark readings as on and off."""
    rows: NDArray[np.int_]
    """Where each reading stands in the file."""
    notes: tuple[str, ...]
    """What was passed over or assumed in reading it."""


def checked_columns(*columns: ArrayLike) -> list[Floats]:
    arrays = [np.atleast_1d(np.asarray(each, dtype=float)) for each in columns]
    shape = (max(len(arrays[0]), 1),)
    if not all(each.shape == shape and np.isfinite(each).all() for each in arrays):
        raise InputError("give readings in columns of one length, with a number in every place")
    return arrays


def in_time_order(time_s: ArrayLike, *columns: ArrayLike) -> list[Floats]:
    """The times and the columns that go with them, checked and sorted."""
    arrays = checked_columns(time_s, *columns)
    order = np.argsort(arrays[0], kind="stable")
    return [each[order] for each in arrays]
