from datetime import UTC, datetime

import numpy as np
import pytest

from moongt_cloud.files.series import read_series
from moongt_schemas.errors import InputError
from moongt_sim.physics.antenna import Antenna
from moongt_sim.settings import Settings
from tests.files.command import result

PEAK_S = datetime(2016, 10, 13, 20, tzinfo=UTC).timestamp()


def log(time_s, spectra_db, hops=1):
    """The lines that rtl_power would write."""
    lines = []
    for time, spectrum in zip(time_s, spectra_db, strict=True):
        for hop, bins in enumerate(np.split(spectrum, hops)):
            low_hz = 750_000_000 + hop * 2_000_000
            start = f"{datetime.fromtimestamp(time, UTC):%Y-%m-%d, %H:%M:%S}, {low_hz}"
            powers = ", ".join(f"{power:.2f}" for power in bins)
            lines.append(f"{start}, {low_hz + 2_000_000}, 125000.00, 4096, {powers}\n")
    return lines


TIME_S = PEAK_S + 10 * np.arange(40)
LEVEL_DB = np.linspace(-40, -36.1, 40)
FLAT_DB = np.repeat(LEVEL_DB[:, None], 32, axis=1)


@pytest.mark.parametrize("hops", [1, 2])
def test_bins_are_averaged_as_powers(save, hops):
    found = read_series(save("".join(log(TIME_S, FLAT_DB + np.tile([-1, 1], 16), hops))))
    assert list(found.time_s) == list(TIME_S)
    assert found.power_db == pytest.approx(LEVEL_DB + 10 * np.log10((10**0.1 + 10**-0.1) / 2))
    assert any("local time" in note for note in found.notes)


def test_carriers_bursts_and_empty_bins_are_left_out(save):
    spectra_db = FLAT_DB.copy()
    spectra_db[:, 5] += 20
    spectra_db[12:15, 20] += 15
    spectra_db[:, 16] = np.nan
    found = read_series(save("".join(log(TIME_S, spectra_db)).replace("nan", "-1.#J")))
    assert found.power_db == pytest.approx(LEVEL_DB)
    assert "Left out 2 of 31 frequency bins as interference." in found.notes


@pytest.mark.parametrize("lost", [3, 30, 270, 300])
def test_a_log_cut_off_in_its_last_sweep_loses_only_that(save, lost):
    found = read_series(save("".join(log(TIME_S, FLAT_DB, hops=2))[:-lost]))
    assert found.power_db == pytest.approx(LEVEL_DB[:-1])


def test_a_log_that_went_through_a_spreadsheet(save):
    text = "".join(log(TIME_S, FLAT_DB)).replace(", ", ";").replace(".", ",")
    found = read_series(save(text.replace("2016-10-13", "13.10.2016").encode("utf-16")))
    assert (list(found.time_s), found.power_db) == (list(TIME_S), pytest.approx(LEVEL_DB))


def test_a_damaged_log_is_refused(save):
    lines = log(TIME_S, FLAT_DB)
    for cause, damaged in {
        "row 3: not a whole": [*lines[:2], lines[2][:30] + "\n", *lines[3:]],
        "row 2: '-39.9x' is not": [lines[0], lines[1].replace("-39.90", "-39.9x"), *lines[2:]],
        "row 41: the frequency range": lines + log(TIME_S[:9], FLAT_DB[:9, :16]),
    }.items():
        with pytest.raises(InputError, match=cause):
            read_series(save("".join(damaged)))


@pytest.mark.parametrize(
    ("diameter_m", "freq_ghz", "reach_s"), [(11.28, 8.2, 150), (3, 10.4, 900), (1.2, 10.4, 2400)]
)
def test_a_simulated_transit_of_the_moon_gives_the_true_gt(save, diameter_m, freq_ghz, reach_s):
    site = {"latitude_deg": 40.649, "longitude_deg": 16.704, "altitude_m": 537}
    dish = {"diameter_m": diameter_m, "frequency_hz": freq_ghz * 1e9, "gain_drift_db": 0.005}
    antenna = Antenna(Settings.model_validate({"seed": 1, "site": site, "dish": dish}))
    time_s = PEAK_S + np.linspace(-reach_s, reach_s, 301)
    azimuth, elevation = antenna.apparent("moon", np.array([PEAK_S]))
    density = antenna.density_mw_hz(time_s, np.repeat(azimuth, 301), np.repeat(elevation, 301))
    noise_db = np.random.default_rng(0).normal(0, 0.02, (301, 16))
    path = save("".join(log(time_s, 10 * np.log10(density * 1e9)[:, None] + noise_db)))

    options = f"--lat 40.649 --lon 16.704 --freq-ghz {freq_ghz} --diameter-m {diameter_m}"
    found = result("reduce", path, options)
    assert found["gt_dbk"] == pytest.approx(antenna.truth(PEAK_S, elevation[0]).gt_dbk, abs=0.2)
    assert not found["spoiled"]
