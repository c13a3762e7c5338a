"""Moving values to another wavelength grid. Every method is linear in the values."""

from typing import Any

import numpy as np

from .. import checks
from ..checks import Array
from ..engine.graph import Node, derive
from ..values.array import wrap
from ..values.uncertain import Uncertain
from .certificate import lamp_at
from .grids import ROUNDING, check_wavelengths
from .interpolants import Blend, locate, spline_at

_METHODS = ("linear", "cubic", "planck")


def new_grid(wavelengths: Any) -> Array:
    """Return the checked wavelengths to resample to."""
    grid = checks.finite(wavelengths, "wavelengths")
    if grid.ndim != 1 or len(grid) < 2:
        raise ValueError(
            f"wavelengths must be a vector of two or more, but has shape {grid.shape}; for the "
            "grid of another spectrum pass its row 0"
        )
    if len(grid) == 3 and 0 < grid[2] < grid[0] < grid[1]:
        start, stop, step = grid
        raise ValueError(
            "wavelengths are the points themselves, not luxpy's [start, stop, step]; pass "
            f"lx.getwlr([{start:g}, {stop:g}, {step:g}])"
        )
    check_wavelengths(grid)
    return grid


def resampled(
    grid: Array, values: Uncertain, target: Array, method: str, extrapolate: Any
) -> Uncertain:
    """Return the (spectra, grid) `values` at the wavelengths `target`."""
    if method not in _METHODS:
        raise ValueError(f"method must be one of {_METHODS}, not {method!r:.60}")
    if not isinstance(extrapolate, bool | np.bool_) and extrapolate != "zero":
        raise ValueError(f"extrapolate must be False, True or 'zero', not {extrapolate!r:.60}")
    inside = within(target, grid[0], grid[-1])
    if not inside.all() and not extrapolate:
        raise ValueError(
            f"the spectrum covers {grid[0]:g}-{grid[-1]:g} nm but the new wavelengths cover "
            f"{target[0]:g}-{target[-1]:g} nm; to go past the ends pass extrapolate=True, which "
            "holds the end values, or extrapolate='zero'"
        )
    if not inside.any():
        raise ValueError(
            f"none of the new wavelengths, {target[0]:g}-{target[-1]:g} nm, is within the "
            f"spectrum's {grid[0]:g}-{grid[-1]:g} nm"
        )
    if method == "planck":
        result = lamp_at(grid, values, target)
    else:
        result = _interpolated(grid, values, np.clip(target, grid[0], grid[-1]), method)
    if extrapolate == "zero":
        result[:, ~inside] = 0
    return result


def within(wavelengths: Array, low: float, high: float) -> Array:
    """Which wavelengths lie from `low` to `high`, give or take the rounding of np.arange."""
    return (wavelengths >= low * (1 - ROUNDING)) & (wavelengths <= high * (1 + ROUNDING))


def _interpolated(grid: Array, values: Uncertain, positions: Array, method: str) -> Uncertain:
    nearest = np.searchsorted(grid, positions)
    if np.array_equal(grid[nearest], positions):
        return values._rearranged(lambda rows: rows[:, nearest])
    if method == "linear":
        return wrap(derive(Blend(*locate(grid, positions)), values._node))
    return wrap(spline_at(grid, values._node, Node(positions[None])))
