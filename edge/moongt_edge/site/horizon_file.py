"""A horizon mask as surveys and spreadsheets save it: an azimuth and an elevation to a line."""

import re
import unicodedata
from pathlib import Path

from moongt_schemas.errors import InputError
from moongt_schemas.service.settings import read_text

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_AZIMUTH = re.compile(r"\baz|bearing", re.IGNORECASE)
_ELEVATION = re.compile(r"\b(el|alt)", re.IGNORECASE)


def read_horizon(path: Path) -> list[tuple[float, float]]:
    """Words may stand above the first point, and after a `#`. No line of numbers is skipped."""
    points: list[tuple[float, float]] = []
    elevation_first = False
    for number, line in enumerate(read_text(path).split("\n"), 1):
        cells = _cells(line.partition("#")[0])
        if len(cells) == 2 and all(map(_NUMBER.fullmatch, cells)):
            az_deg, el_deg = map(float, reversed(cells) if elevation_first else cells)
            if not (0 <= az_deg <= 360 and -10 <= el_deg <= 90):
                raise InputError(
                    f"{path}, line {number}: azimuth must be 0 to 360 and elevation -10 to 90"
                )
            points.append((az_deg, el_deg))
        elif cells and (points or not cells[0][0].isalpha()):
            raise InputError(
                f"{path}, line {number}: write an azimuth and an elevation, not {line[:40]!r}"
            )
        elif (azimuth := _AZIMUTH.search(line)) and (elevation := _ELEVATION.search(line)):
            elevation_first = elevation.start() < azimuth.start()
    if not points:
        raise InputError(f"{path} holds no points; write an azimuth and an elevation on each line")
    return points


def _cells(line: str) -> list[str]:
    text = unicodedata.normalize("NFKC", line).replace("−", "-")
    text = re.sub("[\"'°\u200b]", "", text).strip(" \t,;|")
    if re.search(r"[;\t|]|\d +[-+\d]", text):  # A comma that parts nothing is a decimal comma.
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    return re.findall(r"[^\s,;|]+", text)
