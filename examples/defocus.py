"""Šekuljica's finding, simulated: with a constant K2, most of a loss to defocus goes unseen.

    python examples/defocus.py [defocus.png]

The paper's 11.28 m dish observes the Moon further and further out of focus. The power that leaves
the peak of the beam still falls on the Moon, so Y hardly changes. Only a fitted beam sees the loss.
"""

import sys
from datetime import UTC, datetime

import numpy as np
from matplotlib.figure import Figure

from moongt_cloud import api
from moongt_sim.physics.antenna import Antenna
from moongt_sim.settings import Settings

SITE = api.Site(40.649, 16.704, 537)
DIAMETER_M, FREQUENCY_HZ = 11.28, 8.1775e9
START_S = datetime(2016, 10, 13, 19, 23, tzinfo=UTC).timestamp()
DEFOCUS_RAD = np.linspace(0, 3, 13)
LOOKS = 1e6
"""Bandwidth times integration time, which sets the noise of a reading."""


def observe(defocus_rad, random):
    """Two cuts and six pairs on and off the Moon, with the simulator's own truth."""
    dish = {"diameter_m": DIAMETER_M, "frequency_hz": FREQUENCY_HZ, "defocus_rad": defocus_rad}
    antenna = Antenna(Settings.model_validate({"site": vars(SITE), "dish": dish}))
    cut_deg, still = np.linspace(-0.9, 0.9, 61), np.zeros(61)
    across_deg, up_deg = np.r_[cut_deg, still, [0, 5] * 6], np.r_[still, cut_deg, np.zeros(12)]
    time_s = START_S + np.arange(len(up_deg), dtype=float)
    azimuth_deg, elevation_deg = antenna.apparent("moon", time_s)
    azimuth_deg = azimuth_deg + across_deg / np.cos(np.radians(elevation_deg))
    density = antenna.density_mw_hz(time_s, azimuth_deg, elevation_deg + up_deg)
    samples = api.Samples(
        time_s=time_s,
        kind=["scan_az"] * 61 + ["scan_el"] * 61 + ["on", "off"] * 6,
        azimuth_deg=azimuth_deg,
        elevation_deg=api.track(api.Source.MOON, SITE, time_s).elevation_deg + up_deg,
        power_dbm=10 * np.log10(density * random.gamma(LOOKS, size=len(time_s))),
    )
    return samples, antenna.truth(time_s[-6], elevation_deg[-6])


def losses_db():
    """The loss of G/T at each defocus, as it is and as each method sees it."""
    random, rows = np.random.default_rng(1), []
    for defocus_rad in DEFOCUS_RAD:
        samples, truth = observe(defocus_rad, random)
        dish = api.Dish(DIAMETER_M, FREQUENCY_HZ, hpbw_deg=truth.hpbw_deg)
        fitted = api.reduce(samples, SITE, dish)
        constant = api.reduce(samples, SITE, dish, options=api.Options(k2=6.35))
        rows.append([truth.gt_dbk, fitted.gt_dbk, fitted.published.gt_dbk, constant.gt_dbk])
    names = ("true", "fitted", "eq. 9", "constant K2")
    return dict(zip(names, (rows[0] - np.array(rows)).T, strict=True))


def plot(losses, path):
    figure = Figure(figsize=(7, 4.2), dpi=110, layout="constrained")
    axes = figure.subplots()
    for (name, loss_db), style in zip(losses.items(), ("k-", "o", "s--", "^--"), strict=True):
        axes.plot(DEFOCUS_RAD, loss_db, style, label=name)
    axes.set(xlabel="Defocus at the rim (rad)", ylabel="Loss of G/T (dB)")
    axes.set_title("A simulated 11.28 m dish at 8.1775 GHz, on the Moon")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path)


if __name__ == "__main__":
    losses = losses_db()
    plot(losses, sys.argv[1] if len(sys.argv) > 1 else "defocus.png")
    print("defocus, rad", *(f"{name:>12}" for name in losses))
    for row in zip(DEFOCUS_RAD, *losses.values(), strict=True):
        print(*(f"{value:12.2f}" for value in row))
