"""The fitted method against truths that were made without it."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from benchmarks import accuracy
from benchmarks.accuracy.optics import Aperture, FarField
from benchmarks.accuracy.population import DISHES, FAMILIES
from benchmarks.accuracy.scene import Scene, Setting
from harness.observations import SimulatedStation
from moongt_cloud.live import result_of
from moongt_cloud.reduction.inputs import Options
from moongt_cloud.reduction.observation import reduce_observation
from moongt_cloud.reduction.pipeline import reduce
from moongt_schemas.observation import ReadingStatus
from tests.radiometry.tables import TRUTH, flags_of, synthetic

NIGHT = datetime(2026, 3, 27, 21, 15, tzinfo=UTC)


@pytest.mark.parametrize("name", TRUTH)
def test_the_synthetic_files(name):
    result, truth = reduce(*synthetic(name)), TRUTH[name]
    beam = result.beam
    assert (result.method, result.published.method) == ("fitted", "published")
    assert result.gt_dbk == pytest.approx(truth["gt_dbk"], abs=0.05)
    assert result.gt_ref_dbk == pytest.approx(truth["gt_ref_dbk"], abs=0.05)
    assert result.hpbw_deg == pytest.approx(truth["hpbw_deg"], rel=0.015)
    offset_deg = [beam.offset_az_deg, beam.offset_el_deg]
    assert offset_deg == pytest.approx(truth["pointing_offset_deg"], abs=beam.hpbw_deg / 100)
    assert abs(beam.defocus_rad - truth["aperture"]["defocus"]) < 2 * beam.defocus_error_rad
    assert 0.7 < beam.chi2 < 1.3
    assert not result.flags


def test_asking_for_the_published_method_gives_the_figures_beside_the_fitted_ones():
    arguments = synthetic("11m_defocus_strong.csv")
    published = reduce(*arguments, Options(method="published"))
    assert published.gt_dbk == reduce(*arguments).published.gt_dbk
    assert published.hpbw_origin == "measured"


def test_the_benchmarks_optics_give_airys_pattern():
    beam = FarField(Aperture(taper_db=0, blockage=0, struts=0), reach=4)
    assert beam.peak == pytest.approx(1, abs=0.002)
    assert beam.hpbw() == pytest.approx(1.029, abs=0.003)
    first_ring_db = 10 * np.log10(beam.gain(np.array([1.635]), np.zeros(1)))
    assert first_ring_db == pytest.approx(-17.57, abs=0.05)


@pytest.mark.parametrize("family", FAMILIES)
def test_dishes_of_every_size_and_fault(family):
    trials = [accuracy.trial(family, number) for number in range(len(DISHES))]
    errors_db = np.array([each["error_db"] for each in trials if each["y"] >= accuracy.WEAK_Y])
    assert len(errors_db) >= 13
    assert np.abs(errors_db).max() < 0.15
    assert np.sqrt(np.mean(errors_db**2)) < 0.05
    assert all(abs(each["error_db"]) < 3.5 * each["claimed_db"] for each in trials)
    assert not any(each["poor"] for each in trials)


def test_a_constant_k2_hides_over_half_of_a_defocus_and_the_fit_hides_none():
    sound, *_, worst = accuracy.defocus_rows(11.28, 8.1775)
    assert worst["constant_k2_db"] - sound["constant_k2_db"] > worst["true_loss_db"] / 2
    assert abs(worst["fitted_db"] - sound["fitted_db"]) < 0.1


def test_a_beam_so_wide_that_the_air_outshines_the_moon_and_the_off_readings_see_it():
    scene = Scene(Setting(2.4, 1.42, receiver_k=20, day=100))
    errors_db = [reduce(*scene.observe(seed)).gt_dbk - scene.gt_dbk for seed in range(12)]
    assert np.mean(errors_db) == pytest.approx(0, abs=0.06)


@pytest.mark.parametrize("pointing", [(0.5, -0.45), (-1, 0.2)])
def test_a_large_pointing_error_is_found_and_corrected(pointing):
    scene = Scene(Setting(5.4, 8.2, pointing=pointing))
    result = reduce(*scene.observe())
    offset_deg = [result.beam.offset_az_deg, result.beam.offset_el_deg]
    assert offset_deg == pytest.approx(scene.offset_deg, abs=0.01)
    assert result.beam.pointing_loss_db > 2
    assert result.gt_dbk == pytest.approx(scene.gt_dbk, abs=0.12)


def test_the_repeatability_covers_what_it_claims():
    for row in accuracy.coverage(stations=len(DISHES), repeats=12):
        assert 0.58 < row["within_1_sigma"] < 0.82, row
        assert row["within_2_sigma"] > 0.9, row


@pytest.mark.parametrize(
    "dish",
    [
        {},
        {"defocus_rad": 2},
        {"surface_mm": 1.5},
        {"diameter_m": 3.7, "frequency_hz": 2.2e9, "coma_rad": 1},
        {"diameter_m": 5, "frequency_hz": 26e9, "astigmatism_rad": 0.7},
    ],
)
def test_a_live_observation(dish):
    observation, truth = SimulatedStation(seed=1, dish=dish).observe(NIGHT)
    result = reduce_observation(observation)
    assert result.gt_dbk == pytest.approx(truth.gt_dbk, abs=0.12)
    assert not result.spoiled


def test_readings_that_the_station_marked_bad_are_left_out():
    observation, truth = SimulatedStation(seed=1).observe(NIGHT)
    bad = {"status": next(each for each in ReadingStatus if each != "ok"), "power_dbm": 0.0}
    readings = [
        reading.model_copy(update=bad) if number % 7 == 0 else reading
        for number, reading in enumerate(observation.readings)
    ]
    result = reduce_observation(observation.model_copy(update={"readings": readings}))
    assert result.gt_dbk == pytest.approx(truth.gt_dbk, abs=0.1)
    assert not result.flags


@pytest.mark.parametrize(
    ("source", "time", "flux_jy"),
    [("sun", "2026-06-21T08:00Z", 250e4), ("cas-a", "2026-10-19T17:30Z", None)],
)
def test_the_other_sources(source, time, flux_jy):
    station = SimulatedStation(seed=1, sky={"sun_sfu": 250})
    observation, truth = station.observe(datetime.fromisoformat(time), source=source)
    result = reduce_observation(observation, flux_jy=flux_jy)
    assert result.gt_dbk == pytest.approx(truth.gt_dbk, abs=0.15)
    assert not flags_of(result)


def test_a_live_sun_takes_its_flux_from_the_weather_report():
    station = SimulatedStation(seed=1, sky={"sun_sfu": 250})
    observation, truth = station.observe(datetime.fromisoformat("2026-06-01T10:00Z"), source="sun")
    assert "solar_flux_sfu" in result_of(observation).reason
    weather = observation.setup.weather.model_copy(update={"solar_flux_sfu": 250})
    setup = observation.setup.model_copy(update={"weather": weather})
    result = result_of(observation.model_copy(update={"setup": setup}))
    assert result.valid
    assert result.gt_dbk == pytest.approx(truth.gt_dbk, abs=0.15)


def test_a_given_beamwidth_does_not_sway_the_fit():
    samples, site, dish, air = synthetic("7m_south.csv")
    given = reduce(samples, site, replace(dish, hpbw_deg=0.3), air)
    assert given.gt_dbk == reduce(samples, site, dish, air).gt_dbk
    assert given.published.hpbw_deg == 0.3
