"""A damaged scan gives the right answer, or says that it may not."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from benchmarks.accuracy.optics import Aperture
from benchmarks.accuracy.scene import Scene, Setting
from harness.observations import SimulatedStation
from moongt_cloud.reduction.inputs import Options
from moongt_cloud.reduction.observation import reduce_observation
from moongt_cloud.reduction.pipeline import reduce
from moongt_schemas.errors import InputError
from tests.radiometry.tables import SYNTHETIC, TRUTH, columns_of, flags_of, synthetic

NAME = "11m_defocus_mild.csv"
TRUE_DBK = TRUTH[NAME]["gt_dbk"]
COLUMNS = {name: np.array(column) for name, column in columns_of(SYNTHETIC / NAME).items()}
KIND, POWER_DBM = COLUMNS["kind"], COLUMNS["power_dbm"]
ROW = np.arange(len(KIND))
IN_SCAN = ROW < 240


def with_power(power_dbm, **options):
    return reduce(*synthetic(NAME, power_dbm=power_dbm), Options(**options))


def with_rows(rows):
    return reduce(*synthetic(NAME, **{name: column[rows] for name, column in COLUMNS.items()}))


def spoilers(result):
    return {flag.name for flag in result.flags if flag.spoils}


def test_the_order_of_rows_and_the_receivers_gain_do_not_matter():
    expected = pytest.approx(with_power(POWER_DBM).gt_dbk, abs=1e-4)
    assert with_rows(np.random.default_rng(0).permutation(ROW)).gt_dbk == expected
    assert with_power(POWER_DBM + 70).gt_dbk == expected


@pytest.mark.parametrize(
    "power_dbm",
    [POWER_DBM + 0.003 * (COLUMNS["time_s"] - COLUMNS["time_s"][0]), np.round(POWER_DBM * 32) / 32],
    ids=["drifting gain", "coarse readings"],
)
def test_what_does_no_harm(power_dbm):
    result = with_power(power_dbm)
    assert result.gt_dbk == pytest.approx(TRUE_DBK, abs=0.08)
    assert not result.flags


def test_a_few_bursts_are_set_aside():
    result = with_power(POWER_DBM + 2 * np.isin(ROW, [10, 58, 61, 150, 181, 242, 245]))
    assert result.gt_dbk == pytest.approx(TRUE_DBK, abs=0.05)
    assert (result.rejected_readings, flags_of(result)) == (7, {"bursts_removed"})
    assert not result.spoiled


def test_many_bursts_spoil_the_result():
    assert spoilers(with_power(POWER_DBM + (ROW % 7 == 0))) == {"interference"}


@pytest.mark.parametrize("bursts_per_hour", [600, 900, 1500])
def test_bursts_too_many_to_pick_out_are_still_called_interference(bursts_per_hour):
    station = SimulatedStation(seed=1, dish={"bursts_per_hour": bursts_per_hour})
    observation, _ = station.observe(datetime(2026, 3, 2, 22, tzinfo=UTC))
    assert "interference" in spoilers(reduce_observation(observation))


@pytest.mark.parametrize(
    "power_dbm",
    [
        np.minimum(POWER_DBM, POWER_DBM.max() - 0.8),
        POWER_DBM + np.exp(-(((ROW % 120 - 90) / 12) ** 2)) * IN_SCAN,
    ],
    ids=["saturated receiver", "second lobe"],
)
def test_a_poor_fit_is_flagged_and_its_uncertainty_covers_its_error(power_dbm):
    result = with_power(power_dbm)
    assert "poor_fit" in spoilers(result)
    assert result.uncertainty_db > max(0.45, abs(result.gt_dbk - TRUE_DBK))
    assert result.published.hpbw_origin == "estimated"


@pytest.mark.parametrize(("share", "flag"), [(0.6, "poor_fit"), (1.5, "beamwidth_unexpected")])
def test_a_wrong_diameter_shows(share, flag):
    samples, site, dish, air = synthetic(NAME)
    assert flag in flags_of(reduce(samples, site, replace(dish, diameter_m=11.28 * share), air))


@pytest.mark.parametrize(("swing_db", "spoiled"), [(0.12, False), (0.15, True), (0.3, True)])
def test_a_wandering_gain_widens_the_repeatability_and_a_large_one_spoils(swing_db, spoiled):
    result = with_power(POWER_DBM + swing_db * np.sin(ROW / 20))
    assert (flags_of(result), result.spoiled) == ({"restless_gain"}, spoiled)
    assert result.repeatability_db > max(0.06, abs(result.gt_dbk - TRUE_DBK))


def test_a_step_in_the_gain_spoils_the_result():
    result = with_power(POWER_DBM + 0.5 * (ROW > 70))
    assert spoilers(result) == {"restless_gain"}
    assert result.uncertainty_db > abs(result.gt_dbk - TRUE_DBK)


def test_a_signal_that_changes_after_the_scan_spoils_the_result():
    assert "unsteady" in spoilers(with_power(POWER_DBM - 0.4 * (KIND == "on")))


def test_a_ruined_beam_is_reported_as_a_large_loss_not_thrown_away():
    scene = Scene(Setting(aperture=Aperture(defocus=4.6)))
    result = reduce(*scene.observe())
    assert (flags_of(result) - {"beamwidth_unexpected"}, result.spoiled) == ({"broken_beam"}, False)
    assert abs(result.gt_dbk - scene.gt_dbk) < result.uncertainty_db


def test_one_cut_will_do_with_a_wider_uncertainty():
    result = with_rows(KIND != "scan_el")
    assert flags_of(result) == {"one_cut"}
    assert result.gt_dbk == pytest.approx(TRUE_DBK, abs=0.2)
    assert result.uncertainty_db > with_rows(ROW).uncertainty_db + 0.04


def test_the_scan_alone_gives_y_and_the_cold_sky_for_the_reference():
    result = with_rows(IN_SCAN | (KIND == "ref"))
    assert result.gt_dbk == pytest.approx(TRUE_DBK, abs=0.08)
    assert result.gt_ref_dbk == pytest.approx(TRUTH[NAME]["gt_ref_dbk"], abs=0.08)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (ROW % 20 == 0, "a fit takes from 15"),
        (IN_SCAN & (np.abs(ROW % 120 - 60) < 15), "cold sky beside it"),
        (KIND == "on", "have neither"),
    ],
)
def test_too_little_is_refused(rows, words):
    with pytest.raises(InputError, match=words):
        with_rows(rows)


def test_the_published_method_does_without_a_scan_that_shows_nothing():
    flat_dbm = np.where(IN_SCAN, POWER_DBM[241], POWER_DBM)
    with pytest.raises(InputError, match="scan"):
        with_power(flat_dbm)
    assert with_power(flat_dbm, method="published").y == pytest.approx(with_rows(ROW).y, rel=0.002)


def test_a_wrong_time_zone_is_named():
    with pytest.raises(InputError, match=r"row \d+: the logged position.*UTC"):
        reduce(*synthetic(NAME, time_s=COLUMNS["time_s"] + 3600))
