"""What a station is: its site and its antenna."""

from pydantic import Field, field_validator

from moongt_schemas.base import Identifier, Model, Text


class Station(Model):
    """The description that every observation carries, so that it can be reduced on its own."""

    id: Identifier
    """Names the station in topics."""
    name: Text = ""
    """Free text for pages and reports."""
    latitude_deg: float = Field(ge=-90, le=90)
    """Geodetic, north positive."""
    longitude_deg: float = Field(ge=-180, le=180)
    """East positive."""
    altitude_m: float = Field(default=0, ge=-500, le=9000)
    """Above sea level."""
    diameter_m: float = Field(ge=0.1, le=150)
    """Of the main reflector."""
    frequency_hz: float = Field(ge=0.6e9, le=75e9)
    """The sky (RF) frequency, not the one that the analyser is tuned to."""
    hpbw_deg: float | None = Field(default=None, gt=0, le=60)
    """Half-power beamwidth, if known. The `published` method uses it."""
    edge_taper_db: float | None = Field(default=None, ge=0, le=40)
    """Feed taper at the rim, if known. It estimates the beamwidth where `hpbw_deg` is not given."""
    feed_cover_loss_db: float = Field(default=0, ge=0, le=10)
    """Loss of a cover or radome that G/T should be corrected for."""
    reference_elevation_deg: float = Field(default=5, ge=2, le=90)
    """The elevation at which the contract states G/T."""
    contract_gt_dbk: float | None = Field(default=None, ge=-30, le=80)
    """The least G/T allowed at the reference elevation."""

    @field_validator("frequency_hz", mode="before")
    @classmethod
    def _in_hertz(cls, value: object) -> object:
        if isinstance(value, int | float) and 0 < value < 1e6:
            raise ValueError("it is in Hz; write 8.2 GHz as 8.2e9")
        return value
