"""Noise power from a SCPI spectrum analyser: single zero-span sweeps with a power detector."""

import logging
import time
from collections.abc import Iterable, Mapping
from pathlib import Path

from moongt_edge.devices.analysers.base import AnalyserDriver
from moongt_edge.devices.analysers.power import combined
from moongt_edge.devices.analysers.scpi import replies
from moongt_edge.devices.analysers.scpi.dialogue import Dialogue
from moongt_edge.devices.analysers.scpi.profile import (
    Profile,
    StatusBits,
    built_in_profiles,
    load_profile,
)
from moongt_edge.devices.analysers.scpi.visa import Visa
from moongt_edge.devices.interfaces import DeviceError, MeasurementPlan, Sample
from moongt_edge.devices.settings import AnalyserSettings
from moongt_schemas.observation import InstrumentSettings

log = logging.getLogger(__name__)

_POLL_S = 0.01
_WIDEST_COMMON_VBW_HZ = 3e6


class ScpiAnalyser(AnalyserDriver):
    """Sweeps are averaged here, in milliwatts.

    The families disagree on what their own trace averaging averages, and on whether one start
    command runs all of its sweeps.
    """

    _profile: Profile

    def __init__(
        self, settings: AnalyserSettings, *, tuned_hz: float, state_dir: Path | None
    ) -> None:
        super().__init__(settings, tuned_hz=tuned_hz, state_dir=state_dir)
        self._profiles = (
            [load_profile(settings.profile)] if settings.profile else built_in_profiles()
        )
        self._visa = Visa(settings.address, settings.baud, settings.timeout_s)
        self._scpi = Dialogue(self._visa, settings.address)
        self._sweep_s: float | None = None
        self._unknown: set[tuple[str, str]] = set()

    def _connect(self) -> str:
        self._visa.open()
        identity = self._scpi.ask("*IDN?", replies.identity)
        for profile in self._profiles:
            if profile.fits(identity):
                self._profile = profile
                return identity
        if self._settings.profile:
            raise self._error(f"is {identity}, which {self._settings.profile} is not for")
        raise self._error(
            f"is {identity}, which has no built-in profile; write one and set analyser.profile"
        )

    def _disconnect(self) -> None:
        self._visa.close()

    def _apply(self, plan: MeasurementPlan) -> InstrumentSettings:
        profile, headers = self._profile, self._profile.headers
        self._scpi.take_errors(profile.errors)  # Earlier ones are not ours.
        for header, value in profile.first.items():
            self._note([header])
            self._set_exactly({header: value})
        exact = {headers.continuous: "OFF", headers.span: "0", headers.detector: profile.detector}
        exact |= profile.fixed
        if self._settings.preamp is not None:
            exact[headers.preamp] = "ON" if self._settings.preamp else "OFF"
        numbers = {
            headers.frequency: self._tuned_hz,
            headers.rbw: plan.rbw_hz,
            headers.vbw: self._vbw_hz(plan),
            headers.attenuation: self._settings.attenuation_db,
            headers.reference_level: self._settings.reference_level_dbm,
        }
        self._note_if_known([*profile.couplings, *profile.if_known])
        self._note([*exact, *numbers, headers.sweep_time])
        exact |= {h: v for h, v in profile.if_known.items() if not self._lacks(h)}
        self._set_exactly(exact)
        for header, number in numbers.items():
            self._set(header, number)
        self._sweep_s = None
        return self._read_back(plan)

    def _vbw_hz(self, plan: MeasurementPlan) -> float:
        if plan.vbw_hz and self._profile.narrow_video:
            return plan.vbw_hz
        # The next filter up, even on a model that rounds down.
        return max(plan.rbw_hz, min(plan.rbw_hz * 10 / 3, _WIDEST_COMMON_VBW_HZ))

    def _note(self, headers: Iterable[str]) -> None:
        self._notes.add(self._identity, {header: self._scpi.read(header) for header in headers})

    def _note_if_known(self, headers: Iterable[str]) -> None:
        """An unknown query gets no reply. Only the error queue tells that from a bad link."""
        values = {}
        for header in headers:
            try:
                if not self._lacks(header):
                    values[header] = self._scpi.read(header)
            except DeviceError:
                same = self._profile.errors and self._connect() == self._identity
                errors = self._scpi.take_errors(self._profile.errors) if same else []
                if not any(map(replies.is_command_error, errors)):
                    raise
                log.info("%s does not know %s; carrying on without it", self._identity, header)
                self._unknown.add((self._identity, header))
        self._notes.add(self._identity, values)

    def _lacks(self, header: str) -> bool:
        return (self._identity, header) in self._unknown

    def _set(self, header: str, value: str | float) -> None:
        self._scpi.set(header, value)
        if errors := self._scpi.take_errors(self._profile.errors):
            raise self._error(
                f"refused {header} {value} with {errors[0]!r:.100}; "
                "check the [analyser] settings against what the model can do"
            )

    def _set_exactly(self, values: Mapping[str, str]) -> None:
        for header, value in values.items():
            self._set(header, value)
        for header, value in values.items():
            if not replies.agrees(found := self._scpi.read(header), value):
                raise self._error(f"set {header} to {found[:60]!r}, not {value}; check its profile")

    def _read_back(self, plan: MeasurementPlan) -> InstrumentSettings:
        headers, read = self._profile.headers, self._scpi.read_number
        tuned_hz, rbw_hz, vbw_hz = read(headers.frequency), read(headers.rbw), read(headers.vbw)
        attenuation_db = read(headers.attenuation)
        self._require_front_end(tuned_hz, attenuation_db, rbw_hz)
        # Filters come in steps of up to 3 to 10, and some models round down.
        if not 0.3 <= rbw_hz / plan.rbw_hz <= 1 / 0.3:
            raise self._error(
                f"set its resolution bandwidth to {rbw_hz:g} Hz, not {plan.rbw_hz:g}; "
                "choose one that it has"
            )
        video_is_harmless = self._profile.narrow_video or vbw_hz > rbw_hz
        self._require(
            "reference level in dBm",
            read(headers.reference_level),
            self._settings.reference_level_dbm,
            0.5,
            "change analyser.reference_level_dbm",
        )
        return InstrumentSettings(
            identity=self._identity,
            tuned_hz=tuned_hz,
            rbw_hz=rbw_hz,
            vbw_hz=vbw_hz if vbw_hz > 0 else None,
            attenuation_db=attenuation_db,
            detector=self._profile.detector,
            power_averaging=self._profile.power_averaging and video_is_harmless,
            floor_dbm=self._settings.floor_dbm,
        )

    def _sample(self, integration_s: float, sweeps: int) -> Sample:
        sweep_s = integration_s / sweeps
        self._set_sweep_time(sweep_s)
        sample = combined([self._sweep(sweep_s) for _ in range(sweeps)])
        # An overload may queue an error of its own.
        if (errors := self._scpi.take_errors(self._profile.errors)) and not sample.overloaded:
            raise self._error(f"reported {errors[0]!r:.100} during a sweep; see its manual")
        return sample

    def _set_sweep_time(self, sweep_s: float) -> None:
        if sweep_s != self._sweep_s:
            header = self._profile.headers.sweep_time
            self._set(header, sweep_s)
            found_s = self._scpi.read_number(header)
            self._require(
                "sweep in s", found_s, sweep_s, sweep_s / 5, "change the integration time"
            )
            self._sweep_s = sweep_s

    def _sweep(self, sweep_s: float) -> Sample:
        profile = self._profile
        if profile.sweeping:
            levels_dbm = self._trace_by_polling(sweep_s)
        else:
            # Slow instruments take a good deal longer than the sweep time that they report.
            if self._scpi.ask(profile.start, replies.number, takes_s=1.5 * sweep_s) != 1:
                raise self._error(f"did not answer {profile.start!r} with 1; check its profile")
            levels_dbm = self._scpi.ask(profile.trace, replies.trace)
        overloaded, uncalibrated = self._any_set(profile.overload, profile.uncalibrated)
        if uncalibrated:
            raise self._error("marks the sweep as uncalibrated; lengthen the integration time")
        return self._sample_of(levels_dbm, overloaded=overloaded)

    def _trace_by_polling(self, sweep_s: float) -> list[float]:
        self._visa.write(self._profile.start)
        deadline = time.monotonic() + 1.5 * sweep_s + self._settings.timeout_s
        while True:
            late = time.monotonic() > deadline
            if not any(self._any_set(self._profile.sweeping)):
                levels_dbm = self._scpi.ask(self._profile.trace, replies.trace)
                # An old trace means that the sweep had not yet begun when the status was read.
                if levels_dbm != self._last_trace or late:
                    return levels_dbm
            elif late:
                raise self._error("did not finish its sweep; set its trigger to free run")
            time.sleep(_POLL_S)

    def _any_set(self, *flags: StatusBits | None) -> list[bool]:
        """For each flag, whether any of its bits is set. A register is read only once."""
        queries = dict.fromkeys(flag.query for flag in flags if flag)
        registers = {query: int(self._scpi.ask(query, replies.number)) for query in queries}
        return [bool(flag and registers[flag.query] & flag.mask) for flag in flags]

    def _put_back(self, noted: dict[str, str]) -> list[str]:
        first, couplings = self._profile.first, self._profile.couplings
        undo = list(reversed(noted.items()))
        refused = self._send_back({h: v for h, v in undo if h not in first and h not in couplings})
        # A coupling that was off is off again now, and some refuse to be set in zero span.
        refused += self._send_back(
            {h: v for h, v in undo if h in couplings and replies.agrees(v, "ON")}
        )
        # An instrument may refuse a value that it then picks again by itself, once coupled.
        refused = self._differing({header: noted[header] for header in refused})
        for header, value in undo:
            if header in first:
                refused += self._send_back({header: value})
        self._scpi.take_errors(self._profile.errors)
        return refused

    def _send_back(self, values: dict[str, str]) -> list[str]:
        # Twice if need be: one setting may limit another, as attenuation does the reference level.
        pending = list(values)
        for _ in range(2):
            for header in pending:
                self._scpi.set(header, values[header])
            if not (pending := self._differing(values)):
                break
        return pending

    def _differing(self, values: dict[str, str]) -> list[str]:
        return [h for h, value in values.items() if not replies.agrees(self._scpi.read(h), value)]
