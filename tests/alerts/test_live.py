"""Live results, and the figure freed of the air, against the simulator's truth."""

from datetime import UTC, datetime

import numpy as np
import pytest

from harness.observations import SimulatedStation
from moongt_cloud.live import result_of
from moongt_schemas.observation import Outcome
from moongt_schemas.result import Result

NIGHT = datetime(2026, 3, 2, 22, tzinfo=UTC)
CLEAR = {"cloud_kg_m2": 0, "rain_mm_h": 0}


def observed(time_utc=NIGHT, weather=CLEAR, description=None, **dish):
    station = SimulatedStation(seed=1, dish=dish, description=description)
    station.antenna.force_weather(**weather)
    return station.observe(time_utc)


def measured(*arguments, **keys):
    return result_of(observed(*arguments, **keys)[0])


def with_readings(observation, change):
    readings = tuple(filter(None, map(change, observation.readings)))
    return observation.model_copy(update={"readings": readings})


def test_a_result_carries_both_methods_and_the_margin():
    observation, truth = observed(description={"contract_gt_dbk": 35}, defocus_rad=1.5)
    result = result_of(observation)
    assert (result.valid, result.method) == (True, "fitted")
    assert result.gt_dbk == pytest.approx(truth.gt_dbk, abs=0.15)
    assert result.gt_ref_dbk == pytest.approx(truth.gt_ref_dbk, abs=0.15)
    assert result.published_gt_dbk != pytest.approx(result.gt_dbk, abs=0.01)
    assert result.margin_db == pytest.approx(result.published_gt_ref_dbk - 35)
    assert Result.model_validate_json(result.model_dump_json()) == result


def test_there_is_no_margin_at_another_elevation_than_the_contracts():
    contract = {"contract_gt_dbk": 35, "reference_elevation_deg": 10}
    assert measured(description=contract).margin_db is None


def test_the_clear_figure_ignores_elevation_humidity_and_unreported_cloud():
    results = [
        measured(NIGHT.replace(hour=hour), CLEAR | weather)
        for hour in (19, 22)
        for weather in ({"humidity_pct": 20}, {"humidity_pct": 95}, {"cloud_kg_m2": 1})
    ]
    assert all(result.valid for result in results)
    assert np.ptp([result.gt_dbk for result in results]) > 0.5
    assert np.ptp([result.clear_gt_dbk for result in results]) < 0.1


@pytest.mark.parametrize("fault", [{"receiver_k": 75}, {"surface_mm": 1.2}, {"surface_mm": 3}])
def test_the_clear_figure_keeps_a_real_loss(fault):
    (healthy, before), (faulty, after) = observed(), observed(**fault)
    result = result_of(faulty)
    assert result.valid
    assert result_of(healthy).clear_gt_dbk - result.clear_gt_dbk == pytest.approx(
        before.gt_dbk - after.gt_dbk, rel=0.12
    )


def test_a_pointing_error_is_reported_beside_the_figure_and_not_in_it():
    observation, truth = observed(pointing_az_deg=0.05)
    result = result_of(observation)
    assert result.clear_gt_dbk == pytest.approx(measured().clear_gt_dbk, abs=0.1)
    assert result.pointing_loss_db == pytest.approx(12 * (0.05 / truth.hpbw_deg) ** 2, rel=0.15)


def test_without_reference_readings_the_weather_report_stands_in():
    observation, _ = observed()
    whole = result_of(observation)
    result = result_of(with_readings(observation, lambda r: None if r.kind == "ref" else r))
    assert (result.valid, result.gt_ref_dbk, result.sky_contrast_db) == (True, None, None)
    assert result.clear_gt_dbk == pytest.approx(
        whole.clear_gt_dbk, abs=2 * result.clear_repeatability_db
    )
    assert result.clear_repeatability_db > whole.clear_repeatability_db


def test_in_air_too_thick_to_measure_the_error_covers_unreported_cloud():
    dish = {"frequency_hz": 20e9, "diameter_m": 4, "receiver_k": 120}
    clear, cloudy = (measured(weather=CLEAR | {"cloud_kg_m2": kg}, **dish) for kg in (0, 0.6))
    assert 0.3 < clear.clear_gt_dbk - cloudy.clear_gt_dbk < 2 * cloudy.clear_repeatability_db


@pytest.mark.parametrize("rain_mm_h", [12, 30])
def test_rain_spoils_an_observation_whether_or_not_a_gauge_reports_it(rain_mm_h):
    observation, _ = observed(weather={"rain_mm_h": rain_mm_h})
    assert "rain" in result_of(observation).flags
    weather = observation.setup.weather.model_copy(update={"rain_mm_h": None})
    setup = observation.setup.model_copy(update={"weather": weather})
    result = result_of(observation.model_copy(update={"setup": setup}))
    assert not result.valid
    assert "rain" in result.reason


def test_interference_spoils_an_observation():
    results = [measured(bursts_per_hour=rate) for rate in (300, 600, 1500)]
    assert not any(result.valid for result in results)
    assert "interference" in results[0].flags


def test_a_flickering_transmitter_shows_in_the_scatter_of_the_scan():
    assert measured(interference_k=6).scan_scatter_db > 10 * measured().scan_scatter_db


def test_an_incomplete_observation_says_why():
    observation, _ = observed()
    closing = observation.closing.model_copy(
        update={"outcome": Outcome.INCOMPLETE, "reason": "wind"}
    )
    result = result_of(observation.model_copy(update={"closing": closing}))
    assert (result.valid, result.reason, result.gt_dbk) == (False, "incomplete: wind", None)


@pytest.mark.parametrize(
    "change",
    [
        lambda reading: None,
        lambda reading: reading if reading.kind == "ref" else None,
        lambda reading: reading.model_copy(update={"power_dbm": -60.0}),
        lambda reading: reading.model_copy(update={"power_dbm": -110 - reading.power_dbm}),
        lambda reading: reading.model_copy(update={"elevation_deg": -90.0}),
        lambda reading: reading.model_copy(update={"time_utc": NIGHT.replace(year=1)}),
    ],
)
def test_bad_readings_give_a_reason_and_no_error(change):
    result = result_of(with_readings(observed()[0], change))
    assert not result.valid
    assert result.reason
