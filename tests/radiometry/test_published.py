"""The published method, on the paper's own tables."""

from dataclasses import replace

import numpy as np
import pytest

from moongt_cloud.geometry.sky import Site
from moongt_cloud.radiometry.air import Air, AirMass
from moongt_cloud.radiometry.source_size import Pattern
from moongt_cloud.reduction.inputs import Dish, Options
from moongt_cloud.reduction.pipeline import reduce
from moongt_schemas.errors import InputError
from tests.radiometry.tables import (
    CAS_A_TABLE,
    MATERA,
    MOON_TABLE,
    PAPER_DISH,
    columns_of,
    flags_of,
    sets_of,
    terms_of,
    unix_s,
)

TABLE = {name: np.array(column) for name, column in columns_of(MOON_TABLE).items()}
UNMEASURED = Dish(11.28, 8.1775e9)


def moon(dish=PAPER_DISH, air=None, columns=None, site=MATERA, **options):
    return reduce(sets_of(MOON_TABLE, **columns or {}), site, dish, air, Options(**options))


def cas_a(air=None, **options):
    options = Options(source="cas-a", **options)
    return reduce(sets_of(CAS_A_TABLE), MATERA, PAPER_DISH, air, options)


def test_tables_4_to_7():
    result = moon(k1=1.033)
    assert result.method == "published"
    assert result.phase_deg == pytest.approx(147.114, abs=0.1)
    assert result.source_diameter_deg == pytest.approx(0.549, abs=0.0005)
    assert result.brightness_k == pytest.approx(214.06, abs=0.02)
    assert result.flux_jy == pytest.approx(31_700, abs=20)
    assert (result.y, result.k_ea, result.k2) == pytest.approx((2.266, 0.733, 5.71), abs=0.001)
    assert (result.gt_dbk, result.gt_ref_dbk) == pytest.approx((37.84, 36.49), abs=0.005)
    assert result.uncertainty_db == pytest.approx(0.4, abs=0.02)
    assert result.repeatability_db < 0.05
    assert not result.flags


def test_tables_8_to_10():
    result = cas_a(k1=1.012, flux_jy=401.56)
    assert (result.y, result.k_ea, result.k2) == pytest.approx((1.086, 0.811, 1.0565), abs=0.001)
    assert result.gt_ref_dbk == pytest.approx(36.81, abs=0.01)
    assert result.uncertainty_db == pytest.approx(1, abs=0.05)


def test_a_modelled_cas_a_is_named_and_carries_the_spread_of_the_models():
    result = cas_a()
    assert result.flux_origin == "Baars 1977"
    assert terms_of(result)["fading"] == pytest.approx(0.44, abs=0.02)


def test_gases_alone_on_the_two_nights():
    assert moon(air=Air(14.9, 91, 960.9)).k1 == pytest.approx(1.0165, abs=0.001)
    assert cas_a(Air(14, 90, 960)).k1 == pytest.approx(1.012, abs=0.001)


def test_other_losses_raise_gt():
    lossless = moon(k1=1)
    covered = moon(replace(PAPER_DISH, feed_cover_loss_db=0.3), k1=1)
    assert covered.gt_dbk - lossless.gt_dbk == pytest.approx(0.3)
    flat = moon(zenith_loss_db=1).gt_dbk - lossless.gt_dbk
    assert flat == pytest.approx(1 / np.sin(np.radians(lossless.elevation_deg)), abs=0.001)
    curved = moon(zenith_loss_db=1, air_mass=AirMass.SCHOENBERG).gt_dbk - lossless.gt_dbk
    assert flat - 0.005 < curved < flat


@pytest.mark.parametrize("choice", [{"k2": 6.35}, {"k2_polynomial": [0.86, 10]}])
def test_a_vendors_k2_comes_with_a_warning(choice):
    result = moon(k1=1.033, **choice)
    assert result.gt_ref_dbk == pytest.approx(36.95, abs=0.01)
    assert flags_of(result) == {"fixed_k2"}


def test_a_gaussian_pattern_gives_what_eq_9_does():
    angles_deg = np.linspace(0, 1, 1001)
    result = moon(pattern=Pattern([(angles_deg, -12.0412 * (angles_deg / 0.1916) ** 2)]))
    assert (result.k2_origin, result.k2) == ("pattern", pytest.approx(5.71, abs=0.005))


def test_a_formula_used_outside_its_range_is_flagged_and_less_certain():
    result = moon(k1=1.033, k2_model="daywitt")
    assert result.k2 == pytest.approx(5.315, abs=0.005)
    assert flags_of(result) == {"k2_out_of_range"}
    assert result.uncertainty_db > 0.6


