"""What comes out of a reduction."""

from dataclasses import dataclass

from moongt_cloud.radiometry.uncertainty import Budget
from moongt_cloud.radiometry.units import Floats, Mask, to_db
from moongt_cloud.reduction.inputs import Method
from moongt_schemas.observation import ReadingKind, Source

MODEL_VERSION = "1"
"""Goes up whenever the same readings would give a different result."""


@dataclass(frozen=True)
class Flag:
    """Something that the reader of a result should know."""

    name: str
    """Stable, for programs: `poor_fit`, `interference`, `rain`, `sun_nearby` and so on."""
    message: str
    spoils: bool = False
    """Whether the result should be left out of trends and contracts."""


@dataclass(frozen=True)
class Cut:
    """One pass across the source, in order of offset. Levels are power over cold sky, less 1."""

    kind: ReadingKind
    offset_deg: Floats
    """From the source's ephemeris position, on the sky, along the cut."""
    measured: Floats
    fitted: Floats
    used: Mask
    """False for a reading that was set aside as a burst."""

    @property
    def residual(self) -> Floats:
        return self.measured - self.fitted


@dataclass(frozen=True, kw_only=True)
class Beam:
    """The beam that fits a scan. Errors are 1 sigma."""

    offset_az_deg: float
    """Where the dish reports itself, from the source, when it is peaked: on the sky, across
    elevation."""
    offset_el_deg: float
    offset_az_error_deg: float
    offset_el_error_deg: float
    hpbw_az_deg: float
    hpbw_el_deg: float
    hpbw_error_deg: float
    hpbw_repeatability_deg: float
    """The part of that error which changes from one scan to the next."""
    defocus_rad: float
    """Phase error at the rim. A scan cannot tell its sign."""
    defocus_error_rad: float
    phase_loss_db: float
    """Gain lost to defocus, astigmatism and coma together: better known than any one of them."""
    phase_loss_error_db: float
    pointing_loss_db: float
    """Signal lost on the source because the `on` readings missed the peak. It is part of K2."""
    chi2: float
    """Reduced chi-square: about 1 for a good fit."""
    noise: float
    """Scatter of one scan reading, as a share of its power."""
    cuts: tuple[Cut, ...]

    @property
    def hpbw_deg(self) -> float:
        return (self.hpbw_az_deg + self.hpbw_el_deg) / 2


@dataclass(frozen=True, kw_only=True)
class Reduction:
    """G/T with every factor that went into it."""

    method: Method
    source: Source
    time_s: float
    """The mean Unix time of the readings on the source."""
    elevation_deg: float
    """Of the source, from the ephemeris, averaged like the time."""
    gt_dbk: float
    """G/T at that elevation."""
    y: float
    k1: float
    """Loss in the air and the feed cover, at least 1."""
    zenith_loss_db: float
    """Of the air alone."""
    k2: float
    k2_origin: str
    """`gaussian`, `daywitt`, `pattern`, `constant`, `polynomial` or `fitted`."""
    hpbw_deg: float
    hpbw_origin: str
    """`given`, `measured` or `estimated`."""
    flux_jy: float
    flux_origin: str
    """The model's name, or `given`."""
    source_diameter_deg: float
    phase_deg: float | None
    """Of the Moon: 0 is new and 180 full."""
    brightness_k: float | None
    """Of the Moon's disc."""
    off_dbm: float
    """Cold-sky power beside the source, less the instrument's floor."""
    k_ea: float | None
    """Cold-sky power beside the source over that at the reference elevation."""
    reference_elevation_deg: float | None
    rejected_readings: int
    """How many readings were set aside as bursts."""
    budget: Budget
    flags: tuple[Flag, ...]
    beam: Beam | None = None
    """Where a scan was fitted."""
    published: "Reduction | None" = None
    """In a `fitted` result: the same readings by the published method."""

    @property
    def gt_ref_dbk(self) -> float | None:
        """G/T at the reference elevation, where there are readings of it."""
        return None if self.k_ea is None else self.gt_dbk + to_db(self.k_ea)

    @property
    def uncertainty_db(self) -> float:
        return self.budget.total_db

    @property
    def repeatability_db(self) -> float:
        """The scatter of repeated observations under the same sky, 1 sigma."""
        return self.budget.repeatability_db

    @property
    def spoiled(self) -> bool:
        return any(flag.spoils for flag in self.flags)
