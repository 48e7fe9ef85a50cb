import math
from datetime import timedelta

import pytest

from moongt_cloud.alerts.detection.detector import Detector
from moongt_cloud.alerts.detection.diagnosis import diagnose
from moongt_cloud.alerts.detection.sample import sample_of
from tests.alerts.series import a_result, at

PER_DAY = 4
STATIONS = ["a", "b", "c", "d", "e"]


def feed(detector, indices, station="a", keys_at=lambda index: {}, **keys):
    """The index at which the detector trips, or None."""
    for index in indices:
        detector.add(sample_of(a_result(index, station, **keys | keys_at(index))), 0.3)
        if detector.trip:
            return index
    return None


def settled(station="a", count=200, **keys):
    detector = Detector()
    assert feed(detector, range(count), station, **keys) is None
    return detector


@pytest.mark.parametrize("station", STATIONS)
@pytest.mark.parametrize(("learnt", "step_db", "within"), [(200, 0.3, 5), (200, 1, 2), (8, 1, 2)])
def test_steps_are_caught_quickly(station, learnt, step_db, within):
    detector = settled(station, learnt)
    assert feed(detector, range(learnt, learnt + within), station, noise=step_db) is not None
    assert at(learnt - 1) <= detector.trip.onset_utc <= at(learnt + 1)


def test_one_wild_result_raises_nothing_and_does_not_widen_the_limits():
    def wild(index):
        return {"noise": 5 * (index in (3, 30))}

    detector = settled(count=60, keys_at=wild)
    assert feed(detector, range(60, 65), noise=0.4) is not None


@pytest.mark.parametrize("days_to_half_a_db", [90, 1000])
def test_a_drift_is_not_absorbed_however_slow(days_to_half_a_db):
    def drift(index):
        return {"surface": 0.5 * (index - 200) / (PER_DAY * days_to_half_a_db)}

    index = feed(settled(), range(200, 200 + PER_DAY * days_to_half_a_db), keys_at=drift)
    assert drift(index)["surface"] < 0.4


def test_a_drift_that_starts_with_the_baseline_is_not_learnt_away():
    def drift(index):
        return {"surface": 0.5 * index / (PER_DAY * 90)}

    assert drift(feed(Detector(), range(PER_DAY * 90), keys_at=drift))["surface"] < 0.4


def test_a_fall_from_a_lasting_improvement_is_stated_as_a_loss():
    detector = settled()
    assert feed(detector, range(200, 1200), surface=-0.5) is None
    assert feed(detector, range(1200, 1205), surface=-0.1) is not None
    assert detector.run_below_baseline_db == pytest.approx(0.4, abs=0.1)


def test_the_moons_yearly_swing_is_tolerated_and_a_step_still_shows_at_its_peak():
    def season(index):
        day = at(index).timetuple().tm_yday
        return {"surface": -0.109 * math.cos(2 * math.pi * (day - 3) / 365)}

    detector, summer, winter = Detector(), 120 * PER_DAY, (310 + 365) * PER_DAY
    assert feed(detector, range(summer, winter), keys_at=season) is None
    assert feed(detector, range(winter, winter + 5), keys_at=season, noise=0.3) is not None


def test_a_dependence_on_elevation_is_learnt():
    def sagging(index):
        elevation_deg = 25 + 50 * abs(math.sin(index / 35))
        return {
            "elevation_deg": elevation_deg,
            "surface": 0.3 / math.sin(math.radians(elevation_deg)),
        }

    assert feed(Detector(), range(30, 1000), keys_at=sagging) is None


def test_a_noisy_station_gets_wider_limits_even_if_it_claims_otherwise():
    detector = settled(count=2000, sigma=0.25, clear_repeatability_db=0.02)
    assert feed(detector, range(2000, 2006), sigma=0.25, noise=1.2) is not None


def test_a_cloudy_spell_that_cannot_be_measured_raises_nothing_but_a_large_loss_does():
    blind = {"sky_contrast_db": None, "clear_repeatability_db": 0.4}
    detector = settled(count=40, **blind)
    assert feed(detector, range(40, 70), noise=0.6, **blind) is None
    assert feed(detector, range(70, 74), noise=1.6, **blind) is not None


def test_the_state_stays_small_at_any_cadence():
    def hourly(index):
        return {"time_utc": at(0) + timedelta(hours=index)}

    detector = settled(count=900, keys_at=hourly)
    assert detector.frozen
    assert len(detector.learnt) + len(detector.recent) + len(detector.run) < 140


def tripped(**keys):
    detector = settled(count=40)
    assert feed(detector, range(40, 46), **keys) is not None
    return detector


@pytest.mark.parametrize(
    ("loss", "cause", "local"),
    [
        ("noise", "receiver_noise", True),
        ("focus", "focus_or_surface", True),
        ("surface", "focus_or_surface", False),
        ("pointing", "pointing", True),
    ],
)
def test_each_kind_of_loss_is_named(loss, cause, local):
    diagnosis = diagnose(tripped(**{loss: 0.6}))
    assert (diagnosis.cause, diagnosis.local) == (cause, local)


def test_noise_that_comes_with_bursts_is_interference():
    assert diagnose(tripped(noise=0.6), interfered_share=0.5).cause == "interference"


def test_flicker_is_caught_and_named_although_it_blurs_the_results():
    detector = settled(count=40)
    assert feed(detector, range(40, 43), noise=0.3, sigma=0.4, scan_scatter_db=0.2) is not None
    assert diagnose(detector).cause == "interference"
    assert detector.run_loss_db == pytest.approx(0.3, abs=0.1)


def test_a_narrower_bandwidth_is_not_taken_for_a_transmitter():
    assert feed(settled(count=40), range(40, 200), scan_scatter_db=0.08) is None


def test_more_gain_or_bandwidth_is_not_taken_for_noise():
    assert diagnose(tripped(surface=0.6, clear_off_dbm=-50)).cause == "focus_or_surface"


def test_an_amplifier_that_loses_gain_is_still_a_noisy_receiver():
    assert diagnose(tripped(noise=1, clear_off_dbm=-60)).cause == "receiver_noise"


def test_more_gain_in_the_cold_is_not_taken_for_noise():
    def weather(index):
        temperature_c = 20 + 4 * math.sin(index) - 20 * (index >= 40)
        return {"temperature_c": temperature_c, "clear_off_dbm": -55 - 0.03 * temperature_c}

    detector = settled(count=40, keys_at=weather)
    feed(detector, range(40, 46), keys_at=weather, surface=0.6)
    assert diagnose(detector).cause == "focus_or_surface"


def test_without_evidence_the_cause_is_unknown():
    diagnosis = diagnose(tripped(noise=0.6, clear_off_dbm=None, sky_contrast_db=None))
    assert diagnosis.cause == "unknown"
    assert "system noise not measured" in diagnosis.evidence
