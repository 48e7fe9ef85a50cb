"""The Sun's flux at any time and frequency, from observatories' daily noon values."""

from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from moongt_cloud.radiometry.robust import robust_sigma
from moongt_cloud.radiometry.units import DB_PER_FRACTION, Floats, Mask
from moongt_schemas.errors import InputError

JY_PER_SFU = 1e4

_DAY_S = 86_400
_MAX_AGE_DAYS = 2.0
_OUTLIER_WINDOW_DAYS = 1.6
_LEAST_OUTLIER = 0.1
"""In natural logarithms. Healthy observatories differ by up to about 10 %."""


@dataclass(frozen=True)
class SolarReports:
    """Measured values, one entry for each observatory, day and frequency."""

    time_s: Floats
    """Unix seconds."""
    frequency_hz: Floats
    flux_sfu: Floats


@dataclass(frozen=True)
class SolarFlux:
    """The Sun at one time and frequency."""

    flux_sfu: float
    spread_db: float
    """How far the observatories scatter about their daily value, as one standard deviation."""
    outliers: int
    """How many values were left out, near this time and at the frequencies used."""

    @property
    def flux_jy(self) -> float:
        return self.flux_sfu * JY_PER_SFU


def solar_flux(reports: SolarReports, time_s: float, frequency_hz: float) -> SolarFlux:
    """The flux at a Unix time, by a power law between the two nearest frequencies with data.

    Each day's value is the median of the observatories after outliers are dropped. Days are joined
    by straight lines. Nothing is extrapolated in frequency, or by more than two days in time.
    """
    near = np.abs(reports.time_s - time_s) <= _MAX_AGE_DAYS * _DAY_S
    if not near.any():
        first, last, wanted = map(_day, (reports.time_s.min(), reports.time_s.max(), time_s))
        raise InputError(
            f"the solar flux file has no value within two days of {wanted} (it runs from {first} "
            f"to {last}); use a file that covers that day, or give the flux"
        )
    measured_hz = np.unique(reports.frequency_hz[near])
    below, above = (
        measured_hz[measured_hz <= frequency_hz],
        measured_hz[measured_hz >= frequency_hz],
    )
    if not (below.size and above.size) or above[0] / below[-1] > 4:
        listed = ", ".join(f"{hz / 1e9:g}" for hz in measured_hz[:12])
        raise InputError(
            f"the solar flux file has no values close on both sides of {frequency_hz / 1e9:g} GHz "
            f"around {_day(time_s)}, only at {listed} GHz; give the flux"
        )
    sides_hz = np.unique([below[-1], above[0]])
    sides = [_at_measured_frequency(reports, time_s, hz) for hz in sides_hz]
    log_flux = np.interp(
        np.log(frequency_hz), np.log(sides_hz), np.log([s.flux_sfu for s in sides])
    )
    return SolarFlux(
        flux_sfu=float(np.exp(log_flux)),
        spread_db=max(side.spread_db for side in sides),
        outliers=sum(side.outliers for side in sides),
    )


def _at_measured_frequency(reports: SolarReports, time_s: float, frequency_hz: float) -> SolarFlux:
    age_days = (reports.time_s - time_s) / _DAY_S
    chosen = (reports.frequency_hz == frequency_hz) & (np.abs(age_days) <= 2 * _MAX_AGE_DAYS)
    age_days, log_flux = age_days[chosen], np.log(reports.flux_sfu[chosen])
    day = reports.time_s[chosen] // _DAY_S
    good = ~_outliers(age_days, log_flux)
    groups = [good & (day == each) for each in np.unique(day[good])]
    daily = [np.median(log_flux[group]) for group in groups]
    daily_age = [age_days[group].mean() for group in groups]
    residuals = log_flux[good] - np.interp(age_days[good], daily_age, daily)
    spread = np.sqrt(np.sum(residuals**2) / max(len(residuals) - len(groups), 1))
    return SolarFlux(
        flux_sfu=float(np.exp(np.interp(0, daily_age, daily))),
        spread_db=float(DB_PER_FRACTION * spread),
        outliers=int(np.sum(~good & (np.abs(age_days) <= _MAX_AGE_DAYS))),
    )


def _outliers(age_days: Floats, log_flux: Floats) -> Mask:
    """Values far from those of the same and the neighbouring days: bursts and broken receivers."""
    outliers = np.zeros(len(log_flux), dtype=bool)
    for index, age in enumerate(age_days):
        peers = log_flux[np.abs(age_days - age) <= _OUTLIER_WINDOW_DAYS]
        middle = np.median(peers)
        sigma = robust_sigma(peers - middle)
        outliers[index] = abs(log_flux[index] - middle) > max(3 * sigma, _LEAST_OUTLIER)
    return outliers & ~outliers.all()


def _day(time_s: float) -> str:
    return datetime.fromtimestamp(time_s, UTC).date().isoformat()
