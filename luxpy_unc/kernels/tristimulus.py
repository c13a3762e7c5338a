"""Spectral integrals as one matrix product: luxpy's rectangle sum, with its weights made once."""

import numpy as np

from ..checks import Array


def widths(wavelengths: Array) -> Array:
    """The width that each wavelength stands for; the two ends count in full."""
    return np.gradient(np.asarray(wavelengths, dtype=float))


def integration_weights(wavelengths: Array, functions: Array) -> Array:
    """The matrix W for which ``values @ W`` integrates the values times each row of functions."""
    return np.ascontiguousarray((functions * widths(wavelengths)).T)
