"""From a scan across the source to the beam, Y and K2."""

from dataclasses import dataclass

from moongt_cloud.radiometry.uncertainty import Term
from moongt_cloud.reduction.inputs import Dish
from moongt_cloud.reduction.measurement import Measurement
from moongt_cloud.reduction.results import Beam, Flag
from moongt_cloud.reduction.switching import Ratio
from moongt_schemas.errors import InputError
from moongt_schemas.observation import Source


@dataclass(frozen=True, kw_only=True)
class ScanFit:
    beam: Beam
    y: Ratio
    k2: float
    off_mw: float
    bursts: int
    terms: tuple[Term, ...]
    flags: tuple[Flag, ...]


def fit_scan(measurement: Measurement, dish: Dish, source: Source, diameter_deg: float) -> ScanFit:
    raise InputError("scans cannot be fitted yet; use the published method")
