"""The simulator's TOML file, table by table."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    AwareDatetime,
    BaseModel,
    ConfigDict,
    Field,
    ValidationInfo,
    model_validator,
)


def _from_the_files_folder(path: Path, info: ValidationInfo) -> Path:
    return Path(info.context or "", path).absolute()


Place = Annotated[Path, AfterValidator(_from_the_files_folder)]
Instant = Annotated[
    AwareDatetime, Field(ge=datetime(1971, 1, 1, tzinfo=UTC), le=datetime(2095, 1, 1, tzinfo=UTC))
]


class Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Site(Table):
    latitude_deg: float = Field(default=40.649, ge=-90, le=90)
    longitude_deg: float = Field(default=16.704, ge=-180, le=360)
    altitude_m: float = Field(default=537, ge=-400, le=6000)


class Health(Table):
    """What can get worse. `[dish]` gives the starting values, and `[[degrade]]` adds to them."""

    receiver_k: float = Field(default=0, ge=-1e5, le=1e5)
    defocus_rad: float = Field(default=0, ge=-10, le=10)
    """Aperture phase errors are given at the rim."""
    astigmatism_rad: float = Field(default=0, ge=-10, le=10)
    coma_rad: float = Field(default=0, ge=-10, le=10)
    surface_mm: float = Field(default=0, ge=-50, le=50)
    """Root mean square."""
    pointing_az_deg: float = Field(default=0, ge=-20, le=20)
    """Where the beam is, less where the encoders say, as an angle on the sky."""
    pointing_el_deg: float = Field(default=0, ge=-20, le=20)
    interference_k: float = Field(default=0, ge=-1e6, le=1e6)
    """Mean level of a flickering transmitter, at the zenith."""
    bursts_per_hour: float = Field(default=0, ge=-1800, le=1800)


class Degradation(Health):
    at_utc: Instant
    over_days: float = Field(default=0, ge=0)
    """Zero is a step."""


class Dish(Health):
    diameter_m: float = Field(default=11.28, ge=0.3, le=40)
    frequency_hz: float = Field(default=8.1775e9, ge=1e9, le=32e9)
    edge_taper_db: float = Field(default=10, ge=0, le=30)
    illumination: Literal["parabolic", "gaussian"] = "parabolic"
    """How the field falls from the centre to the rim."""
    blockage: float = Field(default=0.1, ge=0, le=0.4)
    """Diameter of the central shadow, over the dish's."""
    strut_width: float = Field(default=0.01, ge=0, le=0.05)
    """Of each of four struts, over the dish's diameter."""
    spillover: float = Field(default=0.1, ge=0, le=0.5)
    """The share of the feed's power that misses the reflector."""
    feed_loss_db: float = Field(default=0.15, ge=0, le=3)
    receiver_k: float = Field(default=55, gt=0, le=1e5)
    receiver_gain_db: float = Field(default=65, ge=0, le=140)
    gain_drift_db: float = Field(default=0.05, ge=0, le=3)
    burst_k: float = Field(default=30, gt=0, le=1e6)
    if_hz: float | None = Field(default=None, gt=0)
    """Centre of the converter's output. Without it, any tuning finds the signal."""
    slew_deg_s: float = Field(default=3, ge=0.01, le=1000)
    accel_deg_s2: float = Field(default=3, ge=0.01, le=10000)
    settle_s: float = Field(default=0.5, ge=0, le=60)
    encoder_step_deg: float = Field(default=0.001, ge=1e-6, le=5)
    min_az_deg: float = Field(default=-180, ge=-360)
    max_az_deg: float = Field(default=450, le=630)
    min_el_deg: float = Field(default=0, ge=-20)
    max_el_deg: float = Field(default=90, le=180)
    start_az_deg: float = 180
    start_el_deg: float = 90

    @model_validator(mode="after")
    def _starts_between_the_stops(self) -> Self:
        if not self.min_az_deg <= self.start_az_deg <= self.max_az_deg:
            raise ValueError("start_az_deg must lie between min_az_deg and max_az_deg")
        if not self.min_el_deg <= self.start_el_deg <= self.max_el_deg:
            raise ValueError("start_el_deg must lie between min_el_deg and max_el_deg")
        return self


