"""Monstein's experiment, simulated: an 80 cm dish at 10.83 GHz follows the Moon for two months.

    python examples/small_dish.py FOLDER

The simulator writes two synthetic logs into the folder: a transit of the Sun as rtl_power would log
it, and spells of beam switching each day as a log detector's volts. moongt then works out the
Moon's temperature from those files and the Sun's flux, and plots it beside Daywitt's curve.
"""

import sys
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from moongt_cloud import api
from moongt_sim.physics.antenna import Antenna
from moongt_sim.settings import Settings

SITE = api.Site(47.34, 8.11, 470)
DIAMETER_M, FREQUENCY_HZ, SUN_SFU = 0.8, 10.83e9, 330.0
SUN_PEAK_S = datetime(2001, 1, 12, 11, 35, tzinfo=UTC).timestamp()
START_S = datetime(2001, 1, 6, tzinfo=UTC).timestamp()
DAYS = 61
LOOKS = 220e3 * 2
"""Bandwidth times integration time, which sets the noise of a reading."""


def simulated_dish(seed):
    dish = {"diameter_m": DIAMETER_M, "frequency_hz": FREQUENCY_HZ, "receiver_k": 67}
    dish |= {"blockage": 0, "strut_width": 0, "gain_drift_db": 0.1, "bursts_per_hour": 6}
    tables = {"site": vars(SITE), "dish": dish, "sky": {"sun_sfu": SUN_SFU}}
    return Antenna(Settings.model_validate({"seed": seed, **tables}))


def read_db(antenna, random, time_s, azimuth_deg, elevation_deg):
    density = antenna.density_mw_hz(time_s, azimuth_deg, elevation_deg)
    return 10 * np.log10(density * 220e3 * random.gamma(LOOKS, size=len(time_s)) / LOOKS)


def write_sun_transit(antenna, random, path):
    time_s = SUN_PEAK_S + np.arange(-3000, 3000, 10.0)
    parked = [np.repeat(angle, len(time_s)) for angle in antenna.apparent("sun", time_s[300:301])]
    bins_db = np.transpose([read_db(antenna, random, time_s, *parked) for _ in range(4)])
    with path.open("w") as file:
        for time, row in zip(time_s, bins_db, strict=True):
            stamp = f"{datetime.fromtimestamp(time, UTC):%Y-%m-%d, %H:%M:%S}"
            powers = ", ".join(f"{power:.2f}" for power in row)
            print(f"{stamp}, 1080000000, 1080880000, 220000.00, 440000, {powers}", file=file)


def write_moon_nights(antenna, random, path):
    """Half an hour at culmination and another lower down, 90 s on and 90 s off."""
    grid_s = START_S + np.arange(0, DAYS * 86_400, 1800.0)
    height = api.track(api.Source.MOON, SITE, grid_s).elevation_deg
    highest_s = grid_s[1:-1][(height[1:-1] > height[:-2]) & (height[1:-1] >= height[2:])]
    middles_s = np.sort([*highest_s, *highest_s + 3.5 * 3600])
    high = api.track(api.Source.MOON, SITE, middles_s).elevation_deg > 18
    far_from_the_sun = np.abs(api.lunar_phase_deg(SITE, middles_s) - 180) < 150
    with path.open("w") as file:
        print("time_utc,kind,volts", file=file)
        for middle_s in middles_s[high & far_from_the_sun]:
            time_s = middle_s + np.arange(-900, 900, 10.0)
            on = time_s // 90 % 2 == 0
            azimuth, elevation = antenna.apparent("moon", time_s)
            azimuth += np.where(on, 0, 6 / np.cos(np.radians(elevation)))
            volts = 0.025 * (84 + read_db(antenna, random, time_s, azimuth, elevation))
            for time, is_on, reading in zip(time_s, on, volts, strict=True):
                stamp = f"{datetime.fromtimestamp(time, UTC):%Y-%m-%dT%H:%M:%SZ}"
                print(f"{stamp},{'on' if is_on else 'off'},{reading:.4f}", file=file)


def run(folder, seed=0):
    """The lunation as measured, and the same fit to the simulator's true temperatures."""
    antenna, random = simulated_dish(seed), np.random.default_rng(seed)
    folder.mkdir(parents=True, exist_ok=True)
    write_sun_transit(antenna, random, folder / "sun_transit.csv")
    write_moon_nights(antenna, random, folder / "moon_switched.csv")

    log = api.read_series(folder / "sun_transit.csv")
    transit = api.fit_transit(log.time_s, log.power_db)
    losses = api.Losses(api.zenith_loss_db(FREQUENCY_HZ, api.Air.standard(SITE.altitude_m)))
    calibration = api.calibrate_on_sun(transit, SITE, FREQUENCY_HZ, SUN_SFU, losses)

    log = api.read_series(folder / "moon_switched.csv", slope_mv_db=25)
    rises, _ = api.hourly_rises(log.time_s, log.power_db, log.on_source)
    nights = [api.moon_temperature(rise, SITE, calibration) for rise in rises]
    phase_deg, disc_k = [night.phase_deg for night in nights], [night.disc_k for night in nights]
    measured = api.fit_lunation(
        phase_deg,
        disc_k,
        scale_error_pct=calibration.error_pct,
        elevation_deg=[night.elevation_deg for night in nights],
        calibration_elevation_deg=calibration.elevation_deg,
    )
    true_k = [antenna.disc("moon", night.time_s).mean_k for night in nights]
    return measured, api.fit_lunation(phase_deg, true_k)


if __name__ == "__main__":
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "small-dish")
    measured, truth = run(folder)
    api.plot_lunation(measured, FREQUENCY_HZ, folder / "lunation.png")
    print(f"{'':12}{'measured':>16}{'simulated':>12}")
    for name, value, error, true in (
        ("mean (K)", measured.mean_k, measured.mean_error_k, truth.mean_k),
        ("swing (K)", measured.amplitude_k, measured.amplitude_error_k, truth.amplitude_k),
        ("lag (°)", measured.lag_deg, measured.lag_error_deg, truth.lag_deg),
    ):
        print(f"{name:12}{value:10.1f} ± {error:3.1f}{true:12.1f}")
