"""A horizon mask as surveys and spreadsheets save it: an azimuth and an elevation to a line."""

import re
import unicodedata
from itertools import takewhile
from pathlib import Path

from moongt_schemas.errors import InputError
from moongt_schemas.service.settings import read_text

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]).*")
"""But not a spreadsheet's #N/A or #REF!."""
_AZIMUTH = re.compile(r"\baz|bearing", re.IGNORECASE)
_ELEVATION = re.compile(r"\b(el|alt)", re.IGNORECASE)


def read_horizon(path: Path) -> list[tuple[float, float]]:
    """Words may stand above the first point, after a point and after a `#`. Nothing else may."""
    points: list[tuple[float, float]] = []
    elevation_first = False
    for number, line in enumerate(read_text(path).split("\n"), 1):
        text = _COMMENT.sub("", line)
        cells = _cells(text)
        numbers = [float(cell) for cell in takewhile(_NUMBER.fullmatch, cells)]
        if len(numbers) == 2 and all(remark[0].isalpha() for remark in cells[2:3]):
            az_deg, el_deg = reversed(numbers) if elevation_first else numbers
            if not (0 <= az_deg <= 360 and -10 <= el_deg <= 90):
                raise InputError(
                    f"{path}, line {number}: azimuth must be 0 to 360 and elevation -10 to 90"
                )
            points.append((az_deg, el_deg))
        elif cells and (points or not _is_heading(text, cells)):
            raise InputError(
                f"{path}, line {number}: write an azimuth and an elevation, not {line[:40]!r}"
            )
        elif (azimuth := _AZIMUTH.search(line)) and (elevation := _ELEVATION.search(line)):
            elevation_first = elevation.start() < azimuth.start()
    if not points:
        raise InputError(f"{path} holds no points; write an azimuth and an elevation on each line")
    return points


def _is_heading(text: str, cells: list[str]) -> bool:
    """And not a first point whose azimuth is damaged."""
    columns = re.split(r"[,;\t|]", text) if len(cells) > 2 else cells
    return cells[0][0].isalpha() and not any(_NUMBER.fullmatch(one.strip(' "')) for one in columns)


def _cells(line: str) -> list[str]:
    text = unicodedata.normalize("NFKC", line).replace("−", "-")
    text = re.sub("[\"'°\u200b]", "", text).strip(" \t,;|")
    if re.search(r"[;\t|]|\d +[-+\d]", text):  # A comma that parts nothing is a decimal comma.
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    return re.findall(r"[^\s,;|]+", text)
