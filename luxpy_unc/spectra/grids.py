"""Wavelength grids, spectral tables, and parameters that vary with wavelength."""

from typing import Any

import numpy as np

from .. import checks
from ..checks import Array

#: Wavelengths that differ by no more than this fraction are the same one.
ROUNDING = 1e-9


def check_wavelengths(wavelengths: Array, what: str = "wavelengths") -> None:
    """Refuse a grid that is not positive and strictly increasing."""
    steps = np.diff(wavelengths)
    if (steps <= 0).any():
        at = int(np.argmax(steps <= 0))
        before, after = wavelengths[at : at + 2]
        fault = f"{after:g} is repeated" if before == after else f"{after:g} follows {before:g}"
        raise ValueError(f"{what} must be sorted and distinct, but {fault} at index {at + 1}")
    if wavelengths[0] <= 0:
        raise ValueError(f"{what} must be positive, but start at {wavelengths[0]:g}")


def grid_key(wavelengths: Array) -> bytes:
    """What tells a grid from another; np.arange and np.linspace give the same key."""
    return wavelengths.round(7).tobytes()


def spectral_table(data: Any, what: str) -> Array:
    """Return a checked copy of a luxpy array: wavelengths in row 0, a spectrum in each other."""
    table = checks.finite(data, what)
    if table.ndim != 2 or min(table.shape) < 2:
        raise ValueError(
            f"{what} needs wavelengths in row 0 and values in the rows below, at two or more "
            f"wavelengths, but has shape {table.shape}; try np.vstack((wavelengths, values))"
        )
    climbs_down, climbs_across = (np.diff(table[:, 0]) > 0).all(), (np.diff(table[0]) > 0).all()
    taller = table.shape[0] > table.shape[1]
    if len(table) > 2 and climbs_down and (taller or not climbs_across):
        raise ValueError(
            f"{what} looks transposed: it has shape {table.shape} with wavelengths down the first "
            "column. They belong in row 0; pass its .T"
        )
    check_wavelengths(table[0], f"the wavelengths (row 0) of {what}")
    return table


def spectral_parameter(value: Any, what: str, *, signed: bool = False) -> Array:
    """Check a number, an array on some grid, or a two-row table of wavelengths and values."""
    array = checks.finite(value, what)
    if array.ndim == 2 and len(array) == 1:
        array = array[0]
    if array.ndim >= 2:
        array = spectral_table(array, f"the table of {what}")
        if len(array) != 2:
            raise ValueError(
                f"{what} must be a number, one value a wavelength, or a table of two rows, but has "
                f"shape {array.shape}"
            )
    if not signed:
        checks.non_negative(array[1] if array.ndim == 2 else array, what)
    return array


def on_grid(parameter: Array, wavelengths: Array, what: str) -> Array:
    """Return a `spectral_parameter` at the wavelengths; a number stays a number."""
    if parameter.ndim == 1 and len(parameter) != len(wavelengths):
        raise ValueError(
            f"{what} has {len(parameter)} values but the spectrum has {len(wavelengths)} "
            "wavelengths; for another grid give a table, np.vstack((wavelengths, values))"
        )
    if parameter.ndim < 2:
        return parameter
    low, high = parameter[0, [0, -1]]
    if wavelengths[0] < low * (1 - ROUNDING) or wavelengths[-1] > high * (1 + ROUNDING):
        raise ValueError(
            f"the table of {what} covers {low:g}-{high:g} nm but the spectrum covers "
            f"{wavelengths[0]:g}-{wavelengths[-1]:g} nm; extend the table or crop the spectrum"
        )
    return np.interp(wavelengths, parameter[0], parameter[1])
