"""The weather in force, and whether it lets the dish move."""

from datetime import UTC, datetime

from moongt_edge.settings import WeatherSettings
from moongt_edge.site.feed import Feed
from moongt_schemas.weather import Weather, WeatherOrigin

DEFAULT_MAX_WIND_M_S = 15


def standard_weather(altitude_m: float, time_s: float) -> Weather:
    """The standard atmosphere: 15 °C and 1013.25 hPa at sea level, 6.5 K cooler per km."""
    kelvin = 288.15 - 0.0065 * altitude_m
    return Weather(
        time_utc=datetime.fromtimestamp(time_s, UTC),
        temperature_c=kelvin - 273.15,
        humidity_pct=58,  # 7.5 g/m³ at sea level.
        pressure_hpa=1013.25 * (kelvin / 288.15) ** 5.2559,
        origin=WeatherOrigin.STANDARD,
    )


class WeatherWatch:
    def __init__(self, settings: WeatherSettings, altitude_m: float) -> None:
        self.feed = Feed(Weather, "weather", settings.file)
        self._settings = settings
        self._altitude_m = altitude_m

    def in_force(self, time_s: float) -> Weather:
        report, _ = self._fresh(time_s)
        if report is None:
            return standard_weather(self._altitude_m, time_s)
        origin = WeatherOrigin.FILE if self._settings.file else WeatherOrigin.TOPIC
        return report.model_copy(update={"origin": origin})

    def problem(self, time_s: float) -> str | None:
        """Why the dish should not be out now."""
        settings = self._settings
        report, missing = self._fresh(time_s)
        if report is None:
            return missing if settings.required else None
        max_wind_m_s = settings.max_wind_m_s or DEFAULT_MAX_WIND_M_S
        if report.wind_m_s is None and settings.max_wind_m_s:
            return f"{self.feed.where} gives no wind_m_s, which weather.max_wind_m_s needs"
        if (report.wind_m_s or 0) > max_wind_m_s:
            return f"the wind is above {max_wind_m_s:g} m/s"
        if (report.rain_mm_h or 0) > settings.max_rain_mm_h:
            return f"the rain is above {settings.max_rain_mm_h:g} mm/h"
        return None

    def _fresh(self, time_s: float) -> tuple[Weather | None, str | None]:
        if not (self._settings.file or self._settings.topic):
            return None, None
        # A report caught half written leaves the one before in force, until that is too old.
        latest = self.feed.latest()
        if latest.document is None:
            return None, latest.problem
        age_s = time_s - latest.document.time_utc.timestamp()
        if stale := self.feed.staleness(age_s, self._settings.max_age_s):
            return None, latest.problem or stale
        return latest.document, None
