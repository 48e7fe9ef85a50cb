"""How far the reference may follow the year without swallowing a drift.

The Moon is warmer when the Earth is nearer the Sun, but by how much is uncertain: from nothing to
the ±3.34 % of Daywitt's table 2, where the reduction assumes ±0.84 %. So the reference may sink
only as fast and as far as that error allows at this time of year, with a little more for a feed
that is noisier in summer.
"""

import math
from datetime import UTC, datetime, timedelta

_PERIHELION_UTC = datetime(2000, 1, 3, 13, tzinfo=UTC)
_YEAR = timedelta(days=365.2596)
_SWING_ERRORS_DB = (-0.036, 0.109)
"""The least and the most by which the true yearly amplitude exceeds the assumed one."""
_WARMTH_DB = 0.05
_WARMTH_DB_PER_DAY = 0.0005
_RISE_DB_PER_DAY = 0.0025


def follow_season(
    season_db: float,
    *,
    seen_db: float,
    baseline_utc: datetime,
    before_utc: datetime,
    now_utc: datetime,
) -> float:
    """The reference's offset from the baseline, moved toward the offset that results show."""
    days = (now_utc - before_utc) / timedelta(days=1)
    lowest_db = max(
        season_db - _most_fall_db(before_utc, now_utc) - _WARMTH_DB_PER_DAY * days,
        -_most_fall_db(baseline_utc, now_utc) - _WARMTH_DB,
    )
    return max(lowest_db, min(seen_db, season_db + _RISE_DB_PER_DAY * days))


def _most_fall_db(start_utc: datetime, end_utc: datetime) -> float:
    receding = _nearness(start_utc) - _nearness(end_utc)
    return max(error_db * receding for error_db in _SWING_ERRORS_DB)


def _nearness(time_utc: datetime) -> float:
    return math.cos(2 * math.pi * ((time_utc - _PERIHELION_UTC) / _YEAR))
