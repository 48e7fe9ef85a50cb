"""From sources to power, and the truth that goes with it."""

import math
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from harness.observations import UNSETTLED_CLIMATE, SimulatedStation, uncertain_moon
from moongt_edge.planning import profiles
from moongt_sim.physics import sources
from moongt_sim.physics.antenna import Antenna
from moongt_sim.settings import Settings, Sky
from tests.sim.bench import STILL

NIGHT = datetime(2026, 3, 27, 21, 15, tzinfo=UTC)
NIGHT_S = NIGHT.timestamp()
NOON_S = NIGHT_S - 10 * 3600


def antenna(dish=(), **tables):
    dish = {"gain_drift_db": 0} | dict(dish)
    return Antenna(Settings.model_validate(STILL | {"dish": dish} | tables))


def density(model, source, unix_s, across_deg=0, up_deg=0):
    time = np.array([unix_s])
    az, el = model.apparent(source, time)
    return model.density_mw_hz(time, az + across_deg / np.cos(np.radians(el)), el + up_deg)[0]


def test_the_moon_of_sekuljica_2017():
    model = antenna(sky={"moon_distance_exponent": 0})
    moon = model.disc("moon", datetime(2016, 10, 13, 19, 23, tzinfo=UTC).timestamp())
    assert moon.mean_k == pytest.approx(214.06, abs=0.15)
    assert math.degrees(2 * moon.radius_rad) == pytest.approx(0.549, abs=0.001)
    assert moon.flux_jy(8.1775e9) == pytest.approx(31_700, rel=0.003)


def test_cas_a_follows_baars_1977():
    unix_s = datetime(2016, 10, 19, tzinfo=UTC).timestamp()
    assert sources.cas_a(Sky(), 8.1775e9, unix_s).flux_jy(8.1775e9) == pytest.approx(417, abs=2)


@pytest.mark.parametrize(
    ("source", "dish", "aside_deg"),
    [
        ("moon", {"diameter_m": 0.8, "frequency_hz": 4e9}, 30),
        ("sun", {"diameter_m": 1.2, "frequency_hz": 1.42e9}, 35),
        ("cas-a", {"diameter_m": 7.3, "frequency_hz": 2.25e9}, 10),
    ],
)
def test_a_small_source_gives_the_y_factor_of_the_true_gt(source, dish, aside_deg):
    """The power is never computed from G/T, so the textbook relation is a check on both."""
    model, unix_s = antenna(dish), NIGHT_S if source == "moon" else NOON_S
    truth = model.truth(unix_s, model.apparent(source, np.array([unix_s]))[1][0])
    y = density(model, source, unix_s) / density(model, source, unix_s, aside_deg)
    disc, hertz = model.disc(source, unix_s), dish["frequency_hz"]
    flux = 1e-26 * disc.flux_jy(hertz) * (1 - disc.hidden_k / disc.mean_k)
    gt = 8 * math.pi * 1.380649e-23 * (y - 1) / ((299_792_458 / hertz) ** 2 * flux)
    assert 10 * math.log10(gt) + truth.air_loss_db == pytest.approx(truth.gt_dbk, abs=0.03)


def test_defocus_hides_from_the_y_factor():
    """Šekuljica 2017: the true loss is more than twice what a constant K2 shows."""
    models = antenna(), antenna({"defocus_rad": 2})
    rises = [density(m, "moon", NIGHT_S) - density(m, "moon", NIGHT_S, 5) for m in models]
    gts = [model.truth(NIGHT_S, 55).gt_dbk for model in models]
    assert 2 < (gts[0] - gts[1]) / (10 * math.log10(rises[0] / rises[1])) < 4


def test_noise_grows_towards_the_horizon_as_at_matera():
    """Šekuljica 2017 measured K_EA = 0.733 on this dish."""
    truth = antenna().truth(NIGHT_S, 45)
    assert 10 ** ((truth.gt_ref_dbk - truth.gt_dbk) / 10) == pytest.approx(0.733, abs=0.04)


def test_a_pointing_error_moves_the_peak_the_other_way():
    crooked = antenna({"pointing_az_deg": 0.1, "pointing_el_deg": -0.05})
    found = density(crooked, "moon", NIGHT_S, -0.1 + 0.27, 0.05)
    assert found == pytest.approx(density(antenna(), "moon", NIGHT_S, 0.27), rel=2e-3, abs=0)


