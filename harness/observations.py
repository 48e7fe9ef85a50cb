"""Whole observations straight from the simulator's physics, with no sockets and no agent.

station = SimulatedStation("matera", seed=1, dish={"diameter_m": 7.3}, degrade=[...])
for time_utc in station.moon_times(start_utc, days=30):
    observation, truth = station.observe(time_utc)
"""

from datetime import UTC, datetime

import numpy as np

from moongt_schemas.observation import Observation
from moongt_schemas.station import Station
from moongt_sim.physics.air import refraction_rad
from moongt_sim.physics.antenna import REFERENCE_ELEVATION_DEG, Antenna
from moongt_sim.physics.ephemeris import SOURCES, lunar_phase
from moongt_sim.settings import Settings

UNSETTLED_CLIMATE = {"cloud_fraction": 0.5, "rain_fraction": 0.04, "wind_m_s": 4}
"""A `climate` table for a temperate site."""

_REFERENCE_BENDING_DEG = 0.17
_INSTANTS = 3
"""At which the sky is evaluated within a reading of a second or more."""


def uncertain_moon(seed):
    """A `sky` table: one true Moon, drawn within the errors of Daywitt's table 2."""
    rng = np.random.default_rng([seed, 2])
    return {
        "moon_scale": 1 + rng.uniform(-0.064, 0.064),
        "moon_swing_scale": 1 + rng.uniform(-0.066, 0.066),
        "moon_lag_deg": rng.uniform(-12, 12),
        "moon_second_harmonic": rng.uniform(-0.0018, 0.0018),
    }


