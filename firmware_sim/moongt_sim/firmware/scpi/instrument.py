"""A SCPI spectrum analyser: its error queue, its sweeps and its trace formats."""

from collections import deque
from collections.abc import Generator
from functools import lru_cache

import numpy as np

from moongt_sim.firmware.base import Firmware, Reply, Rig, Until
from moongt_sim.firmware.scpi import sweep, syntax
from moongt_sim.firmware.scpi.families import FAMILIES
from moongt_sim.firmware.scpi.panel import Panel
from moongt_sim.firmware.scpi.syntax import ScpiError, Statement
from moongt_sim.physics.arrays import Floats

_COMMON_COMMANDS = ("*IDN", "*OPC", "*WAI", "*ESR", "*CLS", "*RST", "*SAV", "*RCL")
_IN_EVERY_APPLICATION = (*_COMMON_COMMANDS, "instrument", "error")
_NEED_A_TRACE = ("trace", "marker", "overload")
_SWEEPING_BIT = 1 << 3
_NOT_A_NUMBER = 9.91e37
_ABOVE_DBM = {"dbm": 0.0, "dbmv": 46.99, "dbuv": 106.99}


class ScpiAnalyser(Firmware):
    """`INIT` returns at once. Until its sweep has been waited for, the old trace stays."""

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._family = FAMILIES[rig.settings.analyser.family]
        self._name_of = lru_cache(maxsize=256)(self._look_up)
        self._errors: deque[ScpiError] = deque(maxlen=30)
        self._registers: dict[float, Panel] = {}
        self.reboot()

    def reboot(self) -> None:
        self._panel = Panel(self._family)
        self._trace: sweep.Trace | None = None
        self._sweep_start_s: float | None = None
        self._complete_wanted = False

    def respond(self, command: bytes) -> Reply:
        answers = []
        for statement in syntax.statements(command.decode("latin-1")):
            try:
                answer = yield from self._execute(statement)
            except ScpiError as error:
                self._errors.append(error)
                continue
            if statement.query and answer is not None:
                answers.append(answer.encode() if isinstance(answer, str) else answer)
        if answers:
            yield b";".join(answers) + b"\n"

    def _look_up(self, header: str) -> str | None:
        if header in _COMMON_COMMANDS:
            return header
        forms = self._family.headers.items()
        return next((name for name, form in forms if syntax.matches(form, header)), None)

    def _execute(self, statement: Statement) -> Generator[Until, None, str | bytes | None]:
        name = self._name_of(statement.header)
        elsewhere = self._panel.meaning("instrument") not in (None, "spectrum")
        if name is None or (elsewhere and name not in _IN_EVERY_APPLICATION):
            raise ScpiError(syntax.UNDEFINED_HEADER)
        self._collect()
        if self._sweep_start_s is not None:
            end = Until(self._sweep_start_s + sweep.duration_s(self._panel))
            polling = name in ("operation", "*ESR") and statement.query
            if self._untriggered and name == "*OPC":
                return None
            if name == "*WAI" or (name == "*OPC" and statement.query):
                yield end
                self._collect(finished=True)
            elif polling:
                # Polling is a way of waiting too, but only a fast clock needs the push.
                if self.rig.clock.fast:
                    yield end
                return str(_SWEEPING_BIT if name == "operation" else 0)
        if statement.query:
            return self._query(name, statement.argument)
        self._command(name, statement.argument)
        return ""

    @property
    def _untriggered(self) -> bool:
        """Nothing is wired to the trigger input, and noise never reaches the video level."""
        return self._panel.meaning("trigger") == "waiting"

    def _collect(self, *, finished: bool = False) -> None:
        if self._sweep_start_s is None or self._untriggered:
            return
        if finished or self.rig.clock.now() >= self._sweep_start_s + sweep.duration_s(self._panel):
            self._acquire(self._sweep_start_s)
            self._sweep_start_s = None

    def _acquire(self, start_s: float) -> sweep.Trace:
        frozen = "stale" in self.rig.faults or self._panel.meaning("trace_mode") == "view"
        if self._trace is None or not frozen:
            self._trace = sweep.acquire(self.rig, self._family, self._panel, start_s)
        return self._trace

    def _command(self, name: str, argument: str) -> None:
        panel = self._panel
        match name:
            case "initiate":
                if self._family.initiates_while_continuous or not panel.switches["continuous"]:
                    self._sweep_start_s = self.rig.clock.now()
            case "abort":
                self._sweep_start_s = None
            case "zero_span":
                panel.write("span", "0")
            case _ if name in _COMMON_COMMANDS:
                self._common_command(name, argument)
            case _ if name in panel:
                panel.write(name, argument)
            case _:
                raise ScpiError(syntax.UNDEFINED_HEADER)

    def _common_command(self, name: str, argument: str) -> None:
        match name:
            case "*RST":
                self.reboot()
            case "*CLS":
                self._errors.clear()
                self._complete_wanted = False
            case "*OPC":
                self._complete_wanted = True
            case "*SAV":
                self._registers[syntax.number(argument, "", 0, 16)] = self._panel.copy()
            case "*RCL":
                if not (saved := self._registers.get(syntax.number(argument, "", 0, 16))):
                    raise ScpiError(syntax.ILLEGAL_VALUE)
                self._panel = saved.copy()
            case "*IDN" | "*ESR":
                raise ScpiError(syntax.UNDEFINED_HEADER)

    def _query(self, name: str, argument: str) -> str | bytes:
        panel = self._panel
        match name:
            case "*IDN":
                return self.rig.settings.analyser.identity or self._family.identity
            case "*OPC":
                return "1"
            case "*ESR":
                complete, self._complete_wanted = self._complete_wanted, False
                return str(int(complete))
            case "operation":
                return str(_SWEEPING_BIT * panel.switches["continuous"])
            case "error":
                error = self._errors.popleft() if self._errors else None
                return f'{error.code},"{error.text}"' if error else self._family.no_error
            case _ if name in _NEED_A_TRACE:
                return self._from_trace(name, argument)
            case _ if name in panel:
                return panel.read(name)
        raise ScpiError(syntax.UNDEFINED_HEADER)

    def _from_trace(self, name: str, argument: str) -> str | bytes:
        trace = self._trace
        if trace is None or self._panel.switches["continuous"]:
            trace = self._acquire(self.rig.clock.now() - sweep.duration_s(self._panel))
        if name == "overload":
            return self._family.integer_format % (self._family.overload_bits * trace.overloaded)
        unit, dbm = self._panel.meaning("unit") or "dbm", trace.levels_dbm
        levels = 10 ** (dbm / 10 - 3) if unit == "watt" else dbm + _ABOVE_DBM[unit]
        if "nan" in self.rig.faults:
            levels[:] = _NOT_A_NUMBER
        if name == "marker":
            return self._family.number_format % float(levels[len(levels) // 2])
        syntax.keyword(argument, self._family.trace_arguments)
        return self._formatted(levels)

    def _formatted(self, levels: Floats) -> str | bytes:
        family, kind = self._family, self._panel.meaning("format")
        if kind == "ascii":
            values = family.ascii_separator.join(map(_scientific, levels.tolist()))
            return family.ascii_trace.format(values=values, length=len(values) + 1)
        if kind == "i4":
            levels = np.minimum(np.round(levels * 1000), 2**31 - 1)
        data = levels.astype(f"{self._panel.meaning('byte_order')}{kind}").tobytes()
        return b"#%d%d%b" % (len(str(len(data))), len(data), data)


@lru_cache(maxsize=1 << 15)
def _scientific(level: float) -> str:
    """Levels come in steps, so they recur, and formatting them would cost more than the physics."""
    return f"{level:.6e}"
