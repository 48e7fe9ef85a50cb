"""The diffraction pattern of a real aperture, and what it collects from a disc.

The power pattern is the Fourier transform of the aperture field's autocorrelation. Convolving it
with a source is therefore a product on that finite grid of baselines, and can be evaluated exactly
at any offset, with no map to interpolate.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import numpy as np

from moongt_sim.physics.arrays import Complexes, Floats
from moongt_sim.physics.sources import LIGHT_M_S, Disc

_CELLS = 64
"""Across the dish. The computed pattern repeats after this many λ/D."""
_FIELD = 24
"""In λ/D. Further out, the mean level of the rim's diffraction rings takes over."""
_STRAY_GAIN = 0.1
_PANELS = 20
"""The diameter over the correlation length of the surface errors."""


@dataclass(frozen=True)
class Aperture:
    diameter_m: float
    frequency_hz: float
    edge_taper_db: float
    blockage: float
    strut_width: float
    efficiency: float
    """What spill-over and feed loss leave."""
    defocus_rad: float = 0
    astigmatism_rad: float = 0
    coma_rad: float = 0
    surface_mm: float = 0
    illumination: str = "parabolic"


class Beam:
    """Offsets are direction cosines: x along rising azimuth, y along rising elevation."""

    def __init__(self, aperture: Aperture) -> None:
        self._wavelengths = aperture.diameter_m * aperture.frequency_hz / LIGHT_M_S
        field, mean_power = _field(aperture)
        scale = aperture.efficiency * (math.pi * self._wavelengths) ** 2 / mean_power
        cells_in_dish = math.pi * _CELLS**2 / 4
        self._transfer = _autocorrelation(field) * _roughness(aperture) * scale / cells_in_dish**2
        rim_power = 10 ** (-aperture.edge_taper_db / 10)
        self._ring_gain = scale * rim_power * 4 / (math.pi**4 * self._wavelengths**3)
        self._field_rad = min(_FIELD / self._wavelengths, 1.0)
        self._weights: dict[Disc, Complexes] = {}

    def gain(self, x: Floats, y: Floats) -> Floats:
        return self._transform(self._transfer, x, y)

    @cached_property
    def peak(self) -> tuple[float, float]:
        """The greatest gain in dBi, and the geometric mean of the two half-power widths."""
        offsets = np.linspace(-3, 3, 161) / self._wavelengths
        across = self.gain(offsets, np.zeros_like(offsets))
        top = int(across.argmax())
        along = self.gain(np.full_like(offsets, offsets[top]), offsets)
        # Coma moves the peak off the grid: take the vertex of a parabola.
        left, centre, right = np.take(across, [top - 1, top, top + 1], mode="clip")
        greatest = centre + (right - left) ** 2 / (8 * (2 * centre - left - right))
        width_rad = math.sqrt(_width_rad(offsets, across) * _width_rad(offsets, along))
        return 10 * math.log10(greatest), math.degrees(width_rad)

    def antenna_k(self, discs: Sequence[Disc], x: Floats, y: Floats, angle_rad: Floats) -> Floats:
        """(1/4π) ∫ G T dΩ for discs at offsets x, y, `angle_rad` from the axis: a row for each."""
        far_gain = self._ring_gain / np.maximum(angle_rad, self._field_rad) ** 3 + _STRAY_GAIN
        kelvins: Floats = far_gain * [[disc.mean_k * disc.radius_rad**2 / 4] for disc in discs]
        for row, near in enumerate(angle_rad < self._field_rad):
            if near.any():
                weights = self._weights_of(discs[row])
                kelvins[row][near] = self._transform(weights, x[row][near], y[row][near])
        return kelvins

    def _weights_of(self, disc: Disc) -> Complexes:
        if disc not in self._weights:
            if len(self._weights) > 3:
                self._weights.clear()
            visibility = _visibility(disc, 2 * math.pi * self._wavelengths * disc.radius_rad)
            self._weights[disc] = self._transfer * visibility * (disc.radius_rad**2 / 4)
        return self._weights[disc]

    def _transform(self, weights: Complexes, x: Floats, y: Floats) -> Floats:
        turn = 2j * math.pi * self._wavelengths / _CELLS
        along_x, along_y = _powers(np.exp(turn * np.array([x, y])))
        along_x = np.concatenate([along_x[:, :0:-1].conj(), along_x], axis=1)
        sums: Floats = ((along_y @ weights) * along_x).real.sum(axis=1)
        return sums


@lru_cache(maxsize=16)
def beam_of(aperture: Aperture) -> Beam:
    return Beam(aperture)


def _powers(base: Complexes) -> Complexes:
    factors = base[..., None].repeat(_CELLS, axis=-1)
    factors[..., 0] = 1
    return factors.cumprod(axis=-1)


def _grid(cells: int) -> tuple[Floats, Floats]:
    centres = (2 * np.arange(cells, dtype=np.float64) + 1) / cells - 1
    return centres[None, :], centres[:, None]


