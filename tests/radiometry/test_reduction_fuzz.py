"""Whatever the readings, a reduction gives finite figures or a clear error."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from moongt_cloud.reduction.inputs import Dish, Options
from moongt_cloud.reduction.pipeline import reduce
from moongt_cloud.reduction.prediction import predict
from moongt_schemas.errors import InputError
from moongt_schemas.observation import ReadingKind
from tests.radiometry.tables import (
    MATERA,
    MOON_TABLE,
    SYNTHETIC,
    TRUTH,
    columns_of,
    sets_of,
    synthetic,
)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

_SIZES = st.sampled_from([0, 1e-3, 0.03, 1, 30, 200])
_DAMAGE = st.tuples(
    st.sampled_from(["power_dbm", "power_dbm", "azimuth_deg", "elevation_deg", "time_s", "kind"]),
    st.sampled_from(["noise", "step", "stuck"]),
    st.slices(256),
    _SIZES,
)


def assert_finite(result):
    for each in filter(None, (result, result.published, result.beam)):
        assert all(
            math.isfinite(value) for value in vars(each).values() if isinstance(value, float)
        )
    assert 0 <= result.repeatability_db <= result.uncertainty_db < math.inf
    assert result.y > 1


def damaged(column, how, size, rng):
    if column.dtype.kind == "U":
        return rng.choice(list(ReadingKind), 1 if how == "stuck" else len(column))
    if how == "stuck":
        return column[:1]
    return column + size * rng.normal(size=len(column) if how == "noise" else 1)


def diverging(wild, dropped, after, seed):
    """Half a scan with a few wild powers, on which the fit runs away."""
    # Noise of size 0 changes nothing, but moves the generator on to the powers that do it.
    damage = [("power_dbm", "noise", slice(rows), 0) for rows in after]
    damage.append(("power_dbm", "noise", wild, 200))
    return example(
        name="11m_astigmatic.csv", damage=damage, dropped=dropped, scale=2, method=None, seed=seed
    )


@given(
    name=st.sampled_from(sorted(TRUTH)),
    damage=st.lists(_DAMAGE, max_size=3),
    dropped=st.slices(256),
    scale=st.sampled_from([1, 1, 1, 0.04, 0.5, 2, 13]),
    method=st.sampled_from([None, "published"]),
    seed=st.integers(0, 99),
)
@diverging(slice(225, None, 3), dropped=slice(105), after=(256, 2), seed=3)
@diverging(slice(231, None, -72), dropped=slice(106), after=(256, 0), seed=4)
@example(  # The fit finds no excess in any reading.
    name="7m_south.csv",
    damage=[("power_dbm", "noise", slice(204, None, 9), 30)],
    dropped=slice(109),
    scale=2,
    method=None,
    seed=2369,
)
def test_damaged_samples(name, damage, dropped, scale, method, seed):
    rng = np.random.default_rng(seed)
    columns = {key: np.array(column) for key, column in columns_of(SYNTHETIC / name).items()}
    for key, how, rows, size in damage:
        columns[key][rows] = damaged(columns[key][rows], how, size, rng)
    with suppress(InputError):
        kept = {key: np.delete(column, dropped) for key, column in columns.items()}
        samples, site, dish, air = synthetic(name, **kept)
        dish = replace(dish, diameter_m=dish.diameter_m * scale)
        assert_finite(reduce(samples, site, dish, air, Options(method=method)))


@given(
    rise_db=st.lists(st.floats(0, 100), min_size=6, max_size=6),
    off_dbm=st.floats(-300, 300),
    dish=st.builds(Dish, st.floats(0.1, 150), st.floats(0.6e9, 75e9)),
    source=st.sampled_from(["moon", "cas-a"]),
)
def test_any_sets(rise_db, off_dbm, dish, source):
    powers = {"on_dbm": off_dbm + np.array(rise_db), "off_dbm": [off_dbm] * 6, "ref_dbm": None}
    with suppress(InputError):
        sets = sets_of(MOON_TABLE, elevation_deg=None, **powers)
        assert_finite(reduce(sets, MATERA, dish, options=Options(source=source)))


@given(st.builds(Dish, st.floats(0.1, 150), st.floats(0.6e9, 75e9)), st.floats(3, 1e5))
def test_any_prediction(dish, system_k):
    with suppress(InputError):
        for forecast in predict(dish, system_k, 1.8e9).forecasts:
            assert forecast.y >= 1
            assert math.isfinite(forecast.uncertainty_db)
