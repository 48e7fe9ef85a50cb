import numpy as np
import pytest

from moongt_cloud.small_dish.detector import attenuator_y_db, detector_db, detector_slope_mv_db
from moongt_cloud.small_dish.switching import hourly_rises, switched_rise
from moongt_schemas.errors import InputError

# Monstein's hour: 900 readings, 90 s on and 90 s off.
TIME_S = np.arange(0, 3600, 4.0)
ON = TIME_S // 90 % 2 == 0
BACKGROUND_DB = np.polyval([0.3, -0.2, -0.5, 0.4, 60], TIME_S / 1800 - 1)


def hour(seed=0, wander_db=0.0):
    random = np.random.default_rng(seed)
    wander = np.interp(TIME_S, np.arange(0, 3700, 60), random.normal(0, wander_db, 62))
    return BACKGROUND_DB + 0.197 * ON + wander + random.normal(0, 0.02, len(TIME_S))


def test_a_rise_smaller_than_the_drift_is_recovered():
    result = switched_rise(TIME_S, hour(), ON)
    assert result.rise_db == pytest.approx(0.197, abs=0.004)
    assert np.abs(result.baseline_db - BACKGROUND_DB).max() < 0.015


def test_interference_and_readings_on_the_move_are_left_out():
    power_db, moving = hour(), np.flatnonzero(np.diff(ON)) + 1
    power_db[moving] += np.where(ON[moving], -0.197, 0.197)
    power_db[300:345] += 5
    result = switched_rise(TIME_S, power_db, ON)
    assert result.rise_db == pytest.approx(0.197, abs=0.004)
    assert set(np.flatnonzero(~result.kept)) == {*moving, *range(300, 345)}


@pytest.mark.parametrize("wander_db", [0, 0.03])
def test_the_stated_error_matches_the_scatter(wander_db):
    results = [switched_rise(TIME_S, hour(seed, wander_db), ON) for seed in range(80)]
    pulls = [(result.rise_db - 0.197) / result.error_db for result in results]
    assert 0.7 < np.sqrt(np.mean(np.square(pulls))) < 1.25


def test_one_switch_cannot_be_told_from_drift():
    with pytest.raises(InputError, match="at least 5 turns"):
        switched_rise(TIME_S, hour(), TIME_S < 1800)


def test_swapped_marks_are_refused():
    with pytest.raises(InputError, match="swapped"):
        switched_rise(TIME_S, hour(), ~ON)


def test_stretches_last_about_an_hour_and_end_at_a_pause():
    time_s = np.r_[0 : 3 * 3600 : 4, 86_400:90_400:4, 200_000:200_100:4]
    on = time_s // 90 % 2
    rises, unusable = hourly_rises(time_s, 0.2 * on, on)
    assert [len(rise.time_s) for rise in rises] == [900, 900, 900, 1000]
    assert [rise.rise_db for rise in rises] == pytest.approx([0.2] * 4)
    assert len(unusable) == 1
    assert "from 1970-01-03 07:33 UTC: beam switching needs" in unusable[0]


def test_detector_volts():
    assert np.diff(detector_db([1.5, 1.504925])) == pytest.approx(0.197)
    assert np.diff(detector_db([1.5, 1.456], slope_mv_db=-22)) == pytest.approx(2)
    assert detector_slope_mv_db([0, 3, 6, 10], [2.0, 1.925, 1.85, 1.75]) == pytest.approx(25)


def test_the_attenuator_gives_y_whatever_the_detectors_law():
    steps_db = np.arange(0, 16)
    volts = np.sqrt(15.74 * 10 ** (-steps_db / 10))
    assert attenuator_y_db(steps_db, volts, 1.0) == pytest.approx(11.97, abs=0.01)
    with pytest.raises(InputError, match="do not reach"):
        attenuator_y_db(steps_db[:8], volts[:8], 1.0)
    with pytest.raises(InputError, match="saturated"):
        attenuator_y_db(steps_db, np.minimum(volts, 3), 1.0)
