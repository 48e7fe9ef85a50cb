"""An analyser's settings: their ranges, how they round, and how they follow one another."""

import math

from moongt_sim.firmware.scpi import syntax
from moongt_sim.firmware.scpi.families import Family

_SWITCHES = {
    "continuous": True,
    "preamp": False,
    "averaging": False,
    "marker_on": False,
    "rbw_auto": True,
    "vbw_auto": True,
    "sweep_time_auto": True,
    "attenuation_auto": True,
    "detector_auto": True,
    "average_type_auto": True,
}
_COUNTS = ("points", "count")


class Panel:
    """Starts at the family's preset, which is wrong for measuring noise."""

    def __init__(self, family: Family) -> None:
        self._family = family
        self.switches = dict(_SWITCHES)
        self.words = {name: next(iter(forms)) for name, forms in family.words.items()}
        self.numbers = {
            "centre": family.top_hz / 2,
            "span": family.top_hz,
            "points": family.points,
            "count": 100,
            "reference": 0,
            "division": 10,
            **family.presets,
        }
        self._couple()

    def __contains__(self, name: str) -> bool:
        return name in self.switches or name in self.words or name in self.numbers

    def copy(self) -> "Panel":
        twin = Panel(self._family)
        twin.switches, twin.words = dict(self.switches), dict(self.words)
        twin.numbers = dict(self.numbers)
        return twin

    def meaning(self, name: str) -> str | None:
        return self._family.words[name][self.words[name]] if name in self.words else None

    def read(self, name: str) -> str:
        if name in self.switches:
            return str(int(self.switches[name]))
        if name in self.words:
            word = syntax.short_form(self.words[name]).partition("|")[0]
            # A family with several applications quotes the name of the one that runs.
            return (
                f'"{word}"' if name == "instrument" and len(self._family.words[name]) > 1 else word
            )
        form = self._family.integer_format if name in _COUNTS else self._family.number_format
        return form % self.numbers[name]

    def write(self, name: str, argument: str) -> None:
        if name in self.switches:
            self.switches[name] = syntax.boolean(argument)
        elif name in self.words:
            self.words[name] = syntax.keyword(argument, self._family.words[name])
        else:
            self.numbers[name] = self._rounded(name, syntax.number(argument, *self._range(name)))
        if f"{name}_auto" in self.switches:
            self.switches[f"{name}_auto"] = False
        self._keep_span_in_band(name)
        self._couple()

    def _range(self, name: str) -> tuple[str, float, float]:
        family = self._family
        return {
            "centre": ("HZ", 0, family.top_hz),
            "span": ("HZ", 0, family.top_hz),
            "rbw": ("HZ", 1, family.top_rbw_hz),
            "vbw": ("HZ", 1, max(family.top_rbw_hz, 3e6)),
            "sweep_time": ("S", 1e-5, 4000),
            "points": ("", 101, 10001),
            "count": ("", min(1, family.presets.get("count", 1)), 1000),
            "attenuation": ("DB", 0, family.top_attenuation_db),
            "reference": ("DB", -170, 30),
            "division": ("DB", 0.1, 20),
        }[name]

    def _rounded(self, name: str, value: float) -> float:
        if name in ("rbw", "vbw"):
            return self._bandwidth_hz(value, self._range(name)[2])
        if name == "attenuation":
            step = self._family.attenuation_step_db
            return math.ceil(value / step) * step
        return round(value) if name in _COUNTS else value

    def _bandwidth_hz(self, wanted_hz: float, top_hz: float) -> float:
        if wanted_hz >= top_hz:
            return top_hz
        wanted_hz = max(wanted_hz, 1)
        decade = 10.0 ** math.floor(math.log10(wanted_hz))
        steps = [mantissa * decade for mantissa in (*self._family.rbw_mantissas, 10)]
        if self._family.rbw_rounds_down:
            return max(hz for hz in steps if hz <= wanted_hz * 1.000001)
        nearest_hz = min(steps, key=lambda hz: abs(math.log(hz / wanted_hz)))
        return min(nearest_hz, top_hz)

    def _keep_span_in_band(self, changed: str) -> None:
        numbers, top_hz = self.numbers, self._family.top_hz
        if changed == "centre":
            numbers["span"] = min(
                numbers["span"], 2 * numbers["centre"], 2 * (top_hz - numbers["centre"])
            )
        elif changed == "span":
            half_hz = numbers["span"] / 2
            numbers["centre"] = min(max(numbers["centre"], half_hz), top_hz - half_hz)

    def _couple(self) -> None:
        numbers, span_hz = self.numbers, self.numbers["span"]
        if self.switches["rbw_auto"] and span_hz:
            numbers["rbw"] = self._rounded("rbw", span_hz / 100)
        if self.switches["vbw_auto"]:
            numbers["vbw"] = numbers["rbw"]
        if self.switches["sweep_time_auto"]:
            narrowest_hz = min(numbers["rbw"], numbers["vbw"])
            numbers["sweep_time"] = min(
                max(2 * span_hz / numbers["rbw"] / narrowest_hz, 0.001), 4000
            )
        if self.switches["attenuation_auto"]:
            wanted_db = numbers["reference"] + 10 + 20 * self.switches["preamp"]
            wanted_db = min(max(wanted_db, 0), self._family.top_attenuation_db)
            numbers["attenuation"] = self._rounded("attenuation", wanted_db)
