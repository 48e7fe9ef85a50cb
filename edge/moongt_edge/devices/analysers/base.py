"""What all analyser drivers share: recovery after an error, and the operator's settings."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from moongt_edge.devices.analysers.notes import Notes
from moongt_edge.devices.analysers.power import mean_power_dbm
from moongt_edge.devices.interfaces import DeviceError, MeasurementPlan, Sample
from moongt_edge.devices.settings import AnalyserSettings
from moongt_schemas.observation import InstrumentSettings


class AnalyserDriver(ABC):
    """After any error nothing is trusted: the next call connects, identifies and sets up anew."""

    def __init__(
        self, settings: AnalyserSettings, *, tuned_hz: float, state_dir: Path | None
    ) -> None:
        self._settings = settings
        self._tuned_hz = tuned_hz
        self._notes = Notes(state_dir)
        self._identity = ""
        self._in_force: tuple[MeasurementPlan, InstrumentSettings] | None = None
        self._set_up = False
        self._last_trace: list[float] = []

    @abstractmethod
    def _connect(self) -> str:
        """Connect afresh and return the identity."""

    @abstractmethod
    def _disconnect(self) -> None: ...

    @abstractmethod
    def _apply(self, plan: MeasurementPlan) -> InstrumentSettings:
        """Note each setting before changing it, and read each back."""

    @abstractmethod
    def _sample(self, integration_s: float, sweeps: int) -> Sample: ...

    @abstractmethod
    def _put_back(self, noted: dict[str, str]) -> list[str]:
        """Returns the names of the settings that the instrument would not take back."""

    def open(self) -> str:
        self._identity, self._set_up = "", False
        with self._connected():
            return self._identity

    def configure(self, plan: MeasurementPlan) -> InstrumentSettings:
        self._in_force = None
        with self._connected():
            read_back = self._apply(plan)
        self._in_force, self._set_up = (plan, read_back), True
        return read_back

    def measure(self, integration_s: float) -> Sample:
        if not self._in_force:
            raise DeviceError("the analyser is not set up; call configure before measure")
        plan, promised = self._in_force
        with self._connected():
            if not self._set_up:
                if self._identity != promised.identity or self._apply(plan) != promised:
                    raise self._error("is not as it was when the observation began; start again")
                self._set_up = True
            return self._sample(integration_s, plan.averages)

    def restore(self) -> None:
        """Does nothing, and does not connect, if nothing was changed."""
        self._in_force = None
        if not self._notes:
            return
        with self._connected():
            noted = self._notes.of(self._identity)
            refused = self._put_back(noted) if noted else []
        self._notes.clear()
        if refused:
            raise self._error(f"did not take back {', '.join(refused)}; set that by hand")

    def close(self) -> None:
        self._identity, self._set_up = "", False
        self._disconnect()

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            self._identity = self._identity or self._connect()
            yield
        except DeviceError:
            self._identity, self._set_up = "", False
            raise

    def _error(self, problem: str) -> DeviceError:
        return DeviceError(f"the instrument at {self._settings.address} {problem}")

    def _require(self, what: str, found: float, wanted: float, tolerance: float, cure: str) -> None:
        if not abs(found - wanted) <= tolerance:
            raise self._error(f"set its {what} to {found:.10g}, not {wanted:.10g}; {cure}")

    def _sample_of(self, trace_dbm: list[float], *, overloaded: bool = False) -> Sample:
        """One sweep of a spectrum analyser. Noise is never flat or repeated, unless clipped."""
        power_dbm = mean_power_dbm(trace_dbm)
        overloaded |= power_dbm > self._settings.reference_level_dbm
        repeated, self._last_trace = trace_dbm == self._last_trace, trace_dbm
        if not overloaded and len(trace_dbm) > 1:
            if repeated:
                raise self._error("gave the same trace twice; check that it is still sweeping")
            if min(trace_dbm) == max(trace_dbm):
                raise self._error("gave a trace without noise; check its input and reference level")
        return Sample(power_dbm, overloaded)

    def _require_front_end(self, tuned_hz: float, attenuation_db: float, rbw_hz: float) -> None:
        """The bandwidth may be the nearest that the instrument has; the rest must be as asked."""
        if not rbw_hz > 0:
            raise self._error(f"reports a resolution bandwidth of {rbw_hz:g} Hz; preset it")
        self._require(
            "frequency in Hz",
            tuned_hz,
            self._tuned_hz,
            min(rbw_hz / 10, self._tuned_hz / 1000),
            "behind a down-converter, set analyser.if_hz",
        )
        self._require(
            "attenuation in dB",
            attenuation_db,
            self._settings.attenuation_db,
            0.01,
            "set analyser.attenuation_db to a step that it has",
        )
