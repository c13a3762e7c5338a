"""Public names of this area."""

from .. import setups
from ..spectra.basis import SingleOrder
from ..spectra.sensitivity import SpectralSensitivity, spectral_sensitivity
from ..spectra.sweep import OrderSweep, order_sweep

__all__ = [
    "OrderSweep",
    "SingleOrder",
    "SpectralSensitivity",
    "order_sweep",
    "setups",
    "spectral_sensitivity",
]
