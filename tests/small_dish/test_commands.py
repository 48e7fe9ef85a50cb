"""`moongt small-dish`, on the files of the simulated two months and on the papers' figures."""

import runpy

import pytest

from moongt_cloud import api
from tests.files.command import ROOT, refusal, result, run
from tests.files.test_noaa import TEXT as NOAA_TEXT

SITE = "--lat 47.34 --lon 8.11"


@pytest.fixture(scope="module")
def two_months(tmp_path_factory):
    folder = tmp_path_factory.mktemp("two-months")
    return folder, *runpy.run_path(str(ROOT / "examples" / "small_dish.py"))["run"](folder)


def test_two_months_on_an_80_cm_dish_recover_the_simulated_moon(two_months):
    folder, measured, truth = two_months
    # The stated errors are one standard deviation, and must be small enough to mean something.
    assert abs(measured.mean_k - truth.mean_k) < 2 * measured.mean_error_k < 14
    assert abs(measured.amplitude_k - truth.amplitude_k) < 2 * measured.amplitude_error_k < 3
    assert abs(measured.lag_deg - truth.lag_deg) < 2 * measured.lag_error_deg < 10

    sun, moon, hours = folder / "sun_transit.csv", folder / "moon_switched.csv", folder / "k.csv"
    zenith_db = api.zenith_loss_db(10.83e9, api.Air.standard(470))
    transit = result("small-dish transit", sun, SITE, "--plot", folder / "transit.svg")
    assert transit["hpbw_deg"] == pytest.approx(65 * 0.02768 / 0.8, rel=0.03)
    result(
        *("small-dish switched", moon, SITE, f"--slope-mv-db 25 --zenith-loss-db {zenith_db}"),
        *("--sun-transit", sun, "--flux-sfu 330 --freq-ghz 10.83"),
        *("--output", hours, "--plot", folder / "switched.png"),
    )
    month = result(
        *("small-dish lunation", hours, "--freq-ghz 10.83 --plot", folder / "month.svg"),
        f"--calibration-elevation-deg {transit['elevation_deg']}",
    )
    for key in ("mean_k", "amplitude_k", "lag_deg"):
        assert month[key] == pytest.approx(getattr(measured, key), abs=0.01)
    assert "Daywitt 1984" in (folder / "month.svg").read_text()
    assert "cold sky" in (folder / "transit.svg").read_text()
    assert (folder / "switched.png").read_bytes().startswith(b"\x89PNG")


@pytest.fixture
def hour(tmp_path):
    rows = (
        f"2001-02-16 05:{s // 60:02}:{s % 60:02},{'on,1.504925' if s // 90 % 2 else 'off,1.5'}\n"
        for s in range(0, 3600, 4)
    )
    (tmp_path / "hour.csv").write_text("UT,kind,Detector [V]\n" + "".join(rows))
    return tmp_path / "hour.csv"


def test_monsteins_hour_from_a_record_and_from_its_rise(hour):
    dish = f"{SITE} --tsys-k 94 --hpbw-deg 2.68 --solid-angle-deg2 9.212 --zenith-loss-db 0.22"
    (row,) = result("small-dish switched", hour, dish, "--slope-mv-db 25")["hours"]
    assert (row["rise_db"], row["antenna_k"]) == pytest.approx((0.197, 4.36), rel=1e-3)
    alone = result("small-dish moon --moon-db 0.197 --time 2001-02-16T05:30", dish)
    assert alone["disc_k"] == pytest.approx(row["disc_k"], abs=0.01)
    assert 192 < alone["disc_k"] < 246


def test_switched_refuses(hour):
    command = ("small-dish switched", hour, "--slope-mv-db 25")
    assert "--slope-mv-db" in refusal(*command[:2])
    assert "sign of a detector's slope" in refusal(*command, "--slope-mv-db -25")
    assert "--hpbw-deg" in refusal(*command, SITE, "--tsys-k 94")
    assert "below the horizon" in refusal(*command, "--lat 47 --lon 150 --tsys-k 94 --hpbw-deg 3")
    before = hour.read_text()
    assert "overwrite" in refusal(*command, "--output", hour)
    assert hour.read_text() == before


def test_battaglias_calibration():
    sun = "--sun-db 11.97 --flux-sfu 92.96"
    flux_sfu = result("small-dish moon --moon-db 0.11", sun)["flux_sfu"]
    assert flux_sfu == pytest.approx(92.96 * 0.02565 / 14.74, rel=1e-3)
    found = result("small-dish moon --moon-db 0.11 --diameter-m 5 --efficiency 0.518", sun)
    assert (found["system_k"], found["antenna_k"]) == pytest.approx((232.3, 5.96), rel=1e-3)


def test_tsys_is_the_mean_of_the_ways_given():
    ways = "--noise-figure-db 0.9 --ground-db 5.5 --air-loss-db 0.22 --cover-loss-db 0.1"
    found = result("small-dish tsys", ways)
    assert found["system_k"] == (found["from_noise_figure_k"] + found["from_ground_k"]) / 2
    assert "From the noise figure 89.2 K" in run("small-dish tsys", ways)[1]
    assert "at least one" in refusal("small-dish tsys")


def test_an_attenuators_steps(tmp_path):
    (tmp_path / "steps").write_text("Attenuation [dB];Detector [mV]\n0;1800\n-10;1550\n-20;1300\n")
    found = result("small-dish attenuator", tmp_path / "steps", "--cold-sky-v 1.5")
    assert (found["slope_mv_db"], found["rise_db"]) == pytest.approx((25, 12))


def test_the_suns_flux(tmp_path):
    (tmp_path / "noaa").write_text(NOAA_TEXT)
    options = "--time 2016-09-28T12:00 --freq-ghz 8.8"
    found = result("small-dish sun-flux", tmp_path / "noaa", options)
    assert found["flux_sfu"] == pytest.approx(255)
