"""The beamwidth and K2 of the published method, by whichever way was chosen."""

from dataclasses import dataclass, replace
from functools import partial

from moongt_cloud.radiometry import source_size, uncertainty
from moongt_cloud.radiometry.beamwidth import UNIFORM_FACTOR, beamwidth_factor, estimated_hpbw_deg
from moongt_cloud.radiometry.uncertainty import Term
from moongt_cloud.reduction.calibrator import Calibrator
from moongt_cloud.reduction.inputs import Dish, K2Model, Options
from moongt_cloud.reduction.results import Beam, Flag

_ERROR_WITH_TAPER = 0.04
_ERROR_WITHOUT_TAPER = 0.1
_HANDBOOK_FACTOR = 70.0
_WIDTH_TOLERANCE = 0.1
_FORMULAS = {
    K2Model.GAUSSIAN: (source_size.gaussian_k2, 3.0),
    K2Model.DAYWITT: (source_size.daywitt_k2, 1.0),
}
"""Each with the widest source that it is stated for, in beamwidths."""

_HIDES_DEGRADATION = Flag(
    "fixed_k2",
    "K2 does not follow the dish, so more than half of a loss to defocus can go unseen.",
)


@dataclass(frozen=True)
class Beamwidth:
    hpbw_deg: float
    origin: str
    relative_error: float
    relative_noise: float = 0.0
    """Of a width that is measured afresh in each observation."""


@dataclass(frozen=True)
class SizeCorrection:
    k2: float
    origin: str
    terms: tuple[Term, ...]
    flags: tuple[Flag, ...] = ()


def choose_beamwidth(dish: Dish, options: Options, beam: Beam | None) -> Beamwidth:
    """As given; or by a given factor; or as measured; or from the edge taper; or evenly lit."""
    if dish.hpbw_deg is not None:
        return Beamwidth(dish.hpbw_deg, "given", uncertainty.KNOWN_BEAMWIDTH_ERROR)
    if beam is not None and options.beamwidth_factor is None:
        noise = beam.hpbw_repeatability_deg / beam.hpbw_deg
        return Beamwidth(beam.hpbw_deg, "measured", uncertainty.KNOWN_BEAMWIDTH_ERROR, noise)
    factor = _known_factor(dish, options)
    hpbw_deg = estimated_hpbw_deg(dish.diameter_m, dish.frequency_hz, factor or UNIFORM_FACTOR)
    return Beamwidth(hpbw_deg, "estimated", _ERROR_WITH_TAPER if factor else _ERROR_WITHOUT_TAPER)


def check_beamwidth(width: Beamwidth, dish: Dish, options: Options) -> tuple[Flag, ...]:
    """Hold a given or measured width against k λ/D."""
    if width.origin == "estimated":
        message = f"The beamwidth of {width.hpbw_deg:.4g}° is k λ/D; measure it for a better K2."
        return (Flag("beamwidth_estimated", message),)
    factor = _known_factor(dish, options)
    least_deg, most_deg = (
        estimated_hpbw_deg(dish.diameter_m, dish.frequency_hz, factor or bound)
        for bound in (UNIFORM_FACTOR, _HANDBOOK_FACTOR)
    )
    if least_deg * (1 - _WIDTH_TOLERANCE) <= width.hpbw_deg <= most_deg * (1 + _WIDTH_TOLERANCE):
        return ()
    expected = f"{least_deg:.3g}°" if factor else f"{least_deg:.3g}° to {most_deg:.3g}°"
    message = (
        f"The {width.origin} beamwidth is {width.hpbw_deg:.3g}°, but k λ/D is {expected}; "
        "check the diameter, the frequency and the focus."
    )
    return (Flag("beamwidth_unexpected", message),)


def choose_k2(source: Calibrator, width: Beamwidth, options: Options) -> SizeCorrection:
    size = _correction(source.diameter_deg, width, options)
    if not source.diameter_error:
        return size
    size_db = uncertainty.beamwidth_db(source.diameter_deg, width.hpbw_deg, source.diameter_error)
    return replace(size, terms=(*size.terms, Term("source_size", size_db)))


def _correction(diameter_deg: float, width: Beamwidth, options: Options) -> SizeCorrection:
    vendors = (Term("k2", uncertainty.GIVEN_K2_DB),)
    if options.k2 is not None:
        return SizeCorrection(options.k2, "constant", vendors, (_HIDES_DEGRADATION,))
    if options.k2_polynomial is not None:
        k2 = source_size.polynomial_k2(diameter_deg, options.k2_polynomial)
        return SizeCorrection(k2, "polynomial", vendors, (_HIDES_DEGRADATION,))
    if options.pattern is not None:
        k2 = source_size.pattern_k2(diameter_deg, options.pattern)
        error = uncertainty.KNOWN_BEAMWIDTH_ERROR
        error_db = uncertainty.beamwidth_db(diameter_deg, width.hpbw_deg, error)
        return SizeCorrection(k2, "pattern", (Term("k2", error_db),))
    return _from_beamwidth(diameter_deg, width, K2Model(options.k2_model or K2Model.GAUSSIAN))


def _from_beamwidth(diameter_deg: float, width: Beamwidth, model: K2Model) -> SizeCorrection:
    formula, limit = _FORMULAS[model]
    effect_db = partial(uncertainty.beamwidth_db, diameter_deg, width.hpbw_deg)
    terms, flags = [Term("k2", effect_db(width.relative_error))], []
    if width.relative_noise:
        terms.append(Term("beamwidth_noise", effect_db(width.relative_noise), random=True))
    if (beams := diameter_deg / width.hpbw_deg) > limit:
        message = f"The source is {beams:.1f} beams wide; this K2 is stated for up to {limit:g}."
        flags.append(Flag("k2_out_of_range", message))
        terms.append(Term("sidelobes", uncertainty.sidelobe_db(beams, limit)))
    k2 = formula(diameter_deg, width.hpbw_deg)
    return SizeCorrection(k2, model.value, tuple(terms), tuple(flags))


def _known_factor(dish: Dish, options: Options) -> float | None:
    if options.beamwidth_factor is None and dish.edge_taper_db is not None:
        return beamwidth_factor(dish.edge_taper_db)
    return options.beamwidth_factor