@lru_cache(maxsize=16)
def _coverage(blockage: float, strut_width: float) -> tuple[Floats, Floats]:
    """How much of each cell is inside the rim, and how much of it is also out of shadow."""
    fine = 7
    x, y = _grid(_CELLS * fine)
    radius = np.hypot(x, y)
    from_strut = np.abs(np.abs(x) - np.abs(y)) / math.sqrt(2)
    clear_of_strut = np.clip((from_strut - strut_width) * _CELLS * fine / math.sqrt(2) + 0.5, 0, 1)
    inside = radius <= 1
    lit = inside * (radius >= blockage) * (clear_of_strut if strut_width else 1.0)
    shape = (_CELLS, fine, _CELLS, fine)
    return inside.reshape(shape).mean(axis=(1, 3)), lit.reshape(shape).mean(axis=(1, 3))


def _field(aperture: Aperture) -> tuple[Complexes, float]:
    """The field in each cell, and the mean power that the feed puts on the dish."""
    x, y = _grid(_CELLS)
    r2 = x**2 + y**2
    inside, lit = _coverage(aperture.blockage, aperture.strut_width)
    rim = 10 ** (-aperture.edge_taper_db / 20)
    amplitude = rim**r2 if aperture.illumination == "gaussian" else 1 - (1 - rim) * r2
    phase_rad = (
        aperture.defocus_rad * r2
        + aperture.astigmatism_rad * (x**2 - y**2)
        + aperture.coma_rad * x * (r2 - 2 / 3)
    )
    mean_power = float((inside * amplitude**2).sum() / inside.sum())
    return lit * amplitude * np.exp(1j * phase_rad), mean_power


def _autocorrelation(field: Complexes) -> Complexes:
    """On the baselines of `_baselines`. Rows above zero count twice, for their mirror images."""
    power = np.abs(np.fft.fft2(field, (2 * _CELLS, 2 * _CELLS))) ** 2
    half = np.fft.rfft2(power, axes=(1, 0))[:_CELLS] / power.size
    half[1:] *= 2
    return np.concatenate([half[:, _CELLS + 1 :], half[:, :_CELLS]], axis=1)


@cache
def _baselines() -> tuple[Floats, Floats, Floats]:
    """Half of the plane, in diameters: the two components and the length."""
    u = np.arange(1 - _CELLS, _CELLS, dtype=np.float64)[None, :] / _CELLS
    v = np.arange(_CELLS, dtype=np.float64)[:, None] / _CELLS
    return u, v, np.hypot(u, v)


def _roughness(aperture: Aperture) -> Floats:
    """Ruze's theory: what a rough surface takes from the main beam goes into a broad halo."""
    phase_rad = 4e-3 * math.pi * aperture.surface_mm * aperture.frequency_hz / LIGHT_M_S
    return np.exp(phase_rad**2 * np.expm1(-((_baselines()[2] * _PANELS) ** 2)))


def _visibility(disc: Disc, phase_per_diameter: float) -> Complexes:
    u, v, length = _baselines()
    phases = length * phase_per_diameter
    reach = 2 ** math.ceil(math.log2(1.5 * phase_per_diameter))
    table, even, odd = _disc_transforms(disc.limb_exponent, reach)
    net = disc.mean_k * even - disc.hidden_k * _disc_transforms(0, reach)[1]
    visibility = np.interp(phases, table, net).astype(np.complex128)
    if disc.slope:
        along = u * math.cos(disc.slope_angle_rad) + v * math.sin(disc.slope_angle_rad)
        dipole = np.interp(phases, table, odd) * along / np.maximum(length, 1e-9)
        visibility.imag = disc.mean_k * disc.slope * dipole
    return visibility


@lru_cache(maxsize=32)
def _disc_transforms(limb_exponent: float, reach: float) -> tuple[Floats, Floats, Floats]:
    """Transforms of a unit disc, and of the disc times x, from its projection on one axis."""
    count = 32 + int(reach)
    angles = (np.arange(count, dtype=np.float64) + 0.5) * math.pi / (2 * count)
    x, weights = np.sin(angles), np.cos(angles) ** (limb_exponent + 2)
    weights /= weights.sum()
    table = np.linspace(0, reach, 512 + 32 * int(reach), dtype=np.float64)
    phases = table[:, None] * x
    return table, np.cos(phases) @ weights, np.sin(phases) @ (weights * x)


def _width_rad(offsets: Floats, cut: Floats) -> float:
    half = cut.max() / 2
    above = np.flatnonzero(cut[1:-1] >= half) + 1
    low, high = (
        np.interp(half, cut[[outer, inner]], offsets[[outer, inner]])
        for outer, inner in ((above[0] - 1, above[0]), (above[-1] + 1, above[-1]))
    )
    return 2 * math.asin(min(1.0, float(high - low) / 2))
