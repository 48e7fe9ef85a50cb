"""Surface weather at a station."""

from enum import StrEnum

from pydantic import Field

from moongt_schemas.base import Model, UtcTime


class WeatherOrigin(StrEnum):
    TOPIC = "topic"
    FILE = "file"
    STANDARD = "standard"


class Weather(Model):
    """One weather report. A weather topic or file holds this, without `origin`."""

    time_utc: UtcTime
    temperature_c: float = Field(ge=-90, le=60)
    humidity_pct: float = Field(ge=0, le=100)
    """Relative humidity."""
    pressure_hpa: float = Field(ge=300, le=1100)
    """At the station, not reduced to sea level."""
    wind_m_s: float | None = Field(default=None, ge=0, le=150)
    rain_mm_h: float | None = Field(default=None, ge=0, le=1000)
    liquid_water_kg_m2: float | None = Field(default=None, ge=0, le=20)
    """Cloud liquid water in a vertical column."""
    solar_flux_sfu: float | None = Field(default=None, gt=0, le=1e6)
    """The Sun's flux today at the station's frequency. An observation of the Sun needs it."""
    origin: WeatherOrigin = WeatherOrigin.STANDARD
    """Where the agent got it. `standard` is a standard atmosphere, not a measurement."""
