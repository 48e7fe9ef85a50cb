"""The outcome of reducing one observation."""

from typing import Literal

from moongt_schemas.base import Identifier, Message, UtcTime
from moongt_schemas.observation import Source


class Result(Message):
    """Flat, so that dashboards read it untransformed. Every key is there; unknown is null."""

    station: Identifier
    """The station's id."""
    time_utc: UtcTime
    """When the observation started."""
    observation_id: Identifier
    """Unique within the station."""
    source: Source
    """What the dish measured."""
    model_version: str
    """Of the reduction that made this result."""
    valid: bool
    """False for a spoiled or incomplete observation. Alarms leave it out."""
    reason: str = ""
    """Why it is not valid."""
    flags: str = ""
    """Comma-separated warnings."""

    method: Literal["fitted", "published"] | None = None
    """Behind the keys without a prefix: `fitted` where the observation has a cross scan."""
    gt_dbk: float | None = None
    """G/T at the measured elevation."""
    gt_ref_dbk: float | None = None
    """G/T at the reference elevation."""
    uncertainty_db: float | None = None
    """Total, with the error of the source's flux."""
    repeatability_db: float | None = None
    """The part that changes from one observation to the next, 1 sigma."""
    clear_gt_dbk: float | None = None
    """G/T freed of elevation and weather: as with no air. The degradation alarm watches it."""
    clear_repeatability_db: float | None = None
    """Of `clear_gt_dbk`, 1 sigma. It grows under cloud."""

    published_gt_dbk: float | None = None
    """G/T at the measured elevation by the `published` method."""
    published_gt_ref_dbk: float | None = None
    """The figure that is held against the contract."""
    published_uncertainty_db: float | None = None
    """Total, of the `published` figures."""
    published_k2: float | None = None
    """The `published` method's correction for the size of the source."""
    contract_gt_dbk: float | None = None
    """The station's contract minimum at the time."""
    margin_db: float | None = None
    """`published_gt_ref_dbk` less the contract minimum."""

    elevation_deg: float | None = None
    """Of the source, without refraction."""
    reference_elevation_deg: float | None = None
    """Where the reference readings were taken."""
    temperature_c: float | None = None
    """Of the air at the station."""
    phase_deg: float | None = None
    """Of the Moon: 0 is new and 180 full."""
    flux_jy: float | None = None
    """Of the source, above the air."""
    y: float | None = None
    """Power on the source over power beside it, linear."""
    k1: float | None = None
    """Loss in the air, at least 1."""
    k2: float | None = None
    """Correction for the size of the source."""
    k_ea: float | None = None
    """Cold-sky power at the measured elevation over that at the reference."""
    off_dbm: float | None = None
    """Mean cold-sky power."""
    clear_off_dbm: float | None = None
    """Cold-sky power less the noise of the air."""
    sky_contrast_db: float | None = None
    """Rise in noise toward the reference elevation, over that of a 100 K system in clear air."""

    hpbw_deg: float | None = None
    """Half-power beamwidth: fitted, or else given or estimated."""
    offset_az_deg: float | None = None
    """Pointing error on the sky, across elevation."""
    offset_el_deg: float | None = None
    """Pointing error in elevation."""
    pointing_loss_db: float | None = None
    """What the pointing error would cost on a satellite. The G/T figures are free of it."""
    defocus_rad: float | None = None
    """Phase error at the rim."""
    focus_loss_db: float | None = None
    """The gain that the fitted phase errors cost. The G/T figures include it."""
    fit_chi2: float | None = None
    """Reduced chi-square of the beam fit."""
    scan_scatter_db: float | None = None
    """Of one scan reading, 1 sigma. A flickering transmitter raises it many times."""
