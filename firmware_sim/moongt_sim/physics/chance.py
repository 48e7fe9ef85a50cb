"""Random processes that depend on time alone, so that any instant can be asked for in any order."""

import numpy as np

from moongt_sim.physics.arrays import Floats

_WAVES = 24


class Wander:
    """Smooth, nearly Gaussian processes of unit variance: sums of waves with random periods.

    Amplitude grows with the root of the period, as in a random walk.
    """

    def __init__(self, rng: np.random.Generator, *bands_s: tuple[float, float]) -> None:
        """One independent process for each band of periods."""
        shortest_s, longest_s = np.array(bands_s, dtype=np.float64).T[:, :, None]
        shape = (len(bands_s), _WAVES)
        places = (np.arange(_WAVES) + rng.random(shape)) / _WAVES
        self._periods_s = shortest_s * (longest_s / shortest_s) ** places
        self._phases = rng.random(shape)
        self._amplitudes = np.sqrt(2 * self._periods_s / self._periods_s.sum(axis=1)[:, None])

    def over(self, unix_s: Floats) -> Floats:
        """A row for each process."""
        turns = unix_s[:, None, None] / self._periods_s + self._phases
        # Once whole turns are gone, single precision is enough, and ten times as fast.
        waves = np.cos((turns - np.rint(turns)).astype(np.float32) * np.float32(2 * np.pi))
        levels: Floats = np.einsum("tpw,pw->pt", waves, self._amplitudes)
        return levels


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
