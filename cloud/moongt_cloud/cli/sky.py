"""`moongt moon` and `moongt predict`."""

from datetime import UTC, datetime
from typing import TYPE_CHECKING, Annotated

import typer

from moongt_schemas.errors import InputError
from moongt_schemas.service.command_line import JsonFlag, print_json

if TYPE_CHECKING:
    from moongt_cloud.reduction.prediction import Prediction

Latitude = Annotated[float, typer.Option("--lat", help="Latitude in degrees, north positive.")]
Longitude = Annotated[float, typer.Option("--lon", help="Longitude in degrees, east positive.")]
Altitude = Annotated[float, typer.Option("--alt-m", help="Height above sea level.")]
Frequency = Annotated[float, typer.Option("--freq-ghz", help="Sky frequency.")]
Moment = Annotated[
    str | None,
    typer.Option("--time", help="ISO 8601, in UTC unless it names a zone. By default now."),
]

_X_BAND_GHZ = 8.1775
_ADVICE = {
    "moon": "Use the Moon.",
    "sun": "Use the Sun, with that day's flux, and check that it does not overload the receiver.",
    "cas-a": "Use Cas A, if it rises above 30° at the site.",
}


def register(app: typer.Typer) -> None:
    app.command()(moon)
    app.command()(predict)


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


def predict(
    diameter_m: Annotated[float, typer.Option(help="Diameter of the dish.")],
    frequency_ghz: Frequency,
    system_k: Annotated[
        float, typer.Option("--tsys-k", help="System temperature on cold sky, the air included.")
    ],
    efficiency: Annotated[float, typer.Option(help="Aperture efficiency, from 0 to 1.")] = 0.6,
    hpbw_deg: Annotated[float | None, typer.Option(help="Beamwidth. By default 65 λ/D.")] = None,
    elevation_deg: Annotated[float, typer.Option(help="Of the source.")] = 45.0,
    sun_sfu: Annotated[float | None, typer.Option(help="By default a quiet Sun's flux.")] = None,
    y_error_db: Annotated[
        float,
        typer.Option(help="How well Y is read: 0.08 off a marker, 0.005 by the agent at 1 MHz."),
    ] = 0.08,
    time: Moment = None,
    as_json: JsonFlag = False,
) -> None:
    """Show the Y and uncertainty to expect on the Moon, the Sun and Cas A, and which to use."""
    from moongt_cloud.reduction import prediction
    from moongt_cloud.reduction.inputs import Dish

    expected = prediction.predict(
        Dish(diameter_m, frequency_ghz * 1e9, hpbw_deg),
        system_k,
        _parse_time(time).timestamp(),
        efficiency=efficiency,
        elevation_deg=elevation_deg,
        sun_flux_jy=None if sun_sfu is None else sun_sfu * 1e4,
        y_error_db=y_error_db,
    )
    if as_json:
        print_json(_prediction_document(expected))
    else:
        _print_prediction(expected, y_error_db)


def _prediction_document(expected: "Prediction") -> dict[str, object]:
    figures = ("source", "flux_jy", "k2", "y", "y_db", "uncertainty_db", "usable")
    return {
        "gt_dbk": expected.gt_dbk,
        "hpbw_deg": expected.hpbw_deg,
        "k1": expected.k1,
        "recommended": expected.best.source,
        "sources": [
            {name: getattr(forecast, name) for name in figures}
            | {"budget_db": {term.name: term.value_db for term in forecast.budget.terms}}
            for forecast in expected.forecasts
        ],
    }


def _print_prediction(expected: "Prediction", y_error_db: float) -> None:
    print(f"Expect G/T {expected.gt_dbk:.1f} dB/K and a beam {expected.hpbw_deg:.3g}° wide.")
    print(f"With Y read to {y_error_db:g} dB (--y-error-db):\n")
    print(f"  {'source':<7}{'flux, Jy':>12}{'K2':>8}{'Y, dB':>9}  uncertainty")
    for each in expected.forecasts:
        largest = max(each.budget.terms, key=lambda term: term.value_db).name
        verdict = f"±{each.uncertainty_db:.2f} dB, most of all from {largest}"
        print(
            f"  {each.source:<7}{each.flux_jy:>12,.0f}{each.k2:>8.2f}{each.y_db:>9.3f}  "
            + (verdict if each.usable else "not usable")
        )
    best = expected.best
    print(f"\n{_ADVICE[best.source] if best.usable else 'No source suits this station.'}")


def _parse_time(text: str | None) -> datetime:
    if text is None:
        return datetime.now(UTC)
    try:
        time = datetime.fromisoformat(text.strip().upper().removesuffix("UTC").strip())
        return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise InputError(f"{text!r} is not a time; write it as 2016-10-13T19:23:00Z") from None
