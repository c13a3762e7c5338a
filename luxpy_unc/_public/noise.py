"""Public names for correlated noise and wavelength errors."""

from ..spectra.wavelength import (
    WavelengthDistortion,
    WavelengthJitter,
    WavelengthShift,
    WavelengthStretch,
)

__all__ = ["WavelengthDistortion", "WavelengthJitter", "WavelengthShift", "WavelengthStretch"]
