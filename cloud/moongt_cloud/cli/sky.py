"""`moongt moon` and `moongt predict`."""

from datetime import UTC, datetime
from typing import Annotated

import typer

from moongt_schemas.errors import InputError
from moongt_schemas.service.command_line import JsonFlag, print_json

Latitude = Annotated[float, typer.Option("--lat", help="Latitude in degrees, north positive.")]
Longitude = Annotated[float, typer.Option("--lon", help="Longitude in degrees, east positive.")]
Altitude = Annotated[float, typer.Option("--alt-m", help="Height above sea level.")]
Frequency = Annotated[float, typer.Option("--freq-ghz", help="Sky frequency.")]
Moment = Annotated[
    str | None,
    typer.Option("--time", help="ISO 8601, in UTC unless it names a zone. By default now."),
]

_X_BAND_GHZ = 8.1775


def register(app: typer.Typer) -> None:
    app.command()(moon)


def moon(
    latitude_deg: Latitude,
    longitude_deg: Longitude,
    altitude_m: Altitude = 0.0,
    time: Moment = None,
    frequency_ghz: Frequency = _X_BAND_GHZ,
    as_json: JsonFlag = False,
) -> None:
    """Show where the Moon stands from a site, and how bright it is."""
    from moongt_cloud.geometry.sky import Site, lunar_phase_deg, track
    from moongt_cloud.radiometry.lunar_flux import disc_flux_jy, is_extrapolated, lunar_brightness_k
    from moongt_schemas.observation import Source

    site, time_utc = Site(latitude_deg, longitude_deg, altitude_m), _parse_time(time)
    frequency_hz = frequency_ghz * 1e9
    place = track(Source.MOON, site, time_utc.timestamp())
    azimuth_deg, elevation_deg = float(place.azimuth_deg[0]), float(place.elevation_deg[0])
    diameter_deg = float(place.diameter_deg[0])
    phase_deg = float(lunar_phase_deg(site, time_utc.timestamp())[0])
    brightness_k = lunar_brightness_k(frequency_hz, phase_deg)
    flux_jy = disc_flux_jy(frequency_hz, brightness_k, diameter_deg)
    extrapolated = is_extrapolated(frequency_hz)
    if as_json:
        print_json(
            {
                "time_utc": time_utc.isoformat().replace("+00:00", "Z"),
                "azimuth_deg": azimuth_deg,
                "elevation_deg": elevation_deg,
                "diameter_deg": diameter_deg,
                "phase_deg": phase_deg,
                "frequency_hz": frequency_hz,
                "brightness_k": brightness_k,
                "flux_jy": flux_jy,
                "flags": ["flux_extrapolated"] if extrapolated else [],
            }
        )
        return
    print(f"The Moon at {time_utc:%Y-%m-%d %H:%M:%S} UTC")
    print(f"  azimuth     {azimuth_deg:.4f}°")
    print(f"  elevation   {elevation_deg:.4f}° ({'airless' if elevation_deg > 0 else 'not up'})")
    print(f"  diameter    {diameter_deg:.4f}°")
    print(f"  phase       {phase_deg:.1f}° ({'waxing' if phase_deg < 180 else 'waning'})")
    print(f"  brightness  {brightness_k:.1f} K at {frequency_ghz:g} GHz")
    print(f"  flux        {flux_jy:,.0f} Jy{' (extrapolated)' if extrapolated else ''}")


def _parse_time(text: str | None) -> datetime:
    if text is None:
        return datetime.now(UTC)
    try:
        time = datetime.fromisoformat(text.strip().upper().removesuffix("UTC").strip())
        return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise InputError(f"{text!r} is not a time; write it as 2016-10-13T19:23:00Z") from None
