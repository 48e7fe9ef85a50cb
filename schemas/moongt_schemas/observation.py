"""An observation: what was set up, the raw readings, and how it ended."""

from enum import StrEnum
from typing import Self

from pydantic import Field, model_validator

from moongt_schemas.base import Identifier, Model, Text, UtcTime
from moongt_schemas.station import Station
from moongt_schemas.weather import Weather


class Source(StrEnum):
    MOON = "moon"
    SUN = "sun"
    CAS_A = "cas-a"


class ReadingKind(StrEnum):
    SCAN_AZ = "scan_az"
    SCAN_EL = "scan_el"
    ON = "on"
    OFF = "off"
    REF = "ref"
    TRANSIT = "transit"


class ReadingStatus(StrEnum):
    OK = "ok"
    UNSETTLED = "unsettled"
    OVERLOAD = "overload"
    CLOCK_STEP = "clock_step"
    FAILED = "failed"


class Outcome(StrEnum):
    COMPLETE = "complete"
    INCOMPLETE = "incomplete"


class InstrumentSettings(Model):
    """As read back from the instrument. They stay fixed for a whole observation."""

    identity: Text
    """The instrument's own answer to an identity query."""
    tuned_hz: float | None = Field(default=None, gt=0)
    """The frequency at the instrument's input: the IF where there is a converter."""
    rbw_hz: float | None = Field(default=None, gt=0)
    vbw_hz: float | None = Field(default=None, gt=0)
    attenuation_db: float | None = None
    detector: Text = ""
    power_averaging: bool = True
    """False where the instrument can only average decibels, which reads noise 2.5 dB low."""
    floor_dbm: float | None = Field(default=None, ge=-250, le=60)
    """The instrument's own noise at these settings, if known."""


class Reading(Model):
    """One power reading and where the dish pointed for it."""

    time_utc: UtcTime
    """The middle of the integration."""
    kind: ReadingKind
    status: ReadingStatus = ReadingStatus.OK
    """Only `ok` readings count."""
    power_dbm: float | None = Field(ge=-250, le=60)
    """Mean power. Null where the instrument gave none."""
    integration_s: float = Field(gt=0, le=3600)
    azimuth_deg: float = Field(ge=0, le=360)
    """The reported position on the airless sky: without refraction, pointing offsets or wrap."""
    elevation_deg: float = Field(ge=-90, le=90)
    commanded_az_deg: float
    """As sent to the rotator."""
    commanded_el_deg: float
    reported_az_deg: float
    """As read from the rotator."""
    reported_el_deg: float

    @model_validator(mode="after")
    def _good_reading_has_power(self) -> Self:
        if self.power_dbm is None and self.status is ReadingStatus.OK:
            raise ValueError("a reading with status ok needs power_dbm")
        return self


class Setup(Model):
    """Everything in force when an observation starts."""

    time_utc: UtcTime
    station: Station
    source: Source = Source.MOON
    profile: Identifier
    """The procedure: `fast`, `esa`, `hourly`, `beam_switching` or `transit`."""
    weather: Weather
    settings: InstrumentSettings


class Closing(Model):
    """How an observation ended."""

    time_utc: UtcTime
    outcome: Outcome
    reason: Text = ""
    """Why it is incomplete."""
    reading_count: int = Field(ge=0, le=1_000_000)
    """How many readings were taken, so that the consumer knows when it has them all."""


class Observation(Model):
    """A whole observation, put together from its raw messages."""

    id: Identifier
    setup: Setup
    readings: tuple[Reading, ...]
    closing: Closing
