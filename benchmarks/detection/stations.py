"""The simulated stations, and faults of a known size."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
from scipy.optimize import brentq

from harness.observations import UNSETTLED_CLIMATE, SimulatedStation, uncertain_moon
from moongt_cloud.live import result_of

DISHES = (
    {"diameter_m": 11.28, "frequency_hz": 8.1775e9, "receiver_k": 55},
    {"diameter_m": 7.3, "frequency_hz": 8.2e9, "receiver_k": 70},
    {"diameter_m": 13, "frequency_hz": 8.4e9, "receiver_k": 45},
    {"diameter_m": 9, "frequency_hz": 2.25e9, "receiver_k": 60},
    {"diameter_m": 3, "frequency_hz": 10.4e9, "receiver_k": 80},
)
FAULTS = {
    # The simulator's key: the cause that should be named, and a value that costs over 1 dB.
    "receiver_k": ("receiver_noise", 100),
    "defocus_rad": ("focus_or_surface", 2.5),
    "surface_mm": ("focus_or_surface", 8),
    "pointing_el_deg": ("pointing", 0.5),
    "interference_k": ("interference", 100),
}
_ELEVATION_DEG = 45


@dataclass(frozen=True)
class Fault:
    key: str
    loss_db: float
    at_utc: datetime
    over_days: float = 0


class Site:
    """One station, with its own climate, flaws, interference and true Moon."""

    def __init__(self, seed):
        rng = np.random.default_rng([seed, 6])
        self.seed = seed
        self.start_utc = datetime(2024, 1, 1, tzinfo=UTC) + timedelta(days=int(rng.integers(365)))
        dish = DISHES[seed % len(DISHES)]
        beam_deg = 65 * 3e8 / (dish["frequency_hz"] * dish["diameter_m"])
        flaws = {
            "edge_taper_db": rng.uniform(8, 14),
            "defocus_rad": rng.uniform(0, 0.5),
            "astigmatism_rad": rng.uniform(0, 0.3),
            "pointing_az_deg": rng.normal(0, 0.03) * beam_deg,
            "pointing_el_deg": abs(rng.normal(0, 0.03)) * beam_deg,
            "bursts_per_hour": rng.choice([2, 10, 40]),
        }
        site = {
            "latitude_deg": rng.choice([-1, 1]) * rng.uniform(5, 52),
            "longitude_deg": rng.uniform(-180, 180),
            "altitude_m": rng.uniform(0, 1000),
        }
        # From no yearly change at all to the ±3.34 % of Daywitt's table 2.
        moon = {"moon_distance_exponent": rng.uniform(0, 2), "moon_hot_spot": True}
        self._tables = {
            "seed": seed,
            "site": site,
            "dish": dish | flaws,
            "climate": UNSETTLED_CLIMATE | {"temperature_c": 27 - 0.35 * abs(site["latitude_deg"])},
            "sky": uncertain_moon(seed) | moon,
        }
        self._stations = {None: SimulatedStation(**self._tables)}

    def times(self, days):
        """Four a day while the Moon is high and in its bright half, as the agent's defaults ask."""
        return self._stations[None].moon_times(self.start_utc, days, phase_deg=(90, 270))

    def measure(self, time_utc, fault=None):
        return result_of(self._station(fault).observe(time_utc)[0])

    def true_loss_db(self, time_utc, fault):
        return self._usable_dbk(self._station(None), time_utc) - self._usable_dbk(
            self._station(fault), time_utc
        )

    def _station(self, fault):
        if fault not in self._stations:
            healthy_dbk = self._usable_dbk(self._stations[None], fault.at_utc)

            def beyond_db(value):
                faulty = self._degraded(fault.key, value, fault.at_utc, 0)
                return healthy_dbk - self._usable_dbk(faulty, fault.at_utc) - fault.loss_db

            value = brentq(beyond_db, 0, FAULTS[fault.key][1], rtol=2e-3)
            faulty = self._degraded(fault.key, value, fault.at_utc, fault.over_days)
            self._stations = {None: self._stations[None], fault: faulty}
        return self._stations[fault]

    def _degraded(self, key, value, at_utc, over_days):
        step = {key: value, "at_utc": at_utc, "over_days": over_days}
        return SimulatedStation(**self._tables, degrade=[step])

    @staticmethod
    def _usable_dbk(station, time_utc):
        """True G/T in standard air, less what pointing and interference take from a satellite."""
        truth = station.antenna.truth(time_utc.timestamp(), _ELEVATION_DEG)
        pointing = math.hypot(truth.pointing_az_deg, truth.pointing_el_deg) / truth.hpbw_deg
        interference_k = truth.interference_k * (1 + math.cos(math.radians(_ELEVATION_DEG)) ** 4)
        noise_db = 10 * math.log10(1 + interference_k / truth.system_k)
        return truth.gt_standard_dbk - 12 * pointing**2 - noise_db
