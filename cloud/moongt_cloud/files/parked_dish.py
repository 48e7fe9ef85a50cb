"""Makes samples of a transit whose file does not say where the dish pointed."""

import math

import numpy as np

from moongt_cloud.geometry.sky import Site, track
from moongt_cloud.radiometry.beamwidth import estimated_hpbw_deg
from moongt_cloud.reduction.inputs import Dish, Samples
from moongt_cloud.small_dish.series import Series
from moongt_cloud.small_dish.transit import fit_transit, locate_peak
from moongt_schemas.observation import ReadingKind, Source

_REACH_WIDTHS = 3
_SOURCE_DEG, _DRIFT_DEG_S = 0.5, 0.004
"""Near enough to find a transit by."""


def transit_samples(series: Series, site: Site, dish: Dish, source: Source) -> Samples:
    """The part of the record around its peak, with the dish parked on the source at that peak."""
    order = np.argsort(series.time_s, kind="stable")
    time_s, power_db = series.time_s[order], series.power_db[order]
    width_deg = math.hypot(estimated_hpbw_deg(dish.diameter_m, dish.frequency_hz), _SOURCE_DEG)
    width_s = width_deg / _DRIFT_DEG_S
    if np.ptp(time_s) < _REACH_WIDTHS * width_s:
        # Too little sky to show a drift. The fit of the beam tells whether it is enough for G/T.
        peak_s, used = locate_peak(time_s, power_db)[0], np.full(len(time_s), True)
    else:
        transit = fit_transit(time_s, power_db, expected_width_s=width_s)
        peak_s = transit.peak_time_s
        used = transit.kept & (np.abs(time_s - peak_s) < _REACH_WIDTHS * transit.width_s)
        power_db = power_db - transit.baseline_db + np.interp(peak_s, time_s, transit.baseline_db)
    place, count = track(source, site, peak_s), int(used.sum())
    return Samples(
        time_s=time_s[used],
        kind=[ReadingKind.TRANSIT] * count,
        azimuth_deg=np.repeat(place.azimuth_deg, count),
        elevation_deg=np.repeat(place.elevation_deg, count),
        power_dbm=power_db[used],
        rows=series.rows[order][used].tolist(),
    )
