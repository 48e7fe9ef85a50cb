"""A reduction as `moongt reduce` prints it, for programs and for people."""

from collections.abc import Iterator
from dataclasses import asdict, fields
from datetime import UTC, datetime

from moongt_cloud.cli.file_options import utc_text
from moongt_cloud.geometry.sky import Site
from moongt_cloud.radiometry.units import to_db
from moongt_cloud.reduction.inputs import Dish
from moongt_cloud.reduction.results import MODEL_VERSION, Beam, Reduction

_KEYS = (
    "method",
    "source",
    "gt_dbk",
    "gt_ref_dbk",
    "uncertainty_db",
    "repeatability_db",
    "elevation_deg",
    "reference_elevation_deg",
    "y",
    "k1",
    "zenith_loss_db",
    "k2",
    "k2_origin",
    "k_ea",
    "hpbw_deg",
    "hpbw_origin",
    "flux_jy",
    "flux_origin",
    "source_diameter_deg",
    "phase_deg",
    "brightness_k",
    "rejected_readings",
    "spoiled",
)


def document(result: Reduction) -> dict[str, object]:
    return {
        **{key: getattr(result, key) for key in _KEYS},
        "time_utc": utc_text(result.time_s),
        "model_version": MODEL_VERSION,
        "flags": [flag.name for flag in result.flags],
        "warnings": [flag.message for flag in result.flags],
        "budget": [asdict(term) for term in result.budget.terms],
        "beam": result.beam and _beam_document(result.beam),
        "published": result.published and document(result.published),
    }


def lines(result: Reduction, site: Site, dish: Dish) -> Iterator[tuple[str, str]]:
    time = datetime.fromtimestamp(result.time_s, UTC)
    yield "Measured", f"{time:%Y-%m-%d %H:%M} UTC on {result.source}, {result.method} method"
    place = f"latitude {site.latitude_deg:g}°, longitude {site.longitude_deg:g}°"
    yield "With", f"{dish.diameter_m:g} m at {dish.frequency_hz / 1e9:g} GHz on the sky, {place}"
    yield from _figures_of_merit(result, f" ± {result.uncertainty_db:.2f} dB")
    if result.published:
        yield from _figures_of_merit(result.published, " by the published method")
    yield "Repeatability", f"{result.repeatability_db:.3f} dB"
    yield "Y", f"{result.y:.4f} ({to_db(result.y):.3f} dB), on over off"
    yield "K1", f"{result.k1:.4f}, for the air"
    yield "K2", f"{result.k2:.4f} ({result.k2_origin}), for the source's size"
    if result.k_ea is not None:
        yield "K_EA", f"{result.k_ea:.4f}, off over reference"
    yield "Flux", f"{result.flux_jy:.1f} Jy ({result.flux_origin})"
    yield "Source diameter", f"{result.source_diameter_deg:.4f}°"
    if result.phase_deg is not None:
        yield "Lunar phase", f"{result.phase_deg:.1f}° from new"
    if result.brightness_k is not None:
        yield "Disc temperature", f"{result.brightness_k:.2f} K"
    yield "Beamwidth", f"{result.hpbw_deg:.4f}° ({result.hpbw_origin})"
    if result.beam:
        yield from _beam_lines(result.beam)
    for index, term in enumerate(result.budget.terms):
        yield "" if index else "Uncertainty", f"{term.value_db:.3f} dB  {term.name}"
    for flag in result.flags:
        yield "SPOILED" if flag.spoils else "Warning", flag.message


def _figures_of_merit(result: Reduction, remark: str) -> Iterator[tuple[str, str]]:
    yield f"G/T at {result.elevation_deg:.1f}°", f"{result.gt_dbk:.2f} dB/K{remark}"
    if result.gt_ref_dbk is not None:
        name = f"G/T at {result.reference_elevation_deg:.1f}°"
        yield name, f"{result.gt_ref_dbk:.2f} dB/K{remark}"


def _beam_lines(beam: Beam) -> Iterator[tuple[str, str]]:
    widths = f"{beam.hpbw_az_deg:.4f}° in azimuth, {beam.hpbw_el_deg:.4f}° in elevation"
    yield "", f"{widths}, ± {beam.hpbw_error_deg:.4f}°"
    yield (
        "Pointing offset",
        f"{beam.offset_az_deg:+.4f} ± {beam.offset_az_error_deg:.4f}° in azimuth",
    )
    yield "", f"{beam.offset_el_deg:+.4f} ± {beam.offset_el_error_deg:.4f}° in elevation"
    yield "Defocus", f"{beam.defocus_rad:.2f} ± {beam.defocus_error_rad:.2f} rad at the rim"
    yield "Loss to phase errors", f"{beam.phase_loss_db:.2f} ± {beam.phase_loss_error_db:.2f} dB"
    yield "Reduced chi-square", f"{beam.chi2:.2f}"


def _beam_document(beam: Beam) -> dict[str, object]:
    return {each.name: getattr(beam, each.name) for each in fields(beam) if each.name != "cuts"}
