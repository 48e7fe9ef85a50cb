"""The agent's configuration file."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, TypeAdapter, ValidationInfo, field_validator, model_validator

from moongt_edge.devices.settings import AnalyserSettings, RotatorSettings
from moongt_edge.site.horizon_file import read_horizon
from moongt_schemas.observation import Source
from moongt_schemas.service.broker import BrokerSettings
from moongt_schemas.service.settings import ConfigPath, Section, load_settings
from moongt_schemas.station import Station

ProfileName = Literal["fast", "esa", "hourly", "beam_switching", "transit"]
HorizonPoint = tuple[Annotated[float, Field(ge=0, le=360)], Annotated[float, Field(ge=-10, le=90)]]


class MountSettings(Section):
    min_az_deg: float = Field(default=0, ge=-360, le=720)
    """The least azimuth ever sent to the rotator. Below 0 where the cable wrap allows."""
    max_az_deg: float = Field(default=360, ge=-360, le=720)
    """The greatest azimuth ever sent. Above 360 where the cable wrap allows."""
    min_el_deg: float = Field(default=0, ge=-10, le=90)
    """The least elevation ever sent."""
    max_el_deg: float = Field(default=90, ge=0, le=90)
    """The greatest elevation ever sent."""
    horizon: tuple[HorizonPoint, ...] = Field(default=(), max_length=3601)
    """[azimuth, elevation] points that the beam must stay above, or the name of a file of them."""
    speed_deg_s: float = Field(default=1, ge=0.01, le=60)
    """Slew rate of the slower axis."""
    accel_deg_s2: float = Field(default=1, ge=0.01, le=100)
    """Acceleration of the slower axis."""
    settle_s: float = Field(default=0.2, ge=0.05, le=30)
    """How long the reported position must stand still before a reading."""
    tolerance_deg: float | None = Field(default=None, gt=0, le=5)
    """How far from its target the rotator may stop. Default: its step or a tenth of the beam."""
    stall_s: float = Field(default=5, ge=1, le=300)
    """An axis that gets no nearer to its target for this long has stalled."""
    az_offset_deg: float = Field(default=0, ge=-180, le=180)
    """What the rotator reads minus the true azimuth."""
    el_offset_deg: float = Field(default=0, ge=-10, le=10)
    """What the rotator reads minus the true elevation."""
    refraction: bool = True
    """Correct for radio refraction. Turn it off if the control unit does so itself."""
    stow: tuple[float, float] | None = None
    """[azimuth, elevation] to park at after an observation. Default: where the dish was found."""

    @field_validator("horizon", mode="before")
    @classmethod
    def _from_a_file(cls, value: object, info: ValidationInfo) -> object:
        if not isinstance(value, str):
            return value
        return read_horizon(TypeAdapter(ConfigPath).validate_python(value, context=info.context))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.min_az_deg >= self.max_az_deg:
            raise ValueError("min_az_deg must be below max_az_deg")
        if self.min_el_deg >= self.max_el_deg:
            raise ValueError("min_el_deg must be below max_el_deg")
        if self.stow and not self.allows(*self.stow):
            raise ValueError("stow lies outside the limits")
        return self

    def allows(self, az_deg: float, el_deg: float) -> bool:
        """False for NaN too."""
        return (
            self.min_az_deg <= az_deg <= self.max_az_deg
            and self.min_el_deg <= el_deg <= self.max_el_deg
        )


class ScheduleSettings(Section):
    profile: ProfileName = "fast"
    """The procedure."""
    sources: tuple[Source, ...] = Field(default=(Source.MOON,), min_length=1, max_length=3)
    """`moon`, `cas-a` or `sun`. The first that can be observed is taken."""
    cadence_s: float = Field(default=14400, ge=1, le=366 * 86400)
    """The least time from the start of one observation to the start of the next."""
    sets: int | None = Field(default=None, ge=1, le=500)
    """On/off sets in one observation. Default: the profile's."""
    rbw_hz: float | None = Field(default=None, ge=1, le=1e9)
    """Resolution bandwidth: as wide as is free of signals. Default: the profile's."""
    reference: bool = True
    """Also read the sky at the station's reference elevation."""
    min_elevation_deg: float = Field(default=30, ge=0, le=90)
    """The source must stay above this."""
    max_elevation_deg: float = Field(default=80, ge=0, le=88)
    """The source must stay below this, because azimuth swings fast near the zenith."""
    min_phase_deg: float = Field(default=90, ge=0, le=360)
    """The Moon is observed from this phase on; 0 is new and 180 full."""
    max_phase_deg: float = Field(default=270, ge=0, le=360)
    """The Moon is observed up to this phase."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.min_elevation_deg >= self.max_elevation_deg:
            raise ValueError("min_elevation_deg must be below max_elevation_deg")
        if self.min_phase_deg >= self.max_phase_deg:
            raise ValueError("min_phase_deg must be below max_phase_deg")
        return self


class KeepOutSettings(Section):
    sun_deg: float = Field(default=10, ge=1, le=60)
    """The dish never points nearer to the Sun than this, not even while it slews."""
    allow_sun: bool = False
    """Lift `sun_deg` while the Sun is the source. Only for a feed that can take the heat."""
    geostationary_deg: float = Field(default=2, ge=0, le=30)
    """No reading is taken nearer to the geostationary arc than this. 0 turns the rule off."""
    radio_sources_deg: float = Field(default=1, ge=0, le=30)
    """The same for bright radio sources. Two beamwidths are added to it."""


class WeatherSettings(Section):
    file: ConfigPath | None = None
    """A JSON file that holds the latest report."""
    topic: bool = False
    """Take reports from the station's `weather` topic."""
    max_age_s: float = Field(default=1800, ge=1)
    """An older report counts as none."""
    required: bool = True
    """With a file or topic but no fresh report, do not move. If false, use standard air."""
    max_wind_m_s: float | None = Field(default=None, gt=0)
    """Default: 15, where wind is reported. Once set, a report without wind stops the agent too."""
    max_rain_mm_h: float = Field(default=0.5, ge=0)
    """No observation is made in heavier rain."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.file and self.topic:
            raise ValueError("give file or topic, not both")
        if self.max_wind_m_s and not ((self.file or self.topic) and self.required):
            raise ValueError("max_wind_m_s can only hold with a file or topic, and required = true")
        return self


class BookingSettings(Section):
    file: ConfigPath | None = None
    """A JSON file that lists the booked passes."""
    topic: bool = False
    """Take the list from the station's `bookings` topic."""
    max_age_s: float = Field(default=86400, ge=1)
    """No observation is made on a list that was issued longer ago."""
    margin_s: float = Field(default=120, ge=0, le=86400)
    """The dish is handed back this long before a pass, and left alone as long after it."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.file and self.topic:
            raise ValueError("give file or topic, not both")
        return self


class ClockSettings(Section):
    assume_synchronised: bool = False
    """Trust the system clock without the kernel's word. Only where something else keeps it."""
    simulator: str | None = Field(default=None, pattern=r"^[\w.-]+:[0-9]{1,5}$")
    """host:port of a simulator whose clock to follow. It moves that simulator's dish only."""