def test_the_hot_spot_lies_west_while_the_moon_waxes():
    model = antenna(sky={"moon_hot_spot": True})
    west = model.ephemeris.lunar_west_rad(NIGHT_S)
    sides = [
        density(model, "moon", NIGHT_S, s * math.cos(west), s * math.sin(west))
        for s in (0.15, -0.15)
    ]
    assert 1.02 < sides[0] / sides[1] < 1.08


def test_degradation_comes_as_a_step_or_a_ramp():
    step = {"at_utc": NIGHT, "receiver_k": 20}
    ramp = {"at_utc": NIGHT, "over_days": 10, "defocus_rad": 2, "pointing_el_deg": 0.1}
    model = antenna(degrade=[step, ramp])
    before, after, halfway, end, later = (
        model.truth(NIGHT_S + 86400 * days, 45) for days in (-0.01, 0, 5, 10, 50)
    )
    assert after.system_k - before.system_k == pytest.approx(20)
    assert before.gain_dbi == after.gain_dbi > halfway.gain_dbi > end.gain_dbi == later.gain_dbi
    assert halfway.pointing_el_deg == pytest.approx(0.05)


def parked_db(model, seconds, step_s=2.0):
    times = NIGHT_S + np.arange(0, seconds, step_s)
    return 10 * np.log10(model.density_mw_hz(times, 0 * times + 90, 0 * times + 60))


def test_bursts_come_at_the_rate_asked():
    extra_db = parked_db(antenna({"bursts_per_hour": 60}), 7200) - parked_db(antenna(), 7200)
    assert np.count_nonzero(extra_db) == pytest.approx(120, abs=35)


def test_gain_drifts_slowly_by_the_amount_asked():
    def drift_db(*span):
        return parked_db(antenna({"gain_drift_db": 0.1}), *span) - parked_db(antenna(), *span)

    assert drift_db(2e5, 600).std() == pytest.approx(0.1, rel=0.25)
    assert np.diff(drift_db(3600, 5)).std() < 0.01


def powers(observation, kind):
    return np.array([r.power_dbm for r in observation.readings if r.kind == kind])


@pytest.mark.parametrize(
    ("diameter_m", "frequency_hz"), [(0.8, 10.83e9), (13, 1e9), (11.28, 8.2e9), (13, 30e9)]
)
def test_the_harness_observes_across_sizes_and_bands(diameter_m, frequency_hz):
    dish = {"diameter_m": diameter_m, "frequency_hz": frequency_hz}
    station = SimulatedStation(dish=dish, climate=UNSETTLED_CLIMATE, sky=uncertain_moon(1))
    times = station.moon_times(NIGHT, 2)
    assert 6 <= len(times) <= 12
    assert min(np.diff(times)) >= timedelta(minutes=30)
    observation, truth = station.observe(times[0])
    assert powers(observation, "on").min() > powers(observation, "off").max()
    assert powers(observation, "ref").min() > powers(observation, "off").max()
    assert 13 <= powers(observation, "scan_el").argmax() <= 27
    assert truth.gt_dbk > truth.gt_ref_dbk


def test_the_harness_repeats_itself_and_its_noise_follows_the_radiometer_equation():
    station = SimulatedStation()
    assert station.observe(NIGHT) == SimulatedStation().observe(NIGHT)
    first, second = (station.observe(NIGHT, scan_points=400, noise_seed=n)[0] for n in (1, 2))
    scatter_db = np.std(powers(first, "scan_az") - powers(second, "scan_az")) / math.sqrt(2)
    assert scatter_db == pytest.approx(4.343 / math.sqrt(1e6 * 0.3), rel=0.12)


def test_the_harness_takes_the_readings_of_the_agents_fast_profile():
    fast = profiles.PROFILES["fast"]
    steps = [*profiles.cuts(fast, 1), *profiles.sets(fast, [(5, 0)])]
    steps += profiles.closing_reference(fast)
    readings = SimulatedStation().observe(NIGHT)[0].readings
    assert [(r.kind, r.integration_s) for r in readings] == [step[:2] for step in steps]
