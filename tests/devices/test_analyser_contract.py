"""What holds for every analyser driver, against the simulator's firmware."""

import math
import statistics

import pytest

from harness.processes import free_port
from moongt_edge.devices.interfaces import DeviceError, MeasurementPlan, Position
from tests.devices.rigs import (
    BRIEF_S,
    IF_HZ,
    PLAN,
    SCPI_FAMILIES,
    SERIAL_FAMILIES,
    analyser_at,
    eventually,
    rotator_at,
    simulated_analyser,
)

FAMILIES = [*SCPI_FAMILIES, *SERIAL_FAMILIES]
every_family = pytest.mark.parametrize("family", FAMILIES)


def point(sim, aside_deg):
    """At the Moon or beside it."""
    rotator = rotator_at(sim.rotator, "rotctld")
    for wait_s in (60, 5):
        az_deg, el_deg = sim.where("moon")
        rotator.move_to(Position(az_deg + aside_deg, el_deg))
        sim.sleep(wait_s)
    rotator.close()


def y_factor_db(family, tmp_path):
    with simulated_analyser(family, tmp_path, attenuation_db=0) as (sim, analyser):
        analyser.configure(MeasurementPlan(rbw_hz=300e3, averages=50 if "tiny" in family else 1))
        powers_dbm = []
        for aside_deg in (0, 8):
            point(sim, aside_deg)
            powers_dbm.append(analyser.measure(1).power_dbm)
        return powers_dbm[0] - powers_dbm[1]


@pytest.fixture(scope="module")
def reference_y_db(tmp_path_factory):
    return y_factor_db("xseries", tmp_path_factory.mktemp("reference"))


@every_family
def test_all_see_the_moon_alike(family, tmp_path, reference_y_db):
    assert reference_y_db > 3
    # A tinySA takes only some 15,000 looks at the noise here, good for 0.05 dB in Y.
    tolerance_db = 0.2 if "tiny" in family else 0.05
    assert y_factor_db(family, tmp_path) == pytest.approx(reference_y_db, abs=tolerance_db)


def test_a_tinysa_grows_steadier_with_the_integration_time(tmp_path):
    with simulated_analyser("tinysa", tmp_path) as (_, analyser):
        analyser.configure(PLAN)
        powers_dbm = [analyser.measure(1).power_dbm for _ in range(20)]
    # Ten sweeps of 290 looks give 0.08 dB, and one sweep would give 0.25 dB.
    assert statistics.stdev(powers_dbm) < 0.13


@every_family
def test_settings_come_from_the_instrument(family, tmp_path):
    with simulated_analyser(family, tmp_path, floor_dbm=-88.5) as (_, analyser):
        identity = analyser.open()
        found = analyser.configure(PLAN)
        assert (found.identity, found.floor_dbm) == (identity, -88.5)
        assert found.power_averaging == (family != "fluke45")
        expected = (None, None, None) if family == "fluke45" else (IF_HZ, 300e3, 10)
        assert (found.tuned_hz, found.rbw_hz, found.attenuation_db) == expected


@every_family
@pytest.mark.parametrize("averages", [1, 10])
def test_a_sample_takes_its_integration_time(family, averages, tmp_path):
    with simulated_analyser(family, tmp_path) as (sim, analyser):
        analyser.configure(MeasurementPlan(rbw_hz=100e3, vbw_hz=10, averages=averages))
        for integration_s in (1, 2.4):
            start_s = sim.now()
            sample = analyser.measure(integration_s)
            assert sim.now() - start_s == pytest.approx(integration_s, rel=0.02)
            assert math.isfinite(sample.power_dbm)
            assert not sample.overloaded


@every_family
def test_the_same_power_is_read_after_a_lost_link(family, tmp_path):
    with simulated_analyser(family, tmp_path, timeout_s=BRIEF_S) as (sim, analyser):
        eventually(lambda: analyser.configure(MeasurementPlan(rbw_hz=300e3, averages=10)))
        before_dbm = eventually(lambda: analyser.measure(1)).power_dbm
        sim.fault("analyser_drop")
        with pytest.raises(DeviceError):
            analyser.measure(0.2)
        after_dbm = eventually(lambda: analyser.measure(1)).power_dbm
        assert after_dbm == pytest.approx(before_dbm, abs=0.5)


@every_family
def test_a_silent_instrument_is_an_error_until_it_is_back(family, tmp_path):
    with simulated_analyser(family, tmp_path, timeout_s=BRIEF_S) as (sim, analyser):
        eventually(lambda: analyser.configure(PLAN))
        sim.fault("analyser_hang")
        with pytest.raises(DeviceError, match="answer"):
            analyser.measure(0.2)
        sim.clear("analyser_hang")
        assert -70 < eventually(lambda: analyser.measure(0.2)).power_dbm < -20


@every_family
def test_a_reading_that_is_not_a_number_is_never_a_good_sample(family, tmp_path):
    with simulated_analyser(family, tmp_path) as (sim, analyser):
        analyser.configure(PLAN)
        sim.fault("nan")
        if family == "fluke45":
            assert analyser.measure(0.2).overloaded
        else:
            with pytest.raises(DeviceError, match=r"impossible|without noise"):
                analyser.measure(0.2)
        sim.clear("nan")
        assert not analyser.measure(0.2).overloaded


@pytest.mark.parametrize("family", [name for name in FAMILIES if name != "fluke45"])
def test_a_trace_that_has_stopped_changing_is_refused(family, tmp_path):
    timeout = {"timeout_s": BRIEF_S} if family == "rigol_dsa" else {}  # It waits for a new one.
    with simulated_analyser(family, tmp_path, **timeout) as (sim, analyser):
        eventually(lambda: analyser.configure(PLAN))
        eventually(lambda: analyser.measure(0.2))
        sim.fault("stale")
        with pytest.raises(DeviceError, match=r"same trace twice|no answer"):
            analyser.measure(0.2)


@pytest.mark.parametrize("family", [name for name in FAMILIES if name != "fluke45"])
def test_power_above_the_reference_level_is_an_overload(family, tmp_path):
    with simulated_analyser(family, tmp_path, reference_level_dbm=-70) as (_, analyser):
        analyser.configure(PLAN)
        assert analyser.measure(0.2).overloaded


@pytest.mark.parametrize("family", ["xseries", "rohde_schwarz", "fluke45"])
def test_an_overload_that_the_instrument_reports_is_marked(family, tmp_path):
    with simulated_analyser(family, tmp_path) as (sim, analyser):
        analyser.configure(PLAN)
        sim.fault("overload")
        assert analyser.measure(0.2).overloaded


@pytest.mark.parametrize("driver", ["scpi", "tinysa", "fluke45"])
def test_an_absent_instrument_is_a_clear_error_and_needs_no_restoring(driver, tmp_path):
    for address in (f"tcp://127.0.0.1:{free_port()}", str(tmp_path / "ttyACM0")):
        analyser = analyser_at(address, driver, state_dir=tmp_path)
        analyser.restore()
        with pytest.raises(DeviceError, match=address.removeprefix("tcp://")):
            analyser.open()
        with pytest.raises(DeviceError, match="call configure"):
            analyser.measure(1)
        analyser.close()
        analyser.close()
