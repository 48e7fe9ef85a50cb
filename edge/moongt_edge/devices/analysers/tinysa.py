"""The tinySA and tinySA Ultra, through the command shell on their USB port."""

import re
import struct
import time
from pathlib import Path

from moongt_edge.devices.analysers.base import AnalyserDriver
from moongt_edge.devices.analysers.power import combined
from moongt_edge.devices.interfaces import MeasurementPlan, Sample
from moongt_edge.devices.links.choice import make_link
from moongt_edge.devices.settings import AnalyserSettings
from moongt_schemas.observation import InstrumentSettings

_SWEEP_S = 0.1
_PROMPT = rb"ch> "
_VALUE = re.compile(r"(-?\d{1,12}(?:\.\d{1,9})?) ?([kMmu]?)(?:Hz|s|dBm?)?", re.ASCII)
_SWEEP = re.compile(r"(\d{1,11}) (\d{1,11}) ([1-9]\d{0,2})", re.ASCII)
_PREFIXES = {"": 1.0, "k": 1e3, "M": 1e6, "m": 1e-3, "u": 1e-6}


class TinySa(AnalyserDriver):
    """It has no power detector and averages decibels, so raw points are averaged here."""

    def __init__(
        self, settings: AnalyserSettings, *, tuned_hz: float, state_dir: Path | None
    ) -> None:
        super().__init__(settings, tuned_hz=tuned_hz, state_dir=state_dir)
        self._link = make_link(settings.address, baud=settings.baud, timeout_s=settings.timeout_s)
        self._points = 0
        self._zero_db = 0.0
        self._sweep_s: float | None = None

    def _connect(self) -> str:
        self._link.open()
        # The first CR ends whatever half a command an earlier program left behind.
        self._link.send(b"\rversion\r")
        reply = self._link.expect(rb"(tinySA[ -~]{0,100})\r\n.*?" + _PROMPT)
        return reply[1].decode()

    def _disconnect(self) -> None:
        self._link.close()

    def _apply(self, plan: MeasurementPlan) -> InstrumentSettings:
        self._notes.add(self._identity, self._current())
        widest_khz = 850 if self._identity.startswith("tinySA4") else 600
        self._set("pause")
        self._set(f"sweep cw {self._tuned_hz:.0f}")
        self._set(f"rbw {min(plan.rbw_hz / 1e3, widest_khz):g}")
        self._set(f"attenuate {self._settings.attenuation_db:g}")
        self._sweep_s = None

        start_hz, stop_hz, self._points = self._read_sweep()
        rbw_hz, attenuation_db = self._read("rbw"), self._read("attenuate")
        for edge_hz in (start_hz, stop_hz):
            self._require_front_end(edge_hz, attenuation_db, rbw_hz)
        self._zero_db = abs(self._read("zero"))
        return InstrumentSettings(
            identity=self._identity,
            tuned_hz=start_hz,
            rbw_hz=rbw_hz,
            attenuation_db=attenuation_db,
            detector="sample",
            floor_dbm=self._settings.floor_dbm,
        )

    def _current(self) -> dict[str, str]:
        """Each setting, as the argument that would set it."""
        start_hz, stop_hz, _ = self._read_sweep()
        return {
            "sweep": f"{start_hz} {stop_hz}",
            "rbw": f"{self._read('rbw') / 1e3:g}",
            "attenuate": f"{self._read('attenuate'):g}",
            "sweeptime": f"{self._read('sweeptime'):g}",
        }

    def _sample(self, integration_s: float, sweeps: int) -> Sample:
        # A point is one look at the noise however slow the sweep, so only more sweeps help.
        sweeps = max(sweeps, round(integration_s / _SWEEP_S))
        sweep_s = integration_s / sweeps
        if sweep_s != self._sweep_s:
            self._set(f"sweeptime {sweep_s:g}")
            self._sweep_s = sweep_s
        return combined([self._sample_of(self._scan_dbm(sweep_s)) for _ in range(sweeps)])

    def _scan_dbm(self, sweep_s: float) -> list[float]:
        self._link.send(b"scanraw %.0f %.0f %d\r" % (self._tuned_hz, self._tuned_hz, self._points))
        # The points are counted, because their bytes may spell a brace or the prompt.
        reply = self._link.expect(
            rb"\{((?:x..){%d})\}\s*" % self._points + _PROMPT,
            deadline=time.monotonic() + 1.5 * sweep_s + self._link.timeout_s,
        )
        counts = struct.iter_unpack("<xh", reply[1])
        return [count / 32 - self._zero_db for (count,) in counts]

    def _put_back(self, noted: dict[str, str]) -> list[str]:
        for name, argument in noted.items():
            self._command(f"{name} {argument}")
        self._command("resume")
        # It reports the sweep time that it reaches, which is never quite the one that was set.
        found = self._current() | {"sweeptime": noted.get("sweeptime")}
        return [name for name in noted if found.get(name) != noted[name]]

    def _command(self, command: str) -> str:
        self._link.send(f"{command}\r".encode())
        reply = self._link.expect(rb"\A(.*?)" + _PROMPT)
        return reply[1].decode("ascii", "replace").removeprefix(f"{command}\r\n").strip()

    def _set(self, command: str) -> None:
        if complaint := self._command(command):
            raise self._error(
                f"refused {command!r} with {complaint[:60]!r}; check [analyser], and its if_hz"
            )

    def _read(self, name: str) -> float:
        """Given no argument, a command prints its usage and then the value in force."""
        value = self._last_line(name, _VALUE)
        return float(value[1]) * _PREFIXES[value[2]]

    def _read_sweep(self) -> tuple[int, int, int]:
        start_hz, stop_hz, points = map(int, self._last_line("sweep", _SWEEP).groups())
        return start_hz, stop_hz, points

    def _last_line(self, command: str, pattern: re.Pattern[str]) -> re.Match[str]:
        reply = self._command(command)
        if not (match := pattern.fullmatch(reply.rpartition("\n")[2].strip())):
            raise self._error(f"answered {command!r} with {reply[-60:]!r}; update its firmware")
        return match
