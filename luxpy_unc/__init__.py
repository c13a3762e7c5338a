"""Measurement uncertainty for luxpy. After this import, luxpy takes uncertain values."""

from . import setups, spectrometer
from .bridge.install import install, uninstall
from .engine.settings import configure, configured
from .errors import PitfallWarning, UncertaintyLostError, UncertaintyWarning
from .io.csv_layout import from_csv, to_csv
from .io.datasets import from_xarray, to_netcdf, to_xarray
from .io.frames import to_pandas
from .io.read import read_spectrum
from .io.saving import load, save
from .quantities.colorimetry import colorimetry
from .quantities.mismatch import mismatch_factor
from .report import plot
from .spectra.basis import Karha, Maham, SingleOrder
from .spectra.effect import Effect
from .spectra.lamp import PlanckTemperature
from .spectra.noise import Correlated, Covariance, Uncorrelated
from .spectra.partial import PartlyCorrelated
from .spectra.scans import from_scans
from .spectra.sensitivity import SpectralSensitivity, spectral_sensitivity
from .spectra.spectrum import UncertainSpectrum, spectrum
from .spectra.sweep import OrderSweep, order_sweep
from .spectra.wavelength import (
    WavelengthDistortion,
    WavelengthJitter,
    WavelengthShift,
    WavelengthStretch,
)
from .values.correlating import correlate
from .values.implicit.model import implicit
from .values.inputs import (
    arcsine,
    from_draws,
    from_readings,
    multivariate_normal,
    normal,
    rectangular,
    student_t,
    triangular,
)
from .values.joint import correlation, covariance, evaluate
from .values.lifting import lift
from .values.matrices import repair_covariance
from .values.uncertain import Uncertain

__version__ = "0.1.0"

__all__ = [
    "Correlated",
    "Covariance",
    "Effect",
    "Karha",
    "Maham",
    "OrderSweep",
    "PartlyCorrelated",
    "PitfallWarning",
    "PlanckTemperature",
    "SingleOrder",
    "SpectralSensitivity",
    "Uncertain",
    "UncertainSpectrum",
    "UncertaintyLostError",
    "UncertaintyWarning",
    "Uncorrelated",
    "WavelengthDistortion",
    "WavelengthJitter",
    "WavelengthShift",
    "WavelengthStretch",
    "arcsine",
    "colorimetry",
    "configure",
    "configured",
    "correlate",
    "correlation",
    "covariance",
    "evaluate",
    "from_csv",
    "from_draws",
    "from_readings",
    "from_scans",
    "from_xarray",
    "implicit",
    "install",
    "lift",
    "load",
    "mismatch_factor",
    "multivariate_normal",
    "normal",
    "order_sweep",
    "plot",
    "read_spectrum",
    "rectangular",
    "repair_covariance",
    "save",
    "setups",
    "spectral_sensitivity",
    "spectrometer",
    "spectrum",
    "student_t",
    "to_csv",
    "to_netcdf",
    "to_pandas",
    "to_xarray",
    "triangular",
    "uninstall",
]

install()
