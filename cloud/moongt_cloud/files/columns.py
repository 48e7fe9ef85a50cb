"""Recognises a column by its heading as someone typed it, and its unit with it."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from moongt_cloud.radiometry.units import Floats

Conversion = Callable[[Floats], Floats]

_BRACKETED = re.compile(r"[\[({]([^][(){}]*)[\])}]")


def times(factor: float) -> Conversion:
    return lambda values: values * factor


def decibels(reference: float) -> Conversion:
    return lambda values: 10 * np.log10(values / reference)


AS_IS = times(1)
DEGREES: Mapping[str, Conversion] = {
    # Nothing is left of a degree sign, in whatever code page it was written.
    **dict.fromkeys(("deg", "degs", "degree", "degrees", "grad", "o", ""), AS_IS),
    "rad": np.degrees,
    "arcmin": times(1 / 60),
    "mdeg": times(1e-3),
}
POWERS: Mapping[str, Conversion] = {
    # Only ratios of powers are used, so the reference of a decibel scale does not matter.
    **dict.fromkeys(("dbm", "db", "dbfs", "dbmhz", "dbuv"), AS_IS),
    "dbw": lambda values: values + 30,
    "w": decibels(1e-3),
    "mw": decibels(1),
    "uw": decibels(1e3),
    "nw": decibels(1e6),
    "pw": decibels(1e9),
    "linear": decibels(1),
}


@dataclass(frozen=True, eq=False)
class Column:
    """A column that a reader wants."""

    name: str
    """The plain heading, which messages suggest."""
    words: str
    """A pattern for the heading in lower case, without spaces, punctuation or unit."""
    units: Mapping[str, Conversion] = field(default_factory=dict)
    """How to convert each unit to the one in `name`. Empty for a column of text."""
    limits: tuple[float, float] = (-np.inf, np.inf)

    def matches(self, heading: str) -> bool:
        return self._match(heading) is not None

    def choose(self, headings: list[str]) -> int | None:
        """Which of several matching headings to read, if that is clear.

        The plain heading wins. So does UTC beside local time, and dBm beside milliwatts.
        """
        if len(headings) == 1:
            return 0
        chosen = [squash(heading) == squash(self.name) for heading in headings]
        if not any(chosen):
            own = self.name.rpartition("_")[2]
            if self.units:
                chosen = [self.unit_in(heading) in (own, "", None) for heading in headings]
            else:
                chosen = [bool(re.search(rf"{own}(?!\d)", squash(heading))) for heading in headings]
        return chosen.index(True) if sum(chosen) == 1 else None

    def unit_in(self, heading: str) -> str | None:
        """The unit that a matching heading gives, known or not. None if it gives none."""
        match = self._match(heading)
        if match and match["unit"]:
            # Without its underscore, ref_pw could be a reference power in watts.
            last_word = squash(re.split(r"[\s_/,-]", heading)[-1])
            return last_word if last_word and last_word in self.units else match["unit"]
        remarks = [squash(text) for text in _BRACKETED.findall(heading) if text.strip(" -")]
        remarks = [text for text in remarks if not re.fullmatch(_REMARKS, text)]
        return next((text for text in remarks if text in self.units), next(iter(remarks), None))

    def _match(self, heading: str) -> re.Match[str] | None:
        # "Power (on)" needs its brackets to be recognised; "On (Moon)" needs them gone.
        outside, round_kept = _BRACKETED.sub("", heading), re.sub(r"\[[^][]*\]", "", heading)
        return self._pattern.fullmatch(squash(outside)) or self._pattern.fullmatch(
            squash(round_kept)
        )

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        return re.compile(f"(?:{self.words})(?:(?:in)?(?P<unit>{'|'.join(self.units)}))?")


_REMARKS = r"moon|sun|casa|source|(?:cold)?sky|on|off|ref|avg|mean|average|measured|\d+(?:deg)?"


def recognise(heading: str, columns: Sequence[Column]) -> Column | None:
    """The first column that a heading names. Where it names two, its unit decides."""
    named = [column for column in columns if column.matches(heading)]
    measured = [column for column in named if column.unit_in(heading) in column.units]
    return next(iter(measured or named), None)


def squash(text: str) -> str:
    """Only the ASCII letters and digits, in lower case."""
    text = unicodedata.normalize("NFKD", re.sub("º|Â°", "", text)).casefold()
    return re.sub(r"[^a-z0-9]", "", text.replace("μ", "u"))


_ZONE = r"(?:in)?(?:utc?\d*|gmt\d*|z|local|lt|[a-z]{1,2}[sd]t|[cew]et|mes?z)?"
TIME = Column(
    "time_utc",
    rf"(?:local|utc?|gmt|unix|start|clock)?(?:time(?:stamp)?|date(?:and)?time|(?:uhr)?zeit|h?ora|heure)"
    rf"{_ZONE}(?:hhmm(?:ss)?|s|ms)?|utc?|gmt|epoch",
)
DATE = Column("date", rf"(?:local|utc?)?(?:date|datum|fecha){_ZONE}")
KIND = Column(
    "kind", r"(?:reading|sample|measurement)?(?:kind|type)|state|position|phase|onoff|target"
)
AZIMUTH = Column(
    "azimuth_deg", r"(?:antenna|dish)?az(?:i|im|imuth?)?(?:angle)?", DEGREES, (-360, 720)
)
ELEVATION = Column(
    "elevation_deg",
    r"(?:antenna|dish|moon|sun|source)?el(?:ev|evation|evazione|evacion)?(?:angle)?",
    DEGREES,
    (-90, 180),
)


def power_column(name: str, words: str) -> Column:
    reading = r"(?:p|pwr|(?:noise)?power|(?:noise)?level|noise|reading|signal)?"
    return Column(name, f"{reading}(?:{words}){reading}", POWERS, (-250, 200))


POWER = Column(
    "power_dbm",
    r"(?:noise|rx|received|signal|total)?(?:p|pwr|power|level|signal|amplitude|reading)|(?=db)",
    POWERS,
    (-250, 200),
)