@pytest.mark.parametrize(
    ("dish", "factor", "hpbw_deg"),
    [
        (UNMEASURED, None, 0.1916),
        (UNMEASURED, 70, 0.2275),
        (replace(UNMEASURED, edge_taper_db=-10), None, 0.2121),
    ],
)
def test_an_estimated_beamwidth(dish, factor, hpbw_deg):
    result = moon(dish, k1=1.033, beamwidth_factor=factor)
    assert result.hpbw_deg == pytest.approx(hpbw_deg, abs=1e-4)
    assert flags_of(result) == {"beamwidth_estimated"}
    assert result.uncertainty_db > 0.45


def test_the_width_of_the_moon_is_not_taken_for_the_beamwidth_unremarked():
    assert "beamwidth_unexpected" in flags_of(moon(replace(PAPER_DISH, hpbw_deg=0.55)))


def test_the_floor_is_subtracted_and_a_near_one_is_flagged():
    powers = ("on_dbm", "off_dbm", "ref_dbm")
    raised = {name: 10 * np.log10(10 ** (TABLE[name] / 10) + 1e-9) for name in powers}
    result = moon(columns=raised, k1=1.033, floor_dbm=-90)
    assert result.gt_ref_dbk == pytest.approx(36.49, abs=0.005)
    assert flags_of(result) == {"near_floor"}


def test_ratios_are_averaged_as_ratios():
    result = moon(columns={"on_dbm": TABLE["off_dbm"] + 10 * np.log10([2, 8] * 3)})
    assert result.y == pytest.approx(5)


def test_without_reference_readings_there_is_no_figure_for_5_degrees():
    result = moon(columns={"ref_dbm": None})
    assert (result.gt_ref_dbk, result.k_ea) == (None, None)


def test_the_sun_takes_its_flux_and_its_radio_diameter():
    noon = {"time_s": unix_s("2016-09-28T10:40Z") + np.arange(6), "elevation_deg": None}
    noon["on_dbm"] = TABLE["off_dbm"] + 20
    result = moon(columns=noon, source="sun", flux_jy=240e4, k1=1)
    assert result.source_diameter_deg == pytest.approx(0.532 * 1.092, abs=0.001)
    by_hand = 8 * np.pi * 1.380649e-23 * 99 * result.k2 / (0.036661**2 * 240e-22)
    assert result.gt_dbk == pytest.approx(10 * np.log10(by_hand), abs=0.001)
    assert "source_size" in terms_of(result)
    with pytest.raises(InputError, match="NOAA"):
        moon(columns=noon, source="sun")


@pytest.mark.parametrize(
    ("change", "flag"),
    [
        ({"air": Air(10, 99, 950, rain_mm_h=2)}, "rain"),
        ({"dish": Dish(1, 8.1775e9, 0.1916)}, "implausible"),
        ({"columns": {"on_dbm": TABLE["off_dbm"] + [0.01, 0.01, 0.01, 0.01, 0.01, 2]}}, "noisy"),
        (
            {"columns": {"time_s": [unix_s("2016-10-30T11:00Z")] * 6, "elevation_deg": None}},
            "sun_nearby",
        ),
    ],
)
def test_what_spoils_a_result(change, flag):
    assert {each.name for each in moon(**change).flags if each.spoils} == {flag}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"columns": {"on_dbm": TABLE["off_dbm"], "off_dbm": TABLE["on_dbm"]}}, "look swapped"),
        ({"columns": {"ref_dbm": TABLE["off_dbm"], "off_dbm": TABLE["ref_dbm"]}}, "look swapped"),
        ({"columns": {"on_dbm": [-79, -79, -84, -79, -79, -79]}}, "row 3: Y is 0.77"),
        ({"columns": {"on_dbm": [-79, np.nan, -79, -79, -79, -79]}}, "row 2: the on-source"),
        ({"columns": {"time_s": TABLE["time_s"] - 7200}}, "row 1: the logged elevation.*UTC"),
        ({"columns": {"time_s": TABLE["time_s"] + 43200}}, "below the horizon"),
        ({"site": Site(40.649, -16.704)}, "signs of latitude and longitude"),
        ({"method": "fitted"}, "needs a scan"),
        ({"k1": 0.97}, "K1, a loss"),
        ({"k2": 6, "k2_model": "daywitt"}, "given twice"),
        ({"floor_dbm": -80}, "not above the instrument's floor"),
        ({"dish": Dish(11.28, 60e9)}, "too much to correct for"),
    ],
)
def test_what_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        moon(**change)


def test_the_repeatability_of_six_sets_covers_their_scatter():
    rng = np.random.default_rng(1)
    noisy = (
        {"on_dbm": -79.3 + rng.normal(0, 0.05, 6), "off_dbm": -82.9 + rng.normal(0, 0.05, 6)}
        for _ in range(300)
    )
    results = [moon(columns=columns, k1=1) for columns in noisy]
    gt_dbk, claimed_db = np.array([(each.gt_dbk, each.repeatability_db) for each in results]).T
    assert np.mean(np.abs(gt_dbk - gt_dbk.mean()) < claimed_db) == pytest.approx(0.68, abs=0.07)
