"""The options that the commands on files share, and the objects that they describe."""

import sys
from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar

import typer

from moongt_schemas.errors import InputError

if TYPE_CHECKING:
    from moongt_cloud.files.times import TimeHints
    from moongt_cloud.geometry.sky import Site
    from moongt_schemas.station import Station

T = TypeVar("T")
Number = float | None


def option(text: str, metavar: str | None = "N") -> Any:
    return typer.Option(help=text, metavar=metavar, case_sensitive=False)


StationFile = Annotated[
    Path | None, option("A TOML file with a [station] table. Other options override it.", "FILE")
]
Latitude = Annotated[Number, option("Latitude in degrees, north positive.")]
Longitude = Annotated[Number, option("Longitude in degrees, east positive.")]
Altitude = Annotated[Number, option("Height above sea level (default 0).")]
Frequency = Annotated[Number, option("The sky frequency, not the IF.")]
Diameter = Annotated[Number, option("Of the main reflector.")]
CoverLoss = Annotated[Number, option("Loss of a feed cover or radome to correct for.")]
SourceName = Annotated[Literal["moon", "sun", "cas-a"], option("What was measured.", None)]
AirMassName = Annotated[
    Literal["secant", "schoenberg"], option("How the air's loss grows towards the horizon.", None)
]
Date = Annotated[
    str | None, option("The first row's date, where times lack one or 03/04 is unclear.", "DATE")
]
Zone = Annotated[
    str | None, option("The zone of times without one: Europe/Rome or +02:00.", "ZONE")
]
Sheet = Annotated[str | None, option("The sheet of a workbook, if several hold readings.", "NAME")]
Slope = Annotated[Number, option("A log detector's slope, for a file of volts.")]
Plot = Annotated[Path | None, option("Draw the result into a .png, .svg or .pdf file.", "FILE")]


def station_in(path: Path | None) -> "Station | None":
    from moongt_cloud.files.station import read_station

    return read_station(path) if path else None


def setting(given: T | None, station: "Station | None", key: str) -> T | None:
    """An option's value, or else the station file's."""
    return given if given is not None or station is None else getattr(station, key)


def frequency_hz(freq_ghz: Number, station: "Station | None") -> Number:
    from moongt_cloud.radiometry.units import require_within

    require_within("--freq-ghz", freq_ghz, 0.6, 75, "GHz")
    return setting(None if freq_ghz is None else freq_ghz * 1e9, station, "frequency_hz")


def required(values: dict[str, float | None]) -> list[float]:
    if missing := [flag for flag, value in values.items() if value is None]:
        raise InputError(f"give {', '.join(missing)}, or a file that holds them with --station")
    return [value for value in values.values() if value is not None]


def site_of(station: "Station | None", lat: Number, lon: Number, alt_m: Number = None) -> "Site":
    from moongt_cloud.geometry.sky import Site

    latitude_deg, longitude_deg = required(
        {
            "--lat": setting(lat, station, "latitude_deg"),
            "--lon": setting(lon, station, "longitude_deg"),
        }
    )
    return Site(latitude_deg, longitude_deg, setting(alt_m, station, "altitude_m") or 0)


def time_hints(date: str | None, timezone: str | None) -> "TimeHints":
    from moongt_cloud.files.dates import possible_dates
    from moongt_cloud.files.stamps import parse_zone
    from moongt_cloud.files.text import quote
    from moongt_cloud.files.times import TimeHints

    days = set(possible_dates(date).values()) if date is not None else {None}
    if len(days) != 1:
        raise InputError(
            f"--date {quote(date or '')} is not one clear date; write it as 2016-10-13"
        )
    return TimeHints(days.pop(), parse_zone(timezone) if timezone else None)


def instant_s(text: str) -> float:
    try:
        time = datetime.fromisoformat(text.strip().upper().removesuffix("UTC").strip())
    except ValueError:
        raise InputError(f"{text!r} is not a time; write it as 2016-10-13T19:23:00Z") from None
    if not 1960 <= time.year <= 2052:
        raise InputError(f"{text!r} is outside the ephemeris, which runs from 1960 to 2052")
    return time.replace(tzinfo=time.tzinfo or UTC).timestamp()


def utc_text(time_s: float) -> str:
    return f"{datetime.fromtimestamp(time_s, UTC):%Y-%m-%dT%H:%M:%SZ}"


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)


def print_lines(lines: Iterable[tuple[str, str]]) -> None:
    for name, text in lines:
        print(f"{name:<22}{text}")
