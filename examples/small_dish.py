"""Monstein's experiment, simulated: an 80 cm dish at 10.83 GHz follows the Moon for two months.

    python examples/small_dish.py FOLDER

The simulator writes two synthetic logs into the folder: a transit of the Sun as rtl_power would log
it, and an hour of beam switching each night as a log detector's volts. moongt then works out the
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
BEAM_EFFICIENCY = 0.7
"""A guess. It all but cancels, since the Sun and the Moon are seen through the same beam."""
UNMEASURED_PCT = 1.0
"""An allowance for the weather on the day of the calibration, and for the Sun's size."""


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
    """The hour around each culmination, 90 s on and 90 s off, unless the Sun is near."""
    grid_s = START_S + np.arange(0, DAYS * 86_400, 1800.0)
    height = api.track(api.Source.MOON, SITE, grid_s).elevation_deg
    highest_s = grid_s[1:-1][(height[1:-1] > height[:-2]) & (height[1:-1] >= height[2:])]
    with path.open("w") as file:
        print("time_utc,kind,volts", file=file)
        for middle_s in highest_s[np.abs(api.lunar_phase_deg(SITE, highest_s) - 180) < 150]:
            time_s = middle_s + np.arange(-1800, 1800, 10.0)
            on = time_s // 90 % 2 == 0
            azimuth, elevation = antenna.apparent("moon", time_s)
            azimuth += np.where(on, 0, 6 / np.cos(np.radians(elevation)))
            volts = 0.025 * (84 + read_db(antenna, random, time_s, azimuth, elevation))
            for time, is_on, reading in zip(time_s, on, volts, strict=True):
                stamp = f"{datetime.fromtimestamp(time, UTC):%Y-%m-%dT%H:%M:%SZ}"
                print(f"{stamp},{'on' if is_on else 'off'},{reading:.4f}", file=file)


def calibrate_on_the_sun(path):
    """The calibration, and its error in per cent."""
    log = api.read_series(path)
    transit = api.fit_transit(log.time_s, log.power_db)
    sun = api.track(api.Source.SUN, SITE, transit.peak_time_s)
    sun_deg = api.sun_radio_diameter_deg(FREQUENCY_HZ, sun.diameter_deg[0])
    speed_deg_s = api.drift_deg_s(api.Source.SUN, SITE, transit.peak_time_s)
    beam = api.beam_from_transit(transit, speed_deg_s, sun_deg)
    zenith_db = api.zenith_loss_db(FREQUENCY_HZ, api.Air.standard(SITE.altitude_m))
    system_k = api.system_temperature_from_sun_k(
        transit.rise_db,
        SUN_SFU,
        DIAMETER_M,
        beam.aperture_efficiency(DIAMETER_M, FREQUENCY_HZ, BEAM_EFFICIENCY),
        loss_db=zenith_db * api.air_mass(sun.elevation_deg[0])
        + 10 * np.log10(api.gaussian_k2(sun_deg, beam.hpbw_deg)),
    )
    calibration = api.Calibration(
        system_k=system_k,
        beam_solid_angle_deg2=beam.solid_angle_deg2 / BEAM_EFFICIENCY,
        hpbw_deg=beam.hpbw_deg,
        zenith_loss_db=zenith_db,
        system_elevation_deg=sun.elevation_deg[0],
    )
    rise_error_pct = 100 * (10 ** (transit.error_db / 10) - 1) / (1 - 10 ** (-transit.rise_db / 10))
    return calibration, np.hypot(rise_error_pct, UNMEASURED_PCT)


def run(folder, seed=0):
    """The lunation as measured, and the same fit to the simulator's true temperatures."""
    antenna, random = simulated_dish(seed), np.random.default_rng(seed)
    folder.mkdir(parents=True, exist_ok=True)
    write_sun_transit(antenna, random, folder / "sun_transit.csv")
    write_moon_nights(antenna, random, folder / "moon_switched.csv")

    calibration, error_pct = calibrate_on_the_sun(folder / "sun_transit.csv")
    log = api.read_series(folder / "moon_switched.csv", slope_mv_db=25)
    rises, _ = api.hourly_rises(log.time_s, log.power_db, log.on_source)
    nights = api.disc_temperatures(rises, SITE, calibration)
    phase_deg = [night.phase_deg for night in nights]
    measured = api.fit_lunation(phase_deg, [n.disc_k for n in nights], scale_error_pct=error_pct)
    api.plot_lunation(measured, FREQUENCY_HZ, folder / "lunation.png")
    true_k = [antenna.disc("moon", night.time_s).mean_k for night in nights]
    return measured, api.fit_lunation(phase_deg, true_k)


if __name__ == "__main__":
    measured, truth = run(Path(sys.argv[1] if len(sys.argv) > 1 else "small-dish"))
    print(f"{'':12}{'measured':>16}{'simulated':>12}")
    for name, value, error, true in (
        ("mean (K)", measured.mean_k, measured.mean_error_k, truth.mean_k),
        ("swing (K)", measured.amplitude_k, measured.amplitude_error_k, truth.amplitude_k),
        ("lag (°)", measured.lag_deg, measured.lag_error_deg, truth.lag_deg),
    ):
        print(f"{name:12}{value:10.1f} ± {error:3.1f}{true:12.1f}")
