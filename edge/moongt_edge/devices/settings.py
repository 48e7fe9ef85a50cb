"""The `[rotator]` and `[analyser]` tables of the agent's configuration."""

from typing import Self

from pydantic import Field, model_validator

from moongt_edge.devices.links.address import is_serial_port, is_visa_resource, tcp_endpoint
from moongt_schemas.service.settings import ConfigPath, Section

Options = dict[str, bool | int | float | str]

_ADDRESSES = "tcp://host:port or the full path of a serial port"


class RotatorSettings(Section):
    driver: str = "rotctld"
    """rotctld, gs232a, gs232b, easycomm2, easycomm3, rot2prog, md01, md01_fine, or a plug-in."""
    address: str = "tcp://127.0.0.1:4533"
    """`tcp://host:port`, or a serial port such as `/dev/serial/by-id/...`."""
    baud: int | None = Field(default=None, ge=50, le=4_000_000)
    """As set on the controller. Default: 600 for SPID, 9600 for the others."""
    timeout_s: float = Field(default=3.0, gt=0, le=60)
    """How long to wait for a reply."""
    boot_s: float = Field(default=2.5, ge=0, le=120)
    """How long a controller may take to start after its serial port is opened."""
    command_gap_s: float | None = Field(default=None, ge=0, le=5)
    """The pause after a move or stop. Default: 0.05 for GS-232, 0.3 for Rot2Prog, else 0."""
    step_deg: float | None = Field(default=None, gt=0, le=10)
    """The mount's finest step, where it is coarser than the protocol's or rotctld hides it."""
    options: Options = Field(default_factory=dict)
    """Settings of a plug-in driver, passed on as they are."""

    @model_validator(mode="after")
    def _usable_address(self) -> Self:
        if self.driver == "rotctld" and not tcp_endpoint(self.address):
            raise ValueError("rotctld is a server: write its address as tcp://host:port")
        if not (tcp_endpoint(self.address) or is_serial_port(self.address)):
            raise ValueError(f"address must be {_ADDRESSES}")
        return self


class AnalyserSettings(Section):
    driver: str = "scpi"
    """scpi, tinysa, fluke45, or a plug-in."""
    address: str
    """`tcp://host:port`, a serial port, or for scpi a VISA resource: `TCPIP::host::INSTR`."""
    baud: int = Field(default=9600, ge=50, le=4_000_000)
    """For a serial port: as set on the instrument."""
    timeout_s: float = Field(default=5.0, gt=0, le=120)
    """How long to wait for a reply, beyond the time that the measurement itself takes."""
    if_hz: float | None = Field(default=None, ge=1e3, le=1e12)
    """The frequency to tune to behind a down-converter. Default: the station's own frequency."""
    attenuation_db: float = Field(default=10.0, ge=0, le=100)
    """Input attenuation, fixed for every observation."""
    reference_level_dbm: float = Field(default=-20.0, ge=-150, le=30)
    """The top of the scale. A reading above it counts as an overload."""
    preamp: bool | None = None
    """Switch a SCPI analyser's preamplifier on or off. Default: leave it as it is."""
    floor_dbm: float | None = Field(default=None, ge=-250, le=60)
    """The reading with the input terminated, at the settings in use. It is subtracted later."""
    profile: ConfigPath | None = None
    """A profile file for a SCPI model that is not built in."""
    detector_mv_per_db: float = Field(default=25.0, ge=-1000, le=1000)
    """For fluke45: the slope of the log detector, negative if its voltage falls with power."""
    detector_intercept_dbm: float = Field(default=-84.0, ge=-200, le=100)
    """For fluke45: the power at which the detector's line reaches 0 V. It cancels in G/T."""
    options: Options = Field(default_factory=dict)
    """Settings of a plug-in driver, passed on as they are."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        visa = self.driver not in ("tinysa", "fluke45")
        if not (
            tcp_endpoint(self.address)
            or is_serial_port(self.address)
            or (visa and is_visa_resource(self.address))
        ):
            raise ValueError(f"address must be {'a VISA resource, ' if visa else ''}{_ADDRESSES}")
        if self.profile and self.driver != "scpi":
            raise ValueError('a profile needs driver = "scpi"')
        if abs(self.detector_mv_per_db) < 1:
            raise ValueError("detector_mv_per_db is in millivolts: write 25, not 0.025")
        return self
