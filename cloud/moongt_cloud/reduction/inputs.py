"""What goes into a reduction. Times are Unix seconds and angles are airless."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from moongt_cloud.radiometry.air import AirMass
from moongt_cloud.radiometry.lunar_flux import YearlyTerm
from moongt_cloud.radiometry.source_size import Pattern
from moongt_cloud.radiometry.units import Floats, Mask, require_within
from moongt_schemas.errors import InputError
from moongt_schemas.observation import ReadingKind, Source

SCAN_KINDS = (ReadingKind.SCAN_AZ, ReadingKind.SCAN_EL, ReadingKind.TRANSIT)
_POWER_RANGE_DBM = (-300.0, 300.0)


class Method(StrEnum):
    PUBLISHED = "published"
    """Šekuljica 2017 to the letter: for contracts and comparison."""
    FITTED = "fitted"
    """K2 from a beam fitted to a scan: the best estimate."""


class K2Model(StrEnum):
    """How `published` turns a beamwidth into K2."""

    GAUSSIAN = "gaussian"
    DAYWITT = "daywitt"


@dataclass(frozen=True)
class Dish:
    """The antenna, and the sky frequency that it is measured at."""

    diameter_m: float
    frequency_hz: float
    hpbw_deg: float | None = None
    """For `published`. Without it the width is measured from a scan, or else estimated."""
    edge_taper_db: float | None = None
    """Sharpens the estimate of the beamwidth. Its sign is ignored."""
    feed_cover_loss_db: float = 0.0
    """Loss of a cover or radome to correct for. It becomes part of K1."""

    def __post_init__(self) -> None:
        require_within("the diameter", self.diameter_m, 0.1, 150, "m")
        require_within("the frequency", self.frequency_hz / 1e9, 0.6, 75, "GHz")
        require_within("the beamwidth", self.hpbw_deg, 0.001, 60, "degrees")
        require_within("the edge taper", self.edge_taper_db, -40, 40, "dB")
        require_within("the feed cover's loss", self.feed_cover_loss_db, 0, 10, "dB")


@dataclass(frozen=True, kw_only=True)
class Options:
    """Choices and overrides. The defaults suit the Moon."""

    source: Source = Source.MOON
    method: Method | None = None
    """By default `fitted` where there is a scan and no K2 has been chosen."""
    flux_jy: float | None = None
    """In place of the model. The Sun has no model and needs it."""
    yearly_term: YearlyTerm | None = None
    """By default none for `published` and radiative for `fitted`."""
    k1: float | None = None
    """The air's loss as a ratio, in place of the one worked out from the weather."""
    zenith_loss_db: float | None = None
    """In place of the one worked out from the weather."""
    air_mass: AirMass = AirMass.SECANT
    k2: float | None = None
    """A vendor's constant."""
    k2_polynomial: Sequence[float] | None = None
    """A vendor's polynomial in the source's diameter in degrees, constant term first."""
    pattern: Pattern | None = None
    """A pattern to integrate K2 over."""
    k2_model: K2Model | None = None
    """By default Gaussian."""
    beamwidth_factor: float | None = None
    """k in k λ/D, such as 58.96, 65 or 70, in place of the one from the edge taper."""
    reference_elevation_deg: float = 5.0
    """Where the reference readings of `Sets` were taken. `Samples` carry their own."""
    floor_dbm: float | None = None
    """The instrument's own noise as it reads it, to be subtracted."""
    log_averaged: bool = False
    """Whether the instrument averaged decibels, and so read all noise 2.5 dB low."""

    def __post_init__(self) -> None:
        require_within("the flux", self.flux_jy, 1e-3, 1e12, "Jy")
        require_within("K1, a loss,", self.k1, 1, 100)
        require_within("the zenith loss", self.zenith_loss_db, 0, 20, "dB")
        require_within("K2", self.k2, 1, 1e6)
        require_within("the beamwidth factor", self.beamwidth_factor, 40, 120)
        require_within("the reference elevation", self.reference_elevation_deg, 0, 90, "degrees")
        require_within("the floor", self.floor_dbm, *_POWER_RANGE_DBM, "dBm")
        if self.k1 is not None and self.zenith_loss_db is not None:
            raise InputError("K1 and a zenith loss are both given; give one")
        if self.k2_choices > 1:
            raise InputError(
                "K2 is given twice; give one of a constant, polynomial, pattern or model"
            )
        if self.k2_choices and self.method == Method.FITTED:
            raise InputError(
                "the fitted method finds its own K2; use the published one to choose it"
            )

    @property
    def k2_choices(self) -> int:
        choices = (self.k2, self.k2_polynomial, self.pattern, self.k2_model)
        return sum(choice is not None for choice in choices)


