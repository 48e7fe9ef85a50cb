"""moongt's Python API. What is named here keeps working from one release to the next.

Times are Unix seconds, angles are airless, and names carry their units. Bad input raises
`InputError`. Nothing here uses the network.
"""

from moongt_cloud.files.noaa import read_noaa
from moongt_cloud.files.pattern import read_pattern
from moongt_cloud.files.reduce_file import FileReduction, reduce_file
from moongt_cloud.files.series import read_series
from moongt_cloud.files.times import TimeHints
from moongt_cloud.geometry.sky import Site, Track, lunar_phase_deg, track
from moongt_cloud.plots.reduction import plot_reduction
from moongt_cloud.plots.small_dish import plot_lunation, plot_switching, plot_transit
from moongt_cloud.radiometry.air import Air, AirMass, air_mass, zenith_loss_db
from moongt_cloud.radiometry.beamwidth import beamwidth_factor, estimated_hpbw_deg
from moongt_cloud.radiometry.cas_a import cas_a_flux_jy
from moongt_cloud.radiometry.figure_of_merit import gt_from_y_dbk, y_from_gt
from moongt_cloud.radiometry.lunar_flux import YearlyTerm, disc_flux_jy, lunar_brightness_k
from moongt_cloud.radiometry.solar_disc import sun_radio_diameter_deg
from moongt_cloud.radiometry.solar_flux import SolarFlux, SolarReports, solar_flux
from moongt_cloud.radiometry.source_size import (
    Pattern,
    daywitt_k2,
    gaussian_k2,
    pattern_k2,
    polynomial_k2,
)
from moongt_cloud.radiometry.uncertainty import Budget, Term
from moongt_cloud.reduction.inputs import Dish, K2Model, Method, Options, Samples, Sets
from moongt_cloud.reduction.observation import reduce_observation
from moongt_cloud.reduction.pipeline import reduce
from moongt_cloud.reduction.prediction import Prediction, predict
from moongt_cloud.reduction.results import Beam, Flag, Reduction
from moongt_cloud.small_dish.calibration import Calibration, Losses, calibrate_on_sun
from moongt_cloud.small_dish.detector import attenuator_y_db, detector_db, detector_slope_mv_db
from moongt_cloud.small_dish.lunation import LunationFit, fit_lunation
from moongt_cloud.small_dish.main_lobe import (
    MainLobe,
    beam_from_transit,
    drift_deg_s,
    gaussian_beam,
)
from moongt_cloud.small_dish.moon import DiscTemperature, moon_temperature
from moongt_cloud.small_dish.series import Series
from moongt_cloud.small_dish.switching import SwitchedRise, hourly_rises, switched_rise
from moongt_cloud.small_dish.temperatures import (
    antenna_temperature_from_flux_k,
    antenna_temperature_k,
    disc_temperature_k,
    lunar_flux_from_sun_sfu,
    system_temperature_from_ground_k,
    system_temperature_from_noise_figure_k,
    system_temperature_from_sun_k,
)
from moongt_cloud.small_dish.transit import Transit, fit_transit
from moongt_schemas.errors import InputError
from moongt_schemas.observation import Observation, Source

__all__ = [
    "Air",
    "AirMass",
    "Beam",
    "Budget",
    "Calibration",
    "DiscTemperature",
    "Dish",
    "FileReduction",
    "Flag",
    "InputError",
    "K2Model",
    "Losses",
    "LunationFit",
    "MainLobe",
    "Method",
    "Observation",
    "Options",
    "Pattern",
    "Prediction",
    "Reduction",
    "Samples",
    "Series",
    "Sets",
    "Site",
    "SolarFlux",
    "SolarReports",
    "Source",
    "SwitchedRise",
    "Term",
    "TimeHints",
    "Track",
    "Transit",
    "YearlyTerm",
    "air_mass",
    "antenna_temperature_from_flux_k",
    "antenna_temperature_k",
    "attenuator_y_db",
    "beam_from_transit",
    "beamwidth_factor",
    "calibrate_on_sun",
    "cas_a_flux_jy",
    "daywitt_k2",
    "detector_db",
    "detector_slope_mv_db",
    "disc_flux_jy",
    "disc_temperature_k",
    "drift_deg_s",
    "estimated_hpbw_deg",
    "fit_lunation",
    "fit_transit",
    "gaussian_beam",
    "gaussian_k2",
    "gt_from_y_dbk",
    "hourly_rises",
    "lunar_brightness_k",
    "lunar_flux_from_sun_sfu",
    "lunar_phase_deg",
    "moon_temperature",
    "pattern_k2",
    "plot_lunation",
    "plot_reduction",
    "plot_switching",
    "plot_transit",
    "polynomial_k2",
    "predict",
    "read_noaa",
    "read_pattern",
    "read_series",
    "reduce",
    "reduce_file",
    "reduce_observation",
    "solar_flux",
    "sun_radio_diameter_deg",
    "switched_rise",
    "system_temperature_from_ground_k",
    "system_temperature_from_noise_figure_k",
    "system_temperature_from_sun_k",
    "track",
    "y_from_gt",
    "zenith_loss_db",
]
