"""Reduces an observation as a station sends it."""

import numpy as np

from moongt_cloud.geometry.sky import Site
from moongt_cloud.radiometry.air import Air
from moongt_cloud.radiometry.solar_flux import JY_PER_SFU
from moongt_cloud.reduction.inputs import Dish, Method, Options, Samples
from moongt_cloud.reduction.pipeline import reduce
from moongt_cloud.reduction.results import Reduction
from moongt_schemas.errors import InputError
from moongt_schemas.observation import Observation, ReadingStatus, Setup, Source
from moongt_schemas.weather import Weather


def reduce_observation(
    observation: Observation, method: Method | None = None, *, flux_jy: float | None = None
) -> Reduction:
    """Reduce the good readings, with the station and weather that the observation carries.

    By default the method is `fitted` where there is a scan; the result's `published` then holds the
    other. An observation of the Sun needs `flux_jy`, unless its weather report gives the flux.
    Rows in messages count all readings from 1.
    """
    setup, station = observation.setup, observation.setup.station
    site = Site(station.latitude_deg, station.longitude_deg, station.altitude_m)
    dish = Dish(
        station.diameter_m,
        station.frequency_hz,
        station.hpbw_deg,
        station.edge_taper_db,
        station.feed_cover_loss_db,
    )
    options = Options(
        source=setup.source,
        method=method,
        flux_jy=_reported_flux_jy(setup) if flux_jy is None else flux_jy,
        floor_dbm=setup.settings.floor_dbm,
        log_averaged=not setup.settings.power_averaging,
    )
    return reduce(_good_samples(observation), site, dish, _air_of(setup.weather), options)


def _reported_flux_jy(setup: Setup) -> float | None:
    if setup.source is not Source.SUN:
        return None
    if setup.weather.solar_flux_sfu is None:
        raise InputError("the Sun's flux changes daily; put solar_flux_sfu in the weather report")
    return setup.weather.solar_flux_sfu * JY_PER_SFU


def _good_samples(observation: Observation) -> Samples:
    good = {
        row: reading
        for row, reading in enumerate(observation.readings, 1)
        if reading.status is ReadingStatus.OK
    }
    if not good:
        raise InputError(f"none of the {len(observation.readings)} readings is good")
    readings = good.values()
    return Samples(
        time_s=[reading.time_utc.timestamp() for reading in readings],
        kind=[reading.kind for reading in readings],
        azimuth_deg=[reading.azimuth_deg for reading in readings],
        elevation_deg=[reading.elevation_deg for reading in readings],
        power_dbm=np.array([reading.power_dbm for reading in readings]),
        rows=list(good),
    )


def _air_of(weather: Weather) -> Air:
    return Air(
        weather.temperature_c,
        weather.humidity_pct,
        weather.pressure_hpa,
        weather.liquid_water_kg_m2 or 0.0,
        weather.rain_mm_h or 0.0,
    )