class AgentSettings(Section):
    state_dir: ConfigPath = Field(default=Path("state"), validate_default=True)
    """Holds the outbox and what the agent must remember through a restart."""
    outbox_max_mib: float = Field(default=1024, gt=0, le=1e6)
    """No new observation starts while the readings that await delivery take more."""
    inhibit_file: ConfigPath | None = None
    """While this file exists the dish is not moved. Default: `inhibit` in `state_dir`."""
    remote_commands: bool = False
    """Obey measure, abort, pause and resume from the station's `cmd` topics."""
    station: Station
    broker: BrokerSettings = BrokerSettings()
    rotator: RotatorSettings
    analyser: AnalyserSettings
    mount: MountSettings = MountSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    keep_out: KeepOutSettings = KeepOutSettings()
    weather: WeatherSettings = WeatherSettings()
    bookings: BookingSettings = BookingSettings()
    clock: ClockSettings = ClockSettings()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if Source.SUN in self.schedule.sources and not self.keep_out.allow_sun:
            raise ValueError("schedule.sources holds the Sun, which needs keep_out.allow_sun")
        reference_deg = self.station.reference_elevation_deg + self.mount.el_offset_deg
        if self.schedule.reference and reference_deg < self.mount.min_el_deg:
            raise ValueError(
                "station.reference_elevation_deg is below mount.min_el_deg; "
                "raise it, or set schedule.reference = false"
            )
        return self

    @property
    def beam_deg(self) -> float:
        """The half-power beamwidth, well enough to lay out a scan."""
        wavelength_m = 299_792_458 / self.station.frequency_hz
        return self.station.hpbw_deg or min(60, 65 * wavelength_m / self.station.diameter_m)


def load_agent_settings(path: Path) -> AgentSettings:
    return load_settings(AgentSettings, path, env_prefix="MOONGT_EDGE_")