class SimulatedStation:
    """`tables` are those of the simulator's file; `description` overrides fields of `Station`."""

    def __init__(self, station_id="sim", *, description=None, **tables):
        self.settings = Settings.model_validate(tables)
        self.antenna = Antenna(self.settings)
        dish = self.settings.dish
        described = {"diameter_m": dish.diameter_m, "frequency_hz": dish.frequency_hz}
        described |= self.settings.site.model_dump() | (description or {})
        self.station = Station(id=station_id, **described)

    def moon_times(
        self,
        start_utc,
        days,
        *,
        per_day=4,
        min_elevation_deg=30,
        max_elevation_deg=80,
        phase_deg=(30, 330),
    ):
        """Up to `per_day` starts spread over each pass of the Moon, at least half an hour apart."""
        times = start_utc.timestamp() + np.arange(0, days * 86400, 1800.0)
        elevation = np.degrees(self.antenna.ephemeris.places(times).elevation_rad[0])
        risen = np.flatnonzero(elevation >= min_elevation_deg)
        chosen = []
        for one_pass in np.split(risen, np.flatnonzero(np.diff(risen) > 1) + 1):
            usable = times[one_pass[elevation[one_pass] <= max_elevation_deg]]
            if len(usable) and phase_deg[0] <= lunar_phase(usable[0])[0] <= phase_deg[1]:
                places = (np.arange(per_day) + 0.5) * len(usable) / per_day
                chosen += usable[np.unique(places.astype(int))].tolist()
        return [datetime.fromtimestamp(time, UTC) for time in chosen]

    def observe(
        self, time_utc, *, source="moon", scan_points=41, pairs=4, rbw_hz=1e6, noise_seed=0
    ):
        """By default, the agent's `fast` pattern. Returns the `Observation` and its `Truth`.

        Another `noise_seed` repeats it with other radiometer noise under the same sky.
        """
        start_s = time_utc.timestamp()
        rng = np.random.default_rng([self.settings.seed, 3, int(start_s), noise_seed])
        kinds, *columns = zip(*self._pattern(start_s, source, scan_points, pairs, rng), strict=True)
        across_deg, up_deg, slew_s, integration_s = map(np.array, columns)
        times = start_s + np.cumsum(slew_s + integration_s) - integration_s / 2
        kinds = np.array(kinds)

        places, row = self.antenna.ephemeris.places(times), SOURCES.index(source)
        bending = refraction_rad(self.antenna.column(start_s), places.elevation_rad[row])
        track_az = np.degrees(np.unwrap(places.azimuth_rad[row]))
        track_el = np.degrees(places.elevation_rad[row] + bending)
        on, parked = kinds == "on", kinds == "ref"
        bending_deg = np.where(parked, _REFERENCE_BENDING_DEG, np.degrees(bending))
        az = (track_az + across_deg / np.cos(np.radians(track_el))) % 360
        el = np.where(parked, REFERENCE_ELEVATION_DEG + bending_deg, track_el + up_deg)
        # The dish follows the source through a reading, except at the reference elevation.
        rates_deg_s = np.gradient([track_az, track_el], times, axis=1) * ~parked

        density = self._mean_density(times, integration_s, np.array([az, el]), rates_deg_s)
        looks = rbw_hz * integration_s
        power_dbm = 10 * np.log10(density * rbw_hz * rng.gamma(looks) / looks)
        rows = (times, kinds, power_dbm, integration_s, az, el - bending_deg, el)
        readings = [_reading(*row) for row in zip(*(row.tolist() for row in rows), strict=True)]
        truth = self.antenna.truth(float(times[on].mean()), float(track_el[on].mean()))
        return self._observation(time_utc, source, rbw_hz, readings), truth

    def _pattern(self, start_s, source, scan_points, pairs, rng):
        """Kind, offsets on the sky, seconds to get there and seconds of integration."""
        dish = self.settings.dish
        beam_deg = 65 * 299_792_458 / (dish.frequency_hz * dish.diameter_m)
        reach_deg = (0.04 if source == "cas-a" else 0.28) + 3.3 * beam_deg
        offsets = np.linspace(-reach_deg, reach_deg, scan_points).tolist()
        yield from (("scan_az", offset, 0, 1.0, 0.3) for offset in offsets)
        yield from (("scan_el", 0, offset, 1.0, 0.3) for offset in offsets)
        # Peaking up finds the pointing error, nearly.
        health = self.antenna.health(start_s)
        error = [health.pointing_az_deg, health.pointing_el_deg]
        across, up = np.clip(rng.normal(0, beam_deg / 100, 2) - error, -reach_deg, reach_deg)
        on = ("on", across, up, 2, 1.0)
        off = ("off", across + max(5, 1.5 * reach_deg), up, 2, 1.0)
        for pair in range(pairs):
            yield from (off, on) if pair % 2 else (on, off)
        yield from (("ref", off[1], 0, slew_s, 1.0) for slew_s in (15, 0))

    def _mean_density(self, times, integration_s, positions_deg, rates_deg_s):
        counts = np.where(integration_s >= 1, _INSTANTS, 1)
        owner = np.repeat(np.arange(len(times)), counts)
        place = np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
        later_s = ((place + 0.5) / counts[owner] - 0.5) * integration_s[owner]
        az, el = positions_deg[:, owner] + rates_deg_s[:, owner] * later_s
        density = self.antenna.density_mw_hz(times[owner] + later_s, az, el)
        return np.bincount(owner, density) / counts

    def _observation(self, time_utc, source, rbw_hz, readings):
        weather = self.antenna.weather(time_utc.timestamp())
        told = ("temperature_c", "humidity_pct", "pressure_hpa", "wind_m_s", "rain_mm_h")
        report = {name: round(getattr(weather, name), 1) for name in told}
        return Observation(
            id=f"{time_utc:%Y%m%dT%H%M%S}",
            setup={
                "time_utc": time_utc,
                "station": self.station,
                "source": source,
                "profile": "fast",
                "weather": {"time_utc": time_utc, "origin": "file", **report},
                "settings": {"identity": "simulated", "rbw_hz": rbw_hz, "detector": "rms"},
            },
            readings=readings,
            closing={
                "time_utc": readings[-1]["time_utc"] + 1,
                "outcome": "complete",
                "reading_count": len(readings),
            },
        )


def _reading(unix_s, kind, power_dbm, integration_s, az_deg, airless_el_deg, el_deg):
    return {
        "time_utc": unix_s,
        "kind": kind,
        "power_dbm": power_dbm,
        "integration_s": integration_s,
        "azimuth_deg": az_deg,
        "elevation_deg": min(airless_el_deg, 90),
        "commanded_az_deg": az_deg,
        "commanded_el_deg": el_deg,
        "reported_az_deg": az_deg,
        "reported_el_deg": el_deg,
    }
