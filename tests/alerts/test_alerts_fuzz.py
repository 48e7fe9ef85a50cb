"""No results and no heartbeats, in any order, may break the engine or the life of an alarm."""

from datetime import UTC, datetime

import pytest
from hypothesis import example, given, seed
from hypothesis import strategies as st

from moongt_cloud.alerts.engine import AlertEngine
from moongt_cloud.alerts.settings import AlertSettings
from moongt_cloud.store.alarm_store import alarm_history
from moongt_cloud.store.database import open_database
from tests.alerts.series import a_result, a_status, at


def maybe(low, high):
    return st.none() | st.floats(low, high)


FIGURES = {
    "valid": st.booleans(),
    "noise": st.floats(-60, 60),
    "clear_repeatability_db": maybe(0, 100),
    "elevation_deg": maybe(-90, 90),
    "temperature_c": maybe(-90, 60),
    "clear_off_dbm": maybe(-200, 100),
    "sky_contrast_db": maybe(-100, 100),
    "focus_loss_db": maybe(0, 30),
    "pointing_loss_db": maybe(0, 20),
    "scan_scatter_db": maybe(0, 10),
    "k_ea": maybe(1e-6, 1e3),
    "margin_db": maybe(-50, 50),
    "contract_gt_dbk": maybe(-30, 80),
}
SPELLS = st.tuples(st.integers(1, 9), st.fixed_dictionaries({}, optional=FIGURES))


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    """Nothing is committed, so each example starts with an empty database."""
    database = open_database(tmp_path_factory.mktemp("fuzz") / "alerts.db")
    yield database
    database.dispose()


@seed(1)
@given(st.lists(SPELLS, min_size=2, max_size=4))
def test_any_results_leave_at_most_one_open_alarm_of_a_kind(scratch, spells):
    engine = AlertEngine(AlertSettings())
    series = [keys for length, keys in spells for _ in range(length)]
    with scratch.connect() as connection:
        for index, keys in enumerate([{}] * 4 + series):
            engine.on_result(connection, a_result(index, **keys))
        alarms = alarm_history(connection)
    open_kinds = [alarm.kind for alarm in alarms if alarm.state != "cleared"]
    assert len(open_kinds) == len(set(open_kinds))
    assert all(alarm.time_utc >= alarm.raised_utc for alarm in alarms)
    assert all(alarm.loss_db >= 0 for alarm in alarms if alarm.loss_db is not None)


@seed(1)
@given(st.lists(st.datetimes(timezones=st.just(UTC)), min_size=1, max_size=4, unique=True))
@example([datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)])
def test_a_station_with_any_clock_is_heard(scratch, times_utc):
    engine = AlertEngine(AlertSettings())
    with scratch.connect() as connection:
        for time_utc in times_utc:
            engine.on_status(connection, a_status(time_utc, moon_window={}), at(0))
        assert not alarm_history(connection)
