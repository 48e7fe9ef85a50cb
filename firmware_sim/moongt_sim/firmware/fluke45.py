"""A Fluke 45 multimeter that reads a logarithmic power detector."""

import math
import re
from collections.abc import Generator

from moongt_sim.firmware.base import Firmware, Reply, Rig, Until
from moongt_sim.physics import detection

_BUFFER_BYTES = 350
_CTRL_C = b"\x03"
_DONE, _SYNTAX_ERROR, _EXECUTION_ERROR = "=>", "?>", "!>"
_READING_S = {"S": 0.4, "M": 0.2, "F": 0.05}
_COUNTS = {"S": 100_000, "M": 30_000, "F": 3_000}
_FLOOR_DBM = -85
_FUNCTIONS = ("VDC", "VAC", "ADC", "AAC", "OHMS", "FREQ")
_CHOICES = {"RATE": "SMF", "FORMAT": "12", "TRIGGER": "12345", "RANGE": "12345"}
_WITHOUT_EFFECT = (
    *("*CLS", "*WAI", "REMS", "RWLS", "LOCS", "LWLS"),
    *("RELCLR", "DBCLR", "HOLDCLR", "MMCLR", "COMPCLR"),
)


class _RefusalError(Exception):
    """Carries the prompt that reports it."""


class Fluke45(Firmware):
    serial = True
    line_end = re.compile(rb"\r\n?|\n|(?<=\x03)")

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self.reboot()

    def reboot(self) -> None:
        self._setup = {"FUNC1": "VDC", "RATE": "M", "FORMAT": "1", "TRIGGER": "1", "AUTO": "1"}
        self._range = 1
        self._shown_v, self._shown_s = 0.0, -math.inf

    def respond(self, command: bytes) -> Reply:
        if command.endswith(_CTRL_C):
            yield b"\r\n=>\r\n"
            return
        if self.rig.faults.word("echo") != "off":
            yield command + b"\r\n"
        answers, prompt = [], _DONE
        try:
            if len(command) > _BUFFER_BYTES:
                raise _RefusalError(_EXECUTION_ERROR)
            for part in command.decode("latin-1").upper().split(";"):
                if words := part.split():
                    answers.append((yield from self._execute(*words)))
        except _RefusalError as refusal:
            prompt = str(refusal)
        lines = filter(None, [";".join(filter(None, answers)), prompt])
        yield "".join(f"{line}\r\n" for line in lines).encode()

    def _execute(self, name: str, *arguments: str) -> Generator[Until, None, str]:
        if name in ("MEAS?", "MEAS1?", "VAL?", "VAL1?"):
            period_s, now = _READING_S[self._setup["RATE"]], self.rig.clock.now()
            if name.startswith("MEAS"):
                yield Until(now + period_s)
                self._measure(now, now + period_s)
            elif now - self._shown_s >= period_s:
                self._measure(now - period_s, now)
            both = "1" not in name and "FUNC2" in self._setup
            return self._display() + (",+0.0000E+0" if both else "")
        if name.endswith("?"):
            return self._query(name[:-1])
        if name in _CHOICES:
            self._choose(name, "".join(arguments))
        else:
            self._press(name)
        return ""

    def _query(self, name: str) -> str:
        answers = self._setup | {
            "*IDN": "FLUKE, 45, 1234567, 1.0 D1.0",
            "*OPC": "1",
            "MOD": "0",
            "RANGE1": str(self._range),
        }
        if name not in answers:
            raise _RefusalError(_EXECUTION_ERROR if name == "FUNC2" else _SYNTAX_ERROR)
        return answers[name]

    def _choose(self, name: str, value: str) -> None:
        if len(value) != 1 or value not in _CHOICES[name]:
            raise _RefusalError(_EXECUTION_ERROR)
        if name == "RANGE":
            self._range, self._setup["AUTO"] = int(value), "0"
        else:
            self._setup[name] = value

    def _press(self, name: str) -> None:
        if name in _FUNCTIONS:
            self._setup |= {"FUNC1": name, "AUTO": "1"}
        elif name.removesuffix("2") in _FUNCTIONS:
            self._setup["FUNC2"] = name[:-1]
        elif name == "CLR2":
            self._setup.pop("FUNC2", None)
        elif name in ("AUTO", "FIXED"):
            self._setup["AUTO"] = str(int(name == "AUTO"))
        elif name == "*RST":
            self.reboot()
        elif name not in _WITHOUT_EFFECT:
            raise _RefusalError(_SYNTAX_ERROR)

    def _measure(self, start_s: float, end_s: float) -> None:
        if "stale" in self.rig.faults and self._shown_s > 0:
            return
        detector = self.rig.settings.analyser
        bandwidth_hz = detector.detector_bandwidth_hz
        power_mw = self.rig.signal.density_mw_hz(start_s, end_s, 1)[0] * bandwidth_hz
        looks = detection.smoothed(self.rig.rng, "log", bandwidth_hz * (end_s - start_s), 1)[0]
        power_dbm = 10 * math.log10((power_mw + 10 ** (_FLOOR_DBM / 10)) * looks)
        volts = detector.detector_v_db * (power_dbm - detector.detector_intercept_dbm)
        self._shown_v, self._shown_s = volts if self._setup["FUNC1"] == "VDC" else 0, end_s

    def _display(self) -> str:
        rate, volts = self._setup["RATE"], self._shown_v
        ranges_v = [(0.1 if rate == "S" else 0.3) * 10**step for step in range(5)]
        if self._setup["AUTO"] == "1":
            self._range = 1 + sum(abs(volts) >= top for top in ranges_v[:-1])
        top_v = ranges_v[self._range - 1]
        # A meter has no way to say "not a number" but this one.
        if abs(volts) >= top_v or "overload" in self.rig.faults or "nan" in self.rig.faults:
            return "+1E+9"
        step_v = top_v / _COUNTS[rate]
        digits, exponent = f"{round(volts / step_v) * step_v:+.4E}".split("E")
        unit = f" {self._setup['FUNC1']}" if self._setup["FORMAT"] == "2" else ""
        return f"{digits}E{int(exponent):+d}{unit}"
