"""A station's description from a TOML file."""

from pathlib import Path

from moongt_schemas.errors import InputError
from moongt_schemas.service.settings import Section, read_toml, validate_settings
from moongt_schemas.station import Station


class _StationFile(Section):
    station: Station


def read_station(path: str | Path) -> Station:
    """The `[station]` table of a file, such as the agent's own. Other tables are not looked at."""
    path = Path(path)
    document = read_toml(path)
    table = document.get("station", document if "latitude_deg" in document else None)
    if not isinstance(table, dict):
        raise InputError(
            f"{path} has no [station] table; it needs one with latitude_deg, longitude_deg, "
            "diameter_m and frequency_hz"
        )
    # The id names a station on the broker, which a file does not go through.
    return validate_settings(_StationFile, {"station": {"id": "station", **table}}, path).station
