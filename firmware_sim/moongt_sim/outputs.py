"""The files that a running simulator keeps up to date."""

import json
import math
from datetime import UTC, datetime
from pathlib import Path

from moongt_sim.errors import SimulatorError
from moongt_sim.physics.antenna import Antenna

_WEATHER_EVERY_S = 60
_REPORTED = ("temperature_c", "humidity_pct", "pressure_hpa", "wind_m_s", "rain_mm_h")
_LEASE_S = 300


class WeatherFile:
    """What a weather station on the ground can see. Cloud is not in it."""

    def __init__(self, path: Path | None, antenna: Antenna) -> None:
        self._path, self._antenna = path, antenna
        self._written_s = -math.inf

    def update(self, unix_s: float, *, changed: bool = False) -> None:
        if self._path and (changed or unix_s - self._written_s >= _WEATHER_EVERY_S):
            weather = self._antenna.weather(unix_s)
            time_utc = f"{datetime.fromtimestamp(unix_s, UTC):%Y-%m-%dT%H:%M:%SZ}"
            report = {name: round(getattr(weather, name), 1) for name in _REPORTED}
            _replace(self._path, json.dumps({"time_utc": time_utc, **report}))
            self._written_s = unix_s


class ClockFile:
    """Holds a time a little ahead of the clock, so that a restart never goes back."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self.resume_s = -math.inf
        if path and path.exists():
            try:
                self.resume_s = int(path.read_bytes())
            except ValueError:
                raise SimulatorError(f"{path} holds no time; delete it to start afresh") from None

    def update(self, unix_s: float, *, fast: bool) -> None:
        # At real speed a long lease would leave a restarted clock ahead of the real date.
        if self._path and unix_s > self.resume_s:
            self.resume_s = math.ceil(unix_s + (_LEASE_S if fast else 0))
            _replace(self._path, str(self.resume_s))


def _replace(path: Path, line: str) -> None:
    draft = path.with_name(f".{path.name}.new")
    path.parent.mkdir(parents=True, exist_ok=True)
    draft.write_text(f"{line}\n")
    draft.replace(path)
