"""Fits the beam, the pointing and the baseline to a scan."""

from dataclasses import dataclass, replace

import numpy as np

from moongt_cloud.radiometry.beam.library import library
from moongt_cloud.radiometry.beam.model import Dwell, Estimate, Model, Scan
from moongt_cloud.radiometry.beam.noise import (
    TOLERANCE,
    Noise,
    find_bursts,
    judge_noise,
    radiometer_noise,
    rounding_noise,
)
from moongt_cloud.radiometry.beam.posterior import Posterior
from moongt_cloud.radiometry.beam.response import Disc, Response
from moongt_cloud.radiometry.units import Floats, Mask

_MOST_ROUNDS = 12
_SETTLED = 0.01
_FIRST_MISFIT = 0.03
_LEAST_RISE = 1e-6
_FITTED_FREEDOMS = 12


@dataclass(frozen=True, kw_only=True)
class BeamFit:
    beam: Floats
    """Weights of the library's components."""
    posterior: Posterior
    point_rise: Estimate
    """Y − 1 if the source's flux came from a point at the peak of the beam."""
    rise: Estimate
    """Y − 1 at the dwell or, without one, where the scan is strongest."""
    centre: Floats
    centre_error: Floats
    radius: float
    """Of the source."""
    cold_sky: float
    change: float
    """Of the signal from the scan to the dwell, as a share."""
    gain_swing: float
    """The rms of the gain about a steady ramp, as a share."""
    excess: Floats
    """What the source adds to each reading."""
    residual: Floats
    used: Mask
    noise: Noise
    chi2: float


def fit_beam(scan: Scan, disc: Disc, dwell: Dwell | None) -> BeamFit:
    """Relinearise about the pointing, and judge the noise afresh, until both settle."""
    offsets = np.vstack([scan.offsets, dwell.on, dwell.off]) if dwell else scan.offsets
    centre = about = scan.centre
    response = Response(disc, *(offsets - about).T)
    beam = _first_beam(response.components[: len(scan.power)], scan.power)
    model = Model(scan, response, beam, about)
    signal, used = model.signal(), np.ones(len(scan.power), dtype=bool)
    rounding = rounding_noise(scan.power)
    noise = Noise(max(rounding, radiometer_noise(np.log(scan.power))), misfit=_FIRST_MISFIT)

    for round_number in range(_MOST_ROUNDS):
        posterior = model.solve(noise, signal, used, dwell if round_number else None)
        beam, centre = posterior.mean[: len(beam)], model.centre(posterior.mean)
        signal = model.signal(posterior.mean)
        residual = scan.power - signal.power
        was_used, was_misfit = used, noise.misfit
        used = ~find_bursts(residual, signal, noise.radiometer)
        noise = judge_noise(residual[used], signal.where(used), rounding)

        moved = np.hypot(*(centre - about)) > _SETTLED
        settled = not moved and np.array_equal(used, was_used) and noise.misfit > was_misfit / 1.5
        if (round_number and settled) or round_number == _MOST_ROUNDS - 1:
            break
        if moved:
            response, about = Response(disc, *(offsets - centre).T), centre
        model = Model(scan, response, beam, about)

    scores = (residual / replace(noise, misfit=TOLERANCE).sigma(signal))[used]
    return BeamFit(
        beam=beam,
        posterior=posterior,
        point_rise=model.point_rise(posterior, dwell),
        rise=model.rise(posterior, dwell),
        centre=centre,
        centre_error=model.centre_error(posterior),
        radius=disc.radius * (1 + disc.radius_error * posterior.mean[len(beam)]),
        cold_sky=float(1 + posterior.mean[-1]),
        change=float(posterior.mean[-2] * dwell.change) if dwell else 0.0,
        gain_swing=model.gain_swing(posterior.mean),
        excess=model.excess(posterior.mean),
        residual=residual,
        used=used,
        noise=noise,
        chi2=float(scores @ scores / max(len(scores) - _FITTED_FREEDOMS, len(scores) / 2)),
    )


def _first_beam(components: Floats, power: Floats) -> Floats:
    """The library's mean beam, as strong as the readings on the source make it."""
    beam = library().beams.mean(axis=0)
    shape = components @ beam
    on_source = shape >= shape.max() / 2
    rise = max(_LEAST_RISE, float(np.median(power[on_source])) - 1)
    return np.asarray(beam * rise / np.median(shape[on_source]))
