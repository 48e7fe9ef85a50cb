"""NOAA SWPC's solar radio flux, as the text tables (7day_rad.txt, 45day_rad.txt) or as JSON."""

import json
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
from pydantic import BaseModel, Field, TypeAdapter, ValidationError

from moongt_cloud.files.dates import FIRST_YEAR, LAST_YEAR, possible_dates
from moongt_cloud.files.numbers import parse_number
from moongt_cloud.files.text import decode_lines, quote, read_bytes
from moongt_cloud.radiometry.solar_flux import SolarReports
from moongt_schemas.errors import InputError, describe

MAX_NOAA_MIB = 4

_Report = tuple[float, float, float]
"""Unix seconds, MHz and solar flux units."""


class _Value(BaseModel, allow_inf_nan=False):
    frequency: float = Field(ge=1, le=1e6)
    flux: float | None = Field(default=None, le=1e9)
    observed_quality: str | None


class _Observatory(BaseModel):
    time_tag: datetime
    details: list[_Value] | None = None


def read_noaa(path: str | Path) -> SolarReports:
    """The usable values of a NOAA solar radio flux file, text or JSON.

    Missing values (-1, and the 0 of a dead receiver) are left out, as are JSON values that are not
    marked as being of good quality.
    """
    path = Path(path)
    lines = decode_lines(read_bytes(path, limit_mib=MAX_NOAA_MIB), path)
    text = "\n".join(line for line in lines if not line.startswith("```")).strip()
    found = _from_json(text, path) if text.startswith(("[", "{")) else _from_text(lines, path)
    reports = sorted({report for report in found if report[2] > 0})
    if not reports:
        raise InputError(
            f"{path} holds no usable solar flux; give NOAA's solar-radio-flux.json or 45day_rad.txt"
        )
    time_s, frequency_mhz, flux_sfu = np.array(reports).T
    return SolarReports(time_s, frequency_mhz * 1e6, flux_sfu)


def _from_json(text: str, path: Path) -> Iterator[_Report]:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON ({error}); download it again") from None
    try:
        records = TypeAdapter(list[_Observatory]).validate_python(document)
    except ValidationError as error:
        raise InputError(
            f"{path} is not NOAA's solar-radio-flux.json: {describe(error, limit=1)}"
        ) from None
    for record in records:
        time = record.time_tag.replace(tzinfo=record.time_tag.tzinfo or UTC)
        if not FIRST_YEAR <= time.year <= LAST_YEAR:
            raise InputError(f"{path}: the time_tag {time.isoformat()} is out of range")
        for value in record.details or ():
            if value.flux and (value.observed_quality or "").strip().lower().startswith("good"):
                yield time.timestamp(), value.frequency, value.flux


def _from_text(lines: list[str], path: Path) -> Iterator[_Report]:
    clocks_s: list[int] = []
    midnight_s = None
    seen_mhz: set[float] = set()
    for number, line in enumerate(lines, 1):
        where, line = f"{path}, row {number}", line.strip()
        if line.upper().startswith("MHZ"):
            clocks = re.findall(r"(?i)([0-2][0-9]):?([0-5][0-9])\s*U", line)
            clocks_s = [int(hour) * 3600 + int(minute) * 60 for hour, minute in clocks]
        elif not clocks_s or not re.match(r"\d", line):
            continue  # Titles, comments and the names of the observatories.
        elif re.search(r"[A-Za-z]{3}", line) and len(line.split()) == 3:
            midnight_s, seen_mhz = _midnight_s(line, where), set()
        else:
            mhz, *fluxes = _numbers(line, len(clocks_s) + 1, where)
            if midnight_s is None or mhz in seen_mhz:
                raise InputError(f"{where}: no date such as '2016 Sep 19' stands above this row")
            seen_mhz.add(mhz)
            for clock_s, flux in zip(clocks_s, fluxes, strict=True):
                yield midnight_s + clock_s, mhz, flux


def _midnight_s(line: str, where: str) -> float:
    day = possible_dates(line).get("ymd")
    if day is None:
        raise InputError(f"{where}: {quote(line)} is not a date such as '2016 Sep 19'")
    return datetime(day.year, day.month, day.day, tzinfo=UTC).timestamp()


def _numbers(line: str, count: int, where: str) -> list[float]:
    cells = list(map(parse_number, line.split()))
    values = [cell[0] for cell in cells if cell and not cell[1] and abs(cell[0]) < 1e9]
    if len(cells) != count or len(values) != count or values[0] < 1:
        raise InputError(
            f"{where}: expected a frequency and {count - 1} fluxes (-1 where missing), "
            f"but found {quote(line)}; download the file again"
        )
    return values
