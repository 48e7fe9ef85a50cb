"""The tinySA's and tinySA Ultra's command shell."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from moongt_sim.firmware.base import Firmware, Reply, Rig, Until
from moongt_sim.physics import detection
from moongt_sim.physics.arrays import Floats

_LINE_CHARACTERS = 47
_POINT_S = 1e-4
_FLOOR_DBM_HZ = -150
_LNA_DB = 17
_AVERAGES = {"off": 1, "aver4": 4, "aver16": 16}
_PREFIXES = {"": 1, "u": 1e-6, "m": 1e-3, "k": 1e3, "M": 1e6, "G": 1e9}
_USAGE = {
    "sweep": "sweep {start(Hz)} [stop(Hz)] [points] | {start|stop|cw} {freq(Hz)}",
    "rbw": "rbw {low}..{high}|auto",
    "attenuate": "attenuate 0..31|auto",
    "sweeptime": "sweeptime 0.003..60",
    "lna": "lna off|on",
    "calc": "calc off|aver4|aver16",
    "scan": "scan {start(Hz)} {stop(Hz)} [points] [outmask]",
    "scanraw": "scanraw {start(Hz)} {stop(Hz)} [points]",
    "data": "data [0-2]",
    "zero": "zero {level}",
}


@dataclass(frozen=True)
class _Model:
    version: str
    rbws_khz: tuple[float, ...]
    points: int
    zero_db: int
    top_hz: float


_BASIC = _Model("tinySA_v1.4-143-g864bb27", (2, 3, 10, 30, 100, 300, 600), 290, 128, 960e6)
_ULTRA = _Model(
    "tinySA4_v1.4-143-g864bb27\r\nHW Version:V0.4.5.1",
    (0.2, 1, 3, 10, 30, 100, 300, 600, 850),
    450,
    174,
    12e9,
)


class _UsageError(Exception):
    """A bad or missing argument. The shell answers with the command's usage."""