class _Table:
    """Columns of equal length, whose rows can be named in messages."""

    def __init__(self, time_s: ArrayLike, rows: Sequence[int] | None) -> None:
        self.time_s = np.atleast_1d(np.asarray(time_s, dtype=float))
        if not len(self.time_s):
            raise InputError("there are no readings")
        self.rows = np.arange(1, len(self.time_s) + 1) if rows is None else np.asarray(rows)

    def __len__(self) -> int:
        return len(self.time_s)

    def _check_length(self, name: str, shape: tuple[int, ...]) -> None:
        if shape != self.time_s.shape:
            raise InputError(f"the {name} column needs one value for each of the {len(self)} times")

    def _column(
        self, name: str, values: ArrayLike, limits: tuple[float, float], *, gaps: bool = False
    ) -> Floats:
        column = np.atleast_1d(np.asarray(values, dtype=float))
        self._check_length(name, column.shape)
        good = (column >= limits[0]) & (column <= limits[1]) | (gaps & np.isnan(column))
        for index in np.flatnonzero(~good)[:1]:
            require_within(f"row {self.rows[index]}: the {name}", column[index], *limits)
        return column


class Sets(_Table):
    """A row for each set of readings: on the source, beside it, and at the reference elevation.

    The elevations only check the time and the site. They and `ref_dbm` may be absent, or NaN in
    some rows. `rows` numbers the rows for messages; by default they count from 1.
    """

    def __init__(
        self,
        *,
        time_s: ArrayLike,
        on_dbm: ArrayLike,
        off_dbm: ArrayLike,
        ref_dbm: ArrayLike | None = None,
        elevation_deg: ArrayLike | None = None,
        rows: Sequence[int] | None = None,
    ) -> None:
        super().__init__(time_s, rows)
        absent = np.full(len(self), np.nan)
        ref_dbm = absent if ref_dbm is None else ref_dbm
        elevation_deg = absent if elevation_deg is None else elevation_deg
        self.on_dbm = self._column("on-source power", on_dbm, _POWER_RANGE_DBM)
        self.off_dbm = self._column("off-source power", off_dbm, _POWER_RANGE_DBM)
        self.ref_dbm = self._column("reference power", ref_dbm, _POWER_RANGE_DBM, gaps=True)
        self.elevation_deg = self._column("elevation", elevation_deg, (-90, 90), gaps=True)


class Samples(_Table):
    """A row for each reading, with its kind and where the dish pointed, in any order.

    The kinds are `scan_az`, `scan_el`, `transit`, `on`, `off` and `ref`. `rows` numbers the rows
    for messages; by default they count from 1.
    """

    def __init__(
        self,
        *,
        time_s: ArrayLike,
        kind: Sequence[str],
        azimuth_deg: ArrayLike,
        elevation_deg: ArrayLike,
        power_dbm: ArrayLike,
        rows: Sequence[int] | None = None,
    ) -> None:
        super().__init__(time_s, rows)
        self.kind = np.array([str(each) for each in kind])
        self._check_length("kind", self.kind.shape)
        for index in np.flatnonzero(~self.of_kind(*ReadingKind))[:1]:
            raise InputError(
                f"row {self.rows[index]}: the kind {str(self.kind[index])!r} is unknown; "
                f"use one of {', '.join(ReadingKind)}"
            )
        self.azimuth_deg = self._column("azimuth", azimuth_deg, (-360, 720))
        self.elevation_deg = self._column("elevation", elevation_deg, (-90, 180))
        self.power_dbm = self._column("power", power_dbm, _POWER_RANGE_DBM)

    def of_kind(self, *kinds: ReadingKind) -> Mask:
        """Which rows are of any of these kinds."""
        return np.asarray(np.logical_or.reduce([self.kind == kind.value for kind in kinds]))
