"""All that a driver plug-in may rely on. See docs/adding-a-driver.md."""

from moongt_edge.devices.interfaces import (
    Analyser,
    DeviceError,
    MeasurementPlan,
    Position,
    Rotator,
    Sample,
)
from moongt_edge.devices.rotators.base import RotatorDriver
from moongt_edge.devices.settings import AnalyserSettings, RotatorSettings
from moongt_schemas.errors import InputError
from moongt_schemas.observation import InstrumentSettings

__all__ = [
    "Analyser",
    "AnalyserSettings",
    "DeviceError",
    "InputError",
    "InstrumentSettings",
    "MeasurementPlan",
    "Position",
    "Rotator",
    "RotatorDriver",
    "RotatorSettings",
    "Sample",
]
