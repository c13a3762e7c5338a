"""Public names for correlated noise and wavelength errors."""

from ..spectra.partial import PartlyCorrelated
from ..spectra.scans import from_scans
from ..spectra.wavelength import (
    WavelengthDistortion,
    WavelengthJitter,
    WavelengthShift,
    WavelengthStretch,
)
from ..values.matrices import repair_covariance

__all__ = [
    "PartlyCorrelated",
    "WavelengthDistortion",
    "WavelengthJitter",
    "WavelengthShift",
    "WavelengthStretch",
    "from_scans",
    "repair_covariance",
]
