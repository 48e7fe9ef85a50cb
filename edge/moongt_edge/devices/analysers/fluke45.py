"""A logarithmic detector whose voltage is read by a Fluke 45 multimeter."""

import re
from pathlib import Path

from moongt_edge.devices.analysers.base import AnalyserDriver
from moongt_edge.devices.analysers.power import HIGHEST_DBM, mean_power_dbm
from moongt_edge.devices.interfaces import MeasurementPlan, Sample
from moongt_edge.devices.links.choice import make_link
from moongt_edge.devices.settings import AnalyserSettings
from moongt_schemas.observation import InstrumentSettings

# The medium rate resolves 0.1 mV of a 3 V signal, 0.004 dB; the fast one only a tenth as well.
_SETUP = {"FUNC1": "VDC", "RATE": "M", "FORMAT": "1", "TRIGGER": "1"}
_READINGS_PER_S = 5
_OVERLOAD_V = 1e9
_VOLTS = re.compile(r"[+-]\d+\.?\d*E[+-]\d{1,2}", re.ASCII)


class Fluke45(AnalyserDriver):
    def __init__(
        self, settings: AnalyserSettings, *, tuned_hz: float, state_dir: Path | None
    ) -> None:
        super().__init__(settings, tuned_hz=tuned_hz, state_dir=state_dir)
        self._link = make_link(settings.address, baud=settings.baud, timeout_s=settings.timeout_s)

    def _connect(self) -> str:
        self._link.open()
        self._link.send(b"\x03")  # Ctrl-C drops whatever it was doing.
        self._link.expect(rb"=>\r\n")
        self._link.send(b"*IDN?\r")
        return self._link.expect(rb"(FLUKE, ?45,[ -~]{0,100})\r\n=>\r\n")[1].decode()

    def _disconnect(self) -> None:
        self._link.close()

    def _apply(self, plan: MeasurementPlan) -> InstrumentSettings:
        """The plan's bandwidths do not apply: the filter before the detector sets them."""
        names = [*_SETUP, *(["RANGE1"] if self._ask("AUTO?") == "0" else [])]
        self._notes.add(self._identity, {name: self._ask(f"{name}?") for name in names})
        if refused := self._set(_SETUP):
            raise self._error(
                f"did not take its {', '.join(refused)} setting; switch it off and on"
            )
        self._ask("AUTO")
        if self._ask("MOD?") != "0":
            raise self._error("does not show plain volts; switch off REL, dB, HOLD and MN MX")
        return InstrumentSettings(
            identity=self._identity,
            detector="log detector",
            power_averaging=False,
            floor_dbm=self._settings.floor_dbm,
        )

    def _sample(self, integration_s: float, sweeps: int) -> Sample:
        count = max(1, round(integration_s * _READINGS_PER_S))
        volts = [self._next_volts() for _ in range(count)]
        if any(abs(value) >= _OVERLOAD_V for value in volts):
            return Sample(HIGHEST_DBM, overloaded=True)
        db_per_v = 1000 / self._settings.detector_mv_per_db
        intercept_dbm = self._settings.detector_intercept_dbm
        return Sample(mean_power_dbm([intercept_dbm + value * db_per_v for value in volts]))

    def _next_volts(self) -> float:
        # VAL1? would give the displayed reading, perhaps the same one again.
        if not _VOLTS.fullmatch(reply := self._ask("MEAS1?")):
            raise self._error(f"gave {reply[:60]!r} for a voltage; check the cable and baud")
        return float(reply)

    def _put_back(self, noted: dict[str, str]) -> list[str]:
        return self._set(noted)

    def _set(self, values: dict[str, str]) -> list[str]:
        """Returns the names of those that read back otherwise."""
        for name, value in values.items():
            # A function is chosen by its own name, and RANGE1? is set by RANGE.
            self._ask(value if name == "FUNC1" else f"{name.removesuffix('1')} {value}")
        return [name for name, value in values.items() if self._ask(f"{name}?") != value]

    def _ask(self, command: str) -> str:
        """Reads up to the prompt, so that it makes no difference whether the echo is on."""
        self._link.send(f"{command}\r".encode())
        reply = self._link.expect(rb"\A(.*?)([=?!])>\r\n")
        if reply[2] != b"=":
            raise self._error(f"refused {command!r}; switch it off and on")
        return reply[1].decode("ascii", "replace").strip().removeprefix(command).strip()
