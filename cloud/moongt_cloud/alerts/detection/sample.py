"""What the detector keeps of a valid result."""

import math
from dataclasses import dataclass
from datetime import datetime

from moongt_schemas.result import Result

_UNSTATED_SIGMA_DB = 0.1


@dataclass(frozen=True)
class Sample:
    time_utc: datetime
    gt_dbk: float
    """Freed of elevation and weather."""
    sigma_db: float
    air_mass: float = 1.4
    phase_deg: float = 180
    pointing_loss_db: float | None = None
    focus_loss_db: float | None = None
    noise_dbm: float | None = None
    sky_contrast_db: float | None = None
    temperature_c: float | None = None
    scan_scatter_db: float | None = None

    @property
    def usable_gt_dbk(self) -> float:
        """What a satellite gets: the beam fit corrects for pointing, but a pass does not."""
        return self.gt_dbk - (self.pointing_loss_db or 0)


def sample_of(result: Result) -> Sample | None:
    """None for a result that the detector must leave out."""
    if not result.valid or result.clear_gt_dbk is None:
        return None
    elevation_deg = max(result.elevation_deg or 45, 5)
    return Sample(
        time_utc=result.time_utc,
        gt_dbk=result.clear_gt_dbk,
        sigma_db=result.clear_repeatability_db or result.repeatability_db or _UNSTATED_SIGMA_DB,
        air_mass=1 / math.sin(math.radians(elevation_deg)),
        phase_deg=180 if result.phase_deg is None else result.phase_deg,
        pointing_loss_db=result.pointing_loss_db,
        focus_loss_db=result.focus_loss_db,
        noise_dbm=result.clear_off_dbm,
        sky_contrast_db=result.sky_contrast_db,
        temperature_c=result.temperature_c,
        scan_scatter_db=result.scan_scatter_db,
    )