class TinySa(Firmware):
    serial = True
    line_end = re.compile(rb"\r")

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._model = _ULTRA if rig.settings.analyser.family == "tinysa_ultra" else _BASIC
        self._plain: dict[str, Callable[[list[str]], str]] = {
            "version": lambda _: self._model.version,
            "pause": lambda _: "",
            "resume": lambda _: "",
            "sweep": self._sweep,
            "rbw": self._rbw,
            "attenuate": self._attenuate,
            "sweeptime": self._sweep_time,
            "calc": self._calc,
            "data": self._data,
            "zero": self._zero,
        }
        if self._model is _ULTRA:
            self._plain["lna"] = self._lna
        self.reboot()

    def reboot(self) -> None:
        self._start_hz, self._stop_hz, self._points = 0.0, 350e6, self._model.points
        self._rbw_khz, self._attenuation_db, self._sweep_s = self._model.rbws_khz[-1], 0, 0.0
        self._averages, self._lna_on, self._zero_db = 1, False, self._model.zero_db
        self._last_dbm: Floats | None = None

    def respond(self, command: bytes) -> Reply:
        line = re.sub(rb"[\x00-\x1f]", b"", command)[:_LINE_CHARACTERS]
        if self.rig.faults.word("echo") != "off":
            yield line + b"\r\n"
        name, *arguments = line.decode("latin-1").split() or [""]
        try:
            if name in ("scan", "scanraw"):
                yield from self._scan(arguments, raw=name == "scanraw")
            elif name:
                yield _lines(self._plain[name](arguments) if name in self._plain else f"{name}?")
        except _UsageError:
            yield _lines(self._usage(name))
        yield b"ch> "

    def _usage(self, name: str) -> str:
        low, *_, high = self._model.rbws_khz
        return "usage: " + _USAGE[name].replace("{low}..{high}", f"{low:g}..{high:g}")

    def _sweep(self, arguments: list[str]) -> str:
        top_hz = self._model.top_hz
        match arguments:
            case []:
                return f"{self._start_hz:.0f} {self._stop_hz:.0f} {self._points}"
            case ["cw", text]:
                self._start_hz = self._stop_hz = _number(text, 0, top_hz)
            case ["start", text]:
                self._start_hz = _number(text, 0, top_hz)
            case ["stop", text]:
                self._stop_hz = _number(text, 0, top_hz)
            case _:
                self._start_hz, self._stop_hz, self._points = self._range(
                    arguments, self._model.points
                )
        return ""

    def _rbw(self, arguments: list[str]) -> str:
        filters = self._model.rbws_khz
        if not arguments:
            return f"{self._usage('rbw')}\r\n{self._rbw_khz:g}kHz"
        text = arguments[0]
        wanted = filters[-1] if text == "auto" else _number(text, filters[0], filters[-1])
        self._rbw_khz = min(khz for khz in filters if khz >= wanted)
        return ""

    def _attenuate(self, arguments: list[str]) -> str:
        if not arguments:
            return f"{self._usage('attenuate')}\r\n{self._attenuation_db:.2f}"
        self._attenuation_db = 0 if arguments[0] == "auto" else int(_number(arguments[0], 0, 31))
        return ""

    def _sweep_time(self, arguments: list[str]) -> str:
        if not arguments:
            seconds = self._duration_s(self._points)
            shown = f"{seconds:.3f}s" if seconds >= 1 else f"{seconds * 1e3:.3f}ms"
            return f"{self._usage('sweeptime')}\r\n{shown}"
        self._sweep_s = _number(arguments[0], 0, 60)
        return ""

    def _calc(self, arguments: list[str]) -> str:
        self._averages = _AVERAGES[_word(arguments, *_AVERAGES)]
        return ""

    def _lna(self, arguments: list[str]) -> str:
        self._lna_on = _word(arguments, "off", "on") == "on"
        return ""

    def _zero(self, arguments: list[str]) -> str:
        if not arguments:
            return f"{self._usage('zero')}\r\n{self._zero_db}dBm"
        self._zero_db = int(_number(arguments[0], 0, 255))
        return ""

    def _data(self, arguments: list[str]) -> str:
        _word(arguments, "0", "1", "2")
        start_s = self.rig.clock.now() - self._duration_s(self._points)
        levels = self._levels_dbm(start_s, self._start_hz, self._stop_hz, self._points)
        return "\r\n".join(f"{level:e}" for level in levels.tolist())

    def _scan(self, arguments: list[str], *, raw: bool) -> Reply:
        start_hz, stop_hz, points = self._range(arguments, 30_000 if raw else self._model.points)
        mask = int(_number(arguments[3], 0, 15)) if arguments[3:] else 0
        start_s = self.rig.clock.now()
        yield Until(start_s + self._duration_s(points))
        levels = self._levels_dbm(start_s, start_hz, stop_hz, points)
        if raw:
            counts = np.clip(np.nan_to_num((levels + self._zero_db) * 32), 0, 0xFFFF).astype(int)
            yield b"{%b}" % b"".join(b"x" + n.to_bytes(2, "little") for n in counts.tolist())
        elif mask & 3:
            rows = zip(np.linspace(start_hz, stop_hz, points), levels.tolist(), strict=True)
            yield "".join(
                f"{hz:.0f} " * (mask & 1) + f"{dbm:e} 0.000000000 " * (mask >> 1 & 1) + "\r\n"
                for hz, dbm in rows
            ).encode()

    def _range(self, arguments: list[str], most_points: int) -> tuple[float, float, int]:
        start, stop, *rest = arguments if len(arguments) > 1 else ("", "")
        start_hz = _number(start, 0, self._model.top_hz)
        points = int(_number(rest[0], 1, most_points)) if rest else self._points
        return start_hz, _number(stop, start_hz, self._model.top_hz), points

    def _duration_s(self, points: int) -> float:
        return max(self._sweep_s, points * _POINT_S)

    def _levels_dbm(self, start_s: float, start_hz: float, stop_hz: float, points: int) -> Floats:
        """Each point is one look at the noise: there is no detector to choose."""
        if "nan" in self.rig.faults:
            return np.full(points, np.nan)
        if "stale" in self.rig.faults and self._last_dbm is not None:
            return np.resize(self._last_dbm, points)
        signal = self.rig.signal
        density = signal.density_mw_hz(start_s, start_s + self._duration_s(points), points)
        density *= signal.passes(np.linspace(start_hz, stop_hz, points, dtype=np.float64))
        density += 10 ** ((_FLOOR_DBM_HZ + self._attenuation_db - _LNA_DB * self._lna_on) / 10)
        looks = detection.smoothed(self.rig.rng, "log", self._averages, points)
        levels: Floats = np.round(320 * np.log10(density * self._rbw_khz * 1e3 * looks)) / 32
        self._last_dbm = levels
        return levels


def _lines(text: str) -> bytes:
    return f"{text}\r\n".encode("latin-1") if text else b""


def _word(arguments: list[str], *allowed: str) -> str:
    if len(arguments) != 1 or arguments[0] not in allowed:
        raise _UsageError
    return arguments[0]


def _number(text: str, low: float, high: float) -> float:
    """Digits with a metric prefix. The shell does not know exponents."""
    found = re.fullmatch(r"(\d+\.?\d*)([umkMG]?)", text)
    if not found or not low <= (value := float(found[1]) * _PREFIXES[found[2]]) <= high:
        raise _UsageError
    return value
