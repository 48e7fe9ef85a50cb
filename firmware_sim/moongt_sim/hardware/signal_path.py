"""The cable from the receiver to the instrument."""

from functools import lru_cache

import numpy as np

from moongt_sim.hardware.mount import Mount
from moongt_sim.physics.antenna import Antenna
from moongt_sim.physics.arrays import Floats
from moongt_sim.settings import Dish

_IF_WIDTH_HZ = 400e6
_INSTANT_S = 0.1
_MOST_INSTANTS = 64


class SignalPath:
    def __init__(self, antenna: Antenna, mount: Mount, dish: Dish) -> None:
        self._antenna, self._mount, self._if_hz = antenna, mount, dish.if_hz

    def density_mw_hz(self, start_s: float, end_s: float, parts: int) -> Floats:
        """The mean noise in equal parts of an interval, from where the dish pointed in each."""
        count = min(3 + int((end_s - start_s) / _INSTANT_S), _MOST_INSTANTS)
        shares = _middles(count)
        times = start_s + (end_s - start_s) * shares
        az, el = (
            np.array([axis.position_deg(time) for time in times.tolist()])
            for axis in (self._mount.az, self._mount.el)
        )
        density = self._antenna.density_mw_hz(times, az, el)
        if parts == 1:
            return np.array([density.mean()])
        return np.interp(_middles(parts), shares, density)

    def passes(self, frequency_hz: Floats) -> Floats:
        """One inside the converter's output band, and zero outside it."""
        if self._if_hz is None:
            return np.ones_like(frequency_hz)
        return (np.abs(frequency_hz - self._if_hz) <= _IF_WIDTH_HZ / 2).astype(np.float64)


@lru_cache(maxsize=16)
def _middles(count: int) -> Floats:
    return (np.arange(count, dtype=np.float64) + 0.5) / count
