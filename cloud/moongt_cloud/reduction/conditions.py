"""Flags for the conditions that an observation was made in."""

from collections.abc import Iterator

from moongt_cloud.radiometry.air import Air
from moongt_cloud.radiometry.beamwidth import estimated_hpbw_deg
from moongt_cloud.radiometry.figure_of_merit import ideal_gain
from moongt_cloud.radiometry.lunar_flux import is_extrapolated
from moongt_cloud.radiometry.units import from_db, to_db
from moongt_cloud.reduction.inputs import Dish, Options
from moongt_cloud.reduction.measurement import Measurement
from moongt_cloud.reduction.results import Flag, Reduction
from moongt_schemas.observation import Source

_LEAST_RAIN_MM_H = 0.1
_SUN_CLEARANCE_DEG = 8.0
_SUN_CLEARANCE_BEAMS = 3.0
_LOW_ELEVATION_DEG = 30.0
_FLOOR_MARGIN_DB = 15.0
_INTERFERENCE_SHARE = 0.08
_WORST_REPEATABILITY_DB = 1.0
_COLDEST_SYSTEM_K = 10.0


def sky_flags(
    measurement: Measurement, dish: Dish, air: Air | None, options: Options
) -> Iterator[Flag]:
    if air is not None and air.rain_mm_h >= _LEAST_RAIN_MM_H:
        yield Flag("rain", f"It rained at {air.rain_mm_h:g} mm/h.", spoils=True)
    if air is None and options.k1 is None and options.zenith_loss_db is None:
        yield Flag("standard_atmosphere", "No weather was given, so K1 is for standard air.")

    beams_deg = _SUN_CLEARANCE_BEAMS * estimated_hpbw_deg(dish.diameter_m, dish.frequency_hz)
    near = measurement.sun_separation_deg < max(_SUN_CLEARANCE_DEG, beams_deg)
    if near and options.source != Source.SUN:
        message = f"The dish came within {measurement.sun_separation_deg:.1f}° of the Sun."
        yield Flag("sun_nearby", message, spoils=True)

    lowest_deg = measurement.source_elevations_deg.min()
    if lowest_deg < _LOW_ELEVATION_DEG:
        message = f"The source stood at {lowest_deg:.1f}°; below 30° the ground adds noise."
        yield Flag("low_elevation", message)
    modelled = options.source == Source.MOON and options.flux_jy is None
    if modelled and is_extrapolated(dish.frequency_hz):
        yield Flag("flux_extrapolated", "The Moon's flux is less certain outside 1 to 10 GHz.")


def instrument_flags(off_mw: float, options: Options) -> Iterator[Flag]:
    if options.log_averaged:
        message = "The instrument averaged decibels. That reads 2.5 dB low, but cancels in Y."
        yield Flag("log_averaging", message)
    if options.floor_dbm is not None:
        margin_db = to_db(1 + off_mw / from_db(options.floor_dbm))
        if margin_db < _FLOOR_MARGIN_DB:
            message = (
                f"The cold sky is only {margin_db:.1f} dB above the instrument's floor, which was "
                "subtracted; add gain or lower the attenuation."
            )
            yield Flag("near_floor", message)


def burst_flags(bursts: int, readings: int) -> Iterator[Flag]:
    message = f"{bursts} of {readings} readings stood far out and were set aside."
    if bursts > max(2, _INTERFERENCE_SHARE * readings):
        yield Flag("interference", message, spoils=True)
    elif bursts:
        yield Flag("bursts_removed", message)


def outcome_flags(reduction: Reduction, dish: Dish) -> Iterator[Flag]:
    if reduction.repeatability_db > _WORST_REPEATABILITY_DB:
        message = f"The readings fix G/T only to {reduction.repeatability_db:.1f} dB."
        yield Flag("noisy", message, spoils=True)
    if reduction.gt_dbk > to_db(ideal_gain(dish.diameter_m, dish.frequency_hz) / _COLDEST_SYSTEM_K):
        message = "No dish of this size has such a G/T; check its size, the band and the source."
        yield Flag("implausible", message, spoils=True)
