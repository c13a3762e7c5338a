"""Public names for spectrometer calibration."""

from .. import spectrometer

__all__ = ["spectrometer"]
