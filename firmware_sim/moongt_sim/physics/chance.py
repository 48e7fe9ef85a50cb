"""Random processes that depend on time alone, so that any instant can be asked for in any order."""

import numpy as np

from moongt_sim.physics.arrays import Floats

_WAVES = 24


class Wander:
    """A smooth, nearly Gaussian process of unit variance: a sum of waves with random periods.

    Amplitude grows with the root of the period, as in a random walk.
    """

    def __init__(self, rng: np.random.Generator, shortest_s: float, longest_s: float) -> None:
        places = (np.arange(_WAVES) + rng.random(_WAVES)) / _WAVES
        periods_s = shortest_s * (longest_s / shortest_s) ** places
        self._rates = 2 * np.pi / periods_s
        self._phases = rng.uniform(0, 2 * np.pi, _WAVES)
        self._amplitudes = np.sqrt(2 * periods_s / periods_s.sum())

    def over(self, unix_s: Floats) -> Floats:
        return np.cos(unix_s[:, None] * self._rates + self._phases) @ self._amplitudes

    def at(self, unix_s: float) -> float:
        return float(np.cos(unix_s * self._rates + self._phases) @ self._amplitudes)


class Slots:
    """One uniform number in (0, 1) for each slot of time, from the SplitMix64 hash."""

    def __init__(self, rng: np.random.Generator, slot_s: float) -> None:
        self._slot_s = slot_s
        self._salt = np.uint64(rng.integers(1 << 62))

    def over(self, unix_s: Floats) -> Floats:
        bits = (unix_s // self._slot_s).astype(np.int64).view(np.uint64)
        bits = bits * np.uint64(0x9E3779B97F4A7C15) + self._salt
        bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        return ((bits >> np.uint64(12)).astype(np.float64) + 0.5) / 2.0**52