class Climate(Table):
    temperature_c: float = Field(default=13, ge=-35, le=32)
    """The yearly mean."""
    humidity_pct: float = Field(default=65, gt=0, lt=100)
    wind_m_s: float = Field(default=2, ge=0, le=30)
    cloud_fraction: float = Field(default=0, ge=0, le=0.99)
    """The share of the time under cloud, which the weather file does not mention."""
    rain_fraction: float = Field(default=0, ge=0, le=0.99)
    variability: float = Field(default=1, ge=0, le=1.5)
    """Scales the swings of seasons, days and weather. Zero gives still, standard air."""


class Sky(Table):
    """How the true sources differ from the standard models."""

    moon_scale: float = Field(default=1, ge=0.5, le=2)
    moon_swing_scale: float = Field(default=1, ge=0, le=2)
    moon_lag_deg: float = Field(default=0, ge=-90, le=90)
    moon_second_harmonic: float = Field(default=0, ge=-0.1, le=0.1)
    moon_distance_exponent: float = Field(default=0.5, ge=0, le=2)
    """Brightness goes as the Sun's distance to minus this power."""
    moon_limb_exponent: float = Field(default=0.14, ge=0, le=1)
    moon_hot_spot: bool = False
    """Whether the afternoon side is the brighter one, as on the real Moon."""
    sun_sfu: float | None = Field(default=None, gt=0, le=1e6)
    cas_a_jy: float | None = Field(default=None, gt=0, le=1e6)


class Timing(Table):
    start_utc: Instant | None = None
    fast_until_utc: AwareDatetime | None = None
    max_speed: float | None = Field(default=None, ge=1)
    """Simulated seconds per real second while the clock is fast."""
    state_file: Place | None = None
    """Keeps the time reached, so that a restarted simulator carries on from it."""


class Connector(Table):
    port: int | None = Field(default=None, ge=0, le=65535)
    """Serve on TCP, even a serial device. Zero takes any free port."""
    link: Place | None = None
    """Serve on a pseudo-terminal, behind this symbolic link."""

    @model_validator(mode="after")
    def _one_way_in(self) -> Self:
        if self.port and self.link:
            raise ValueError("give port or link, not both")
        return self


class Rotator(Connector):
    protocol: Literal[
        "rotctld", "gs232a", "gs232b", "easycomm2", "easycomm3", "rot2prog", "md01", "md01_fine"
    ] = "rotctld"
    hamlib: Literal["3.3", "4.5", "4.6"] = "4.5"
    """Which rotctld to imitate."""
    pulses_per_deg: int = Field(default=2, ge=1, le=4)
    """The Rot2Prog's menu setting."""


class Analyser(Connector):
    family: Literal[
        "xseries",
        "psa",
        "esa",
        "fieldfox",
        "rohde_schwarz",
        "rohde_schwarz_fsh",
        "rigol_dsa",
        "rigol_rsa",
        "siglent",
        "tinysa",
        "tinysa_ultra",
        "fluke45",
    ] = "xseries"
    identity: str | None = Field(default=None, pattern=r"^[ -~]+$")
    """Replaces a SCPI family's answer to `*IDN?`."""
    detector_bandwidth_hz: float = Field(default=10e6, ge=1e3, le=2e9)
    """Of the log detector that the Fluke 45 reads."""
    detector_v_db: float = Field(default=0.025, ge=-1, le=1)
    detector_intercept_dbm: float = Field(default=-84, ge=-200, le=100)


class Settings(Table):
    seed: int = Field(default=0, ge=0)
    host: str = "127.0.0.1"
    control_port: int = Field(default=0, ge=0, le=65535)
    weather_file: Place | None = None
    site: Site = Site()
    dish: Dish = Dish()
    climate: Climate = Climate()
    sky: Sky = Sky()
    clock: Timing = Timing()
    rotator: Rotator = Rotator()
    analyser: Analyser = Analyser()
    degrade: tuple[Degradation, ...] = ()
