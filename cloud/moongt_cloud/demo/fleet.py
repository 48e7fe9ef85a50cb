"""The demo's synthetic stations, and the configuration of their simulators and agents."""

from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Any

# Fixed days around a full Moon that both hemispheres see, so that the demo runs at any hour.
START_UTC = datetime(2026, 2, 27, 12, tzinfo=UTC)
END_UTC = START_UTC + timedelta(days=4)
FAULT_UTC = START_UTC + timedelta(days=3)

Tables = dict[str, Any]


@dataclass(frozen=True)
class DemoStation:
    id: str
    name: str
    site: dict[str, float]
    dish: dict[str, float]
    receiver_k: float
    cadence_h: float
    """Gives three observations in the hours that the Moon is up there."""
    contract_gt_dbk: float | None = None
    fault: str | None = None
    damage: dict[str, float] = field(default_factory=dict)


def _site(latitude_deg: float, longitude_deg: float, altitude_m: float) -> dict[str, float]:
    return {"latitude_deg": latitude_deg, "longitude_deg": longitude_deg, "altitude_m": altitude_m}


def _dish(diameter_m: float, frequency_hz: float = 8.1775e9) -> dict[str, float]:
    return {"diameter_m": diameter_m, "frequency_hz": frequency_hz}


FLEET = (
    DemoStation(
        id="italy-11m",
        name="Southern Italy (simulated)",
        site=_site(40.6, 16.7, 540),
        dish=_dish(11.28),
        receiver_k=55,
        cadence_h=4,
        contract_gt_dbk=34.5,
        fault="defocus",
        damage={"defocus_rad": 2.0},
    ),
    DemoStation(
        id="chile-7m",
        name="Central Chile (simulated)",
        site=_site(-33.2, -70.7, 730),
        dish=_dish(7.3),
        receiver_k=50,
        cadence_h=2.2,
        contract_gt_dbk=31.0,
        fault="receiver_noise",
        damage={"receiver_k": 25},
    ),
    DemoStation(
        id="campus-3m",
        name="Teaching dish, Switzerland (simulated)",
        site=_site(47.3, 8.1, 470),
        dish=_dish(3.0, 10e9),
        receiver_k=45,
        cadence_h=4.5,
    ),
)


def simulator_settings(station: DemoStation) -> Tables:
    return {
        "seed": FLEET.index(station),
        "weather_file": "weather.json",
        "site": station.site,
        "dish": {**station.dish, "receiver_k": station.receiver_k, "pointing_el_deg": 0.01},
        "clock": {"start_utc": START_UTC, "fast_until_utc": END_UTC},
        "rotator": {"protocol": "rotctld", "port": 0},
        "analyser": {"family": "xseries", "port": 0},
        "degrade": [{"at_utc": FAULT_UTC, **station.damage}] if station.fault else [],
    }


def agent_settings(station: DemoStation, addresses: dict[str, str], broker_port: int) -> Tables:
    """The agent is told nothing of the receiver or of the fault."""
    contract = {"contract_gt_dbk": station.contract_gt_dbk} if station.contract_gt_dbk else {}
    return {
        "station": {"id": station.id, "name": station.name}
        | station.site
        | station.dish
        | contract,
        "broker": {"port": broker_port},
        "rotator": {"driver": "rotctld", "address": addresses["rotator"]},
        "analyser": {"address": addresses["analyser"], "if_hz": 750e6},
        "mount": {"min_az_deg": -180, "max_az_deg": 450, "speed_deg_s": 3, "accel_deg_s2": 3},
        "schedule": {"cadence_s": station.cadence_h * 3600, "min_elevation_deg": 25},
        "weather": {"file": "weather.json"},
        "clock": {"simulator": addresses["control"]},
    }
