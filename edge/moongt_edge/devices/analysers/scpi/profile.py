"""A profile: the commands of one family of SCPI analysers, as data."""

import re
from functools import cache
from pathlib import Path
from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from moongt_schemas.service.settings import Section, read_toml, validate_settings

BUILT_IN = Path(__file__).parent / "profiles"


def _matching(pattern: str, expected: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text.strip(), re.ASCII):
            raise ValueError(f"must be {expected}")
        return text.strip()

    return AfterValidator(check)


def _compiles(pattern: str) -> str:
    try:
        re.compile(pattern)
    except (re.error, OverflowError) as error:
        raise ValueError(f"must be a regular expression ({error})") from None
    return pattern


def _as_scpi(value: object) -> object:
    if isinstance(value, bool):
        return "ON" if value else "OFF"
    return str(value) if isinstance(value, int | float) else value


Header = Annotated[str, _matching(r":?[A-Za-z][\w:]{0,79}", "a header alone, such as FREQ:CENT")]
Value = Annotated[
    str,
    BeforeValidator(_as_scpi),
    _matching(r"[\w\"' ,.+-]{1,80}", "one SCPI value, such as RMS"),
]
Command = Annotated[str, _matching(r"[ -~]{1,200}", "one line of SCPI")]
Query = Annotated[str, _matching(r"[ ->@-~]{1,99}\?[ ->@-~]{0,99}", "one query, with its ?")]


class Headers(Section):
    """Each is sent with a value to set it, and with `?` to read it."""

    continuous: Header = "INIT:CONT"
    span: Header = "FREQ:SPAN"
    frequency: Header = "FREQ:CENT"
    rbw: Header = "BAND:RES"
    vbw: Header = "BAND:VID"
    sweep_time: Header = "SWE:TIME"
    attenuation: Header = "POW:ATT"
    reference_level: Header = "DISP:WIND:TRAC:Y:RLEV"
    preamp: Header = "POW:GAIN:STAT"
    detector: Header = "DET"


class StatusBits(Section):
    query: Query
    mask: int = Field(gt=0, lt=1 << 32)


class Profile(Section):
    identity: Annotated[str, Field(max_length=200), AfterValidator(_compiles)] = ""
    """A regular expression that the reply to `*IDN?` must hold."""
    detector: Value
    """The detector that averages power."""
    power_averaging: bool = True
    """False if the model has no such detector."""
    narrow_video: bool = False
    """True if a narrow video filter does not bias this detector. Otherwise it is kept wide."""
    couplings: tuple[Header, ...] = ()
    """Switches that setting a value turns off, to be turned on again afterwards."""
    start: Command = "INIT;*OPC?"
    """Starts one sweep. Without `sweeping`, it must answer 1 when the sweep is over."""
    trace: Query = "TRAC:DATA? TRACE1"
    """Gives the trace as text, in dBm."""
    errors: Query | None = None
    """Gives the next entry of the error queue."""
    headers: Headers = Headers()
    first: dict[Header, Value] = Field(default_factory=dict)
    """Set before anything else is read, and restored last: the mode and the unit."""
    fixed: dict[Header, Value] = Field(default_factory=dict)
    """Whatever else gives one fresh sweep of true power, as text."""
    if_known: dict[Header, Value] = Field(default_factory=dict)
    """As `fixed`, but passed over on a model that does not know the header, as couplings are."""
    sweeping: StatusBits | None = None
    """Set while a sweep runs, for a model whose `*OPC?` does not wait."""
    overload: StatusBits | None = None
    """Set when the input is overloaded."""
    uncalibrated: StatusBits | None = None
    """Set when the settings give wrong levels."""

    def fits(self, identity: str) -> bool:
        return bool(re.search(self.identity, identity))

    @model_validator(mode="after")
    def _one_way_to_wait(self) -> Self:
        if ("?" in self.start) == (self.sweeping is not None):
            raise ValueError("either end start with ;*OPC? or give a [sweeping] table, not both")
        return self


def load_profile(path: Path) -> Profile:
    return validate_settings(Profile, read_toml(path), path)


@cache
def built_in_profiles() -> list[Profile]:
    return [load_profile(path) for path in sorted(BUILT_IN.glob("*.toml"))]
