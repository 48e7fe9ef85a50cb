import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moongt_sim.hardware.axis import Axis
from moongt_sim.settings import Dish

T0 = 1_774_646_100.0


def axis(**dish):
    return Axis(Dish(**dish), start_deg=0, low_deg=-10, high_deg=100)


@pytest.mark.parametrize(("distance_deg", "seconds"), [(30, 11), (3, 2), (0.75, 1)])
def test_a_move_takes_the_time_that_speed_and_acceleration_allow(distance_deg, seconds):
    drive = axis(settle_s=0)
    drive.drive(T0, distance_deg)
    assert drive.position_deg(T0 + seconds / 2) == pytest.approx(distance_deg / 2)
    assert drive.moving(T0 + seconds - 0.001)
    assert not drive.moving(T0 + seconds + 0.001)


def test_it_overshoots_and_then_settles():
    drive = axis(settle_s=2)
    drive.drive(T0, 30)
    assert drive.position_deg(T0 + 11.25) > 30.015
    assert drive.position_deg(T0 + 11.75) < 29.995
    assert drive.position_deg(T0 + 13.25) == pytest.approx(30, abs=0.0015)


def test_stopping_takes_its_braking_distance():
    drive = axis()
    drive.drive(T0, 90)
    drive.stop(T0 + 5)
    assert drive.position_deg(T0 + 60) == pytest.approx(13.5 + 1.5)
    assert drive.extremes_deg(T0 + 60) == pytest.approx((0, 15))


def test_a_stalled_axis_stands_and_goes_on_when_freed():
    drive = axis()
    drive.drive(T0, 90)
    drive.set_stalled(T0 + 5, True)
    drive.drive(T0 + 6, 50)
    assert drive.position_deg(T0 + 60) == pytest.approx(13.5)
    drive.set_stalled(T0 + 60, False)
    assert drive.position_deg(T0 + 120) == pytest.approx(50)


@given(st.lists(st.tuples(st.floats(0, 8), st.floats(-50, 150)), min_size=1, max_size=8))
def test_no_run_of_commands_breaks_speed_acceleration_or_stops(commands):
    drive, time = axis(settle_s=0), T0
    for wait_s, target_deg in commands:
        time += wait_s
        drive.drive(time, target_deg)
    path = np.array([drive.position_deg(t) for t in np.arange(T0, time + 45, 0.25)])
    assert np.abs(np.diff(path)).max() <= 3 * 0.25 + 1e-5
    assert np.abs(np.diff(path, 2)).max() <= 3 * 0.25**2 + 1e-5
    assert path[-1] == pytest.approx(np.clip(commands[-1][1], -10, 100))
    low, high = drive.extremes_deg(time + 45)
    assert -10 <= low <= path.min() + 1e-5
    assert 100 >= high >= path.max() - 1e-5
