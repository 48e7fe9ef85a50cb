"""Made-up messages, for tests that need no radiometry."""

from datetime import UTC, datetime, timedelta

from moongt_schemas.result import Result
from moongt_schemas.station import Station

START = datetime(2024, 3, 20, 21, 0, tzinfo=UTC)

AWKWARD = "<img src=x onerror=\"document.title='run'\"> [red]&amp; {{7*7}} :bell: \\ \x1b[2J\n=Č"
"""A name with something for each of HTML, Jinja, rich, a terminal and Prometheus to act on."""


def station(station_id="north", **changes):
    values = {
        "id": station_id,
        "latitude_deg": 40.649,
        "longitude_deg": 16.704,
        "altitude_m": 537,
        "diameter_m": 11.28,
        "frequency_hz": 8.1775e9,
        "contract_gt_dbk": 35.0,
    }
    return Station(**values | changes)


def result(station_id="north", hours=0, margin_db=1.0, **changes):
    values = {
        "station": station_id,
        "time_utc": START + timedelta(hours=hours),
        "observation_id": f"at-{hours}",
        "source": "moon",
        "model_version": "1",
        "valid": True,
        "method": "fitted",
        "gt_dbk": 37.84,
        "clear_gt_dbk": 37.9,
        "uncertainty_db": 0.35,
        "repeatability_db": 0.03,
        "published_gt_ref_dbk": 35.0 + (margin_db or 0),
        "published_uncertainty_db": 0.4,
        "contract_gt_dbk": None if margin_db is None else 35.0,
        "margin_db": margin_db,
        "elevation_deg": 45,
        "reference_elevation_deg": 5,
    }
    return Result(**values | changes)
