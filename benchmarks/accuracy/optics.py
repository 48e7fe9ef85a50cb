"""A reflector's far field, by brute force. It shares no code or method with the fit.

The fit multiplies transfer functions. Here the field is summed over the aperture for a map of the
sky, and the map is summed over the source. Angles are in λ/D.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

_CELLS = 128
_MAP_STEP = 0.125


@dataclass(frozen=True)
class Aperture:
    """Phase errors are in radians at the rim, and lengths are shares of the diameter."""

    taper_db: float = 10
    shaped: bool = False
    """Evenly lit nearly to the rim, as in a shaped dual reflector."""
    blockage: float = 0.1
    struts: int = 4
    strut_width: float = 0.012
    strut_angle: float = np.pi / 4
    defocus: float = 0
    astigmatism: float = 0
    astigmatism_angle: float = 0
    coma: float = 0
    coma_angle: float = 0
    spherical: float = 0
    trefoil: float = 0
    panels: float = 0
    """The rms of random errors, correlated over about a tenth of the diameter."""
    seed: int = 0


class FarField:
    """Gain out to `reach`, as a share of that of an ideal aperture."""

    def __init__(self, aperture, reach):
        self._middle = int(reach / _MAP_STEP) + 8
        angles = np.arange(-self._middle, self._middle + 1) * _MAP_STEP
        cells = (np.arange(_CELLS) + 0.5) / _CELLS * 2 - 1
        waves = np.exp(1j * np.pi * np.outer(angles, cells))
        field, incident = _field(aperture, *np.meshgrid(cells, cells, indexing="ij"))
        gain = np.abs(waves @ field @ waves.T) ** 2 / (incident * np.pi * _CELLS**2 / 4)
        self._spline = ndimage.spline_filter(gain)

        top = angles[np.array(np.unravel_index(gain.argmax(), gain.shape))]
        nearby = np.mgrid[-0.1:0.1:41j, -0.1:0.1:41j].reshape(2, -1) + top[:, None]
        self._peak_at = nearby[:, self._interpolate(*nearby).argmax()]
        self.peak = float(self.gain(np.zeros(1), np.zeros(1))[0])

    def gain(self, x, y):
        """At offsets from the peak."""
        return self._interpolate(x + self._peak_at[0], y + self._peak_at[1])

    def hpbw(self):
        """The mean of the widths along x and y."""
        line = np.linspace(-3, 3, 3001)
        cuts = np.array([self.gain(line, 0 * line), self.gain(0 * line, line)])
        return float(np.mean(cuts > self.peak / 2) * 6)

    def on_disc(self, radius, x, y, *, limb=0.0, tilt=0.0):
        """Mean gain over a disc at offsets x, y. Its brightness is cos^limb γ × (1 + tilt x)."""
        places, weights = np.polynomial.legendre.leggauss(8 + int(3 * radius))
        gamma = (places + 1) * np.pi / 4
        turn = np.linspace(0, 2 * np.pi, 12 + int(9 * radius), endpoint=False)
        across, up = np.outer(np.sin(gamma), np.cos(turn)), np.outer(np.sin(gamma), np.sin(turn))
        rings = weights * np.sin(gamma) * np.cos(gamma) ** (1 + limb)
        flux = (rings[:, None] * (1 + tilt * across)).ravel()
        gain = self.gain(x[:, None] + radius * across.ravel(), y[:, None] + radius * up.ravel())
        return gain @ flux / flux.sum()

    def _interpolate(self, x, y):
        index = np.array([x, y]) / _MAP_STEP + self._middle
        return ndimage.map_coordinates(self._spline, index, prefilter=False)


def _field(aperture, x, y):
    """The field in each cell, and the power that falls on the dish."""
    r, angle = np.hypot(x, y), np.arctan2(y, x)
    rim = 10 ** (-aperture.taper_db / 20)
    lit = (1 - (1 - rim) * r ** (10 if aperture.shaped else 2)) * (r <= 1)
    clear = 1.0 * (r >= aperture.blockage)
    for strut in range(aperture.struts):
        turn = angle - aperture.strut_angle - 2 * np.pi * strut / aperture.struts
        cells_away = (r * np.abs(np.sin(turn)) - aperture.strut_width) * _CELLS / 2
        clear *= np.where(np.cos(turn) > 0, np.clip(cells_away + 0.5, 0, 1), 1)

    bumps = np.random.default_rng(aperture.seed).normal(size=r.shape)
    bumps = ndimage.gaussian_filter(bumps, _CELLS / 20)
    phase = (
        aperture.defocus * r**2
        + aperture.astigmatism * r**2 * np.cos(2 * (angle - aperture.astigmatism_angle))
        + aperture.coma * r**3 * np.cos(angle - aperture.coma_angle)
        + aperture.spherical * r**4
        + aperture.trefoil * r**3 * np.cos(3 * angle + aperture.seed)
        + aperture.panels * bumps / bumps.std()
    )
    return lit * clear * np.exp(1j * phase), np.sum(lit**2)
