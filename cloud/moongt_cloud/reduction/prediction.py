"""What a station would measure on each source, and which source to use."""

from collections.abc import Iterator
from dataclasses import dataclass

from moongt_cloud.radiometry import uncertainty
from moongt_cloud.radiometry.air import Air, air_mass, require_correctable, zenith_loss_db
from moongt_cloud.radiometry.beamwidth import beamwidth_factor, estimated_hpbw_deg
from moongt_cloud.radiometry.cas_a import CAS_A_HIGHEST_HZ
from moongt_cloud.radiometry.figure_of_merit import ideal_gain, y_from_gt
from moongt_cloud.radiometry.lunar_flux import disc_flux_jy, lunation
from moongt_cloud.radiometry.solar_disc import quiet_sun_flux_jy
from moongt_cloud.radiometry.uncertainty import Budget, Term
from moongt_cloud.radiometry.units import from_db, require_within, to_db
from moongt_cloud.reduction.calibrator import Calibrator, cas_a_calibrator, sun_calibrator
from moongt_cloud.reduction.inputs import Dish, Options
from moongt_cloud.reduction.k2_choice import Beamwidth, choose_k2
from moongt_schemas.observation import Source

_MEAN_MOON_DEG, _MEAN_SUN_DEG = 0.524, 0.533
_USUAL_TAPER_DB = 10.0
_LEAST_RISE = 1e-9
_SUN_HANDICAP_DB = 0.1
"""The Sun must be this much better to be advised: it bursts, and can overload a receiver."""
_USABLE_DB = 3.0


@dataclass(frozen=True)
class Forecast:
    """One source, measured by the published method with a measured beamwidth."""

    source: Source
    flux_jy: float
    k2: float
    y: float
    budget: Budget

    @property
    def y_db(self) -> float:
        return to_db(self.y)

    @property
    def uncertainty_db(self) -> float:
        return self.budget.total_db

    @property
    def usable(self) -> bool:
        """Whether it would tell G/T to better than a factor of two."""
        return self.uncertainty_db < _USABLE_DB


@dataclass(frozen=True)
class Prediction:
    gt_dbk: float
    hpbw_deg: float
    k1: float
    forecasts: tuple[Forecast, ...]
    """For the mean Moon, the Sun and, up to 31 GHz, Cas A."""

    @property
    def best(self) -> Forecast:
        return min(
            self.forecasts,
            key=lambda each: each.uncertainty_db + _SUN_HANDICAP_DB * (each.source == Source.SUN),
        )


def predict(
    dish: Dish,
    system_temperature_k: float,
    time_s: float,
    *,
    efficiency: float = 0.6,
    elevation_deg: float = 45.0,
    sun_flux_jy: float | None = None,
    y_error_db: float = uncertainty.MARKER_ERROR_DB,
) -> Prediction:
    """Y and the uncertainty on each source, in standard air at sea level.

    The system temperature includes the sky. The time sets how far Cas A has faded. Without a
    flux the Sun is quiet, and without a beamwidth or a taper the dish has a taper of 10 dB.
    """
    require_within("the system temperature", system_temperature_k, 3, 1e5, "K")
    require_within("the aperture efficiency", efficiency, 0.01, 1)
    require_within("the elevation", elevation_deg, 5, 90, "degrees")
    require_within("the Sun's flux", sun_flux_jy and sun_flux_jy / 1e4, 1, 1e6, "sfu")
    require_within("the error of Y", y_error_db, 0, 3, "dB")
    frequency_hz = dish.frequency_hz
    gt_dbk = to_db(efficiency * ideal_gain(dish.diameter_m, frequency_hz) / system_temperature_k)
    taper_db = _USUAL_TAPER_DB if dish.edge_taper_db is None else dish.edge_taper_db
    estimate_deg = estimated_hpbw_deg(dish.diameter_m, frequency_hz, beamwidth_factor(taper_db))
    width = Beamwidth(dish.hpbw_deg or estimate_deg, "measured", uncertainty.KNOWN_BEAMWIDTH_ERROR)
    air_db = zenith_loss_db(frequency_hz, Air.standard(0)) * float(air_mass(elevation_deg))
    require_correctable(air_db)
    k1 = from_db(air_db + dish.feed_cover_loss_db)

    forecasts = []
    for source, calibrator in _calibrators(frequency_hz, time_s, sun_flux_jy):
        size, flux_jy = choose_k2(calibrator, width, Options()), calibrator.flux_jy
        y = y_from_gt(gt_dbk, frequency_hz=frequency_hz, flux_jy=flux_jy, k1=k1, k2=size.k2)
        terms = (
            *calibrator.terms,
            Term("y_instrument", uncertainty.y_reading_db(max(y, 1 + _LEAST_RISE), y_error_db)),
            *size.terms,
            Term("k1", uncertainty.air_db(from_db(air_db))),
        )
        forecasts.append(Forecast(source, flux_jy, size.k2, y, Budget(terms)))
    return Prediction(gt_dbk, width.hpbw_deg, k1, tuple(forecasts))


def _calibrators(
    frequency_hz: float, time_s: float, sun_flux_jy: float | None
) -> Iterator[tuple[Source, Calibrator]]:
    moon_jy = disc_flux_jy(frequency_hz, lunation(frequency_hz).mean_k, _MEAN_MOON_DEG)
    moon_terms = (Term("flux", uncertainty.lunar_flux_db(frequency_hz)),)
    yield Source.MOON, Calibrator(moon_jy, "Daywitt 1984", _MEAN_MOON_DEG, moon_terms)
    sun_jy = sun_flux_jy or quiet_sun_flux_jy(frequency_hz)
    yield Source.SUN, sun_calibrator(frequency_hz, _MEAN_SUN_DEG, sun_jy)
    if frequency_hz <= CAS_A_HIGHEST_HZ:
        yield Source.CAS_A, cas_a_calibrator(time_s, frequency_hz, None)
