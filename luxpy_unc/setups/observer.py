"""Integrals against a CIE observer, which is zero outside its table and never extrapolated."""

import luxpy as lx
import numpy as np

from ..checks import Array
from ..errors import warn
from ..kernels.tristimulus import integration_weights

PHOTOPIC = "1931_2"
#: The maximum luminous efficacy in lm/W.
K_M = 683.002
# 380-780 nm, the usual range, leaves out 0.02 % of the 1931 z-bar.
_MOST_LEFT_OUT = 2e-3


def observer_weights(wavelengths: Array, cieobs: str, rows: slice, what: str) -> Array:
    """The matrix that integrates values against these `rows` of x-bar, y-bar and z-bar."""
    known = lx._CMF["types"]
    if not isinstance(cieobs, str) or cieobs not in known:
        raise ValueError(f"cieobs must be one of luxpy's observers, {known}, not {cieobs!r:.60}")
    table = lx._CMF[cieobs]["bar"]
    grid, functions = table[0], table[1:][rows]
    outside = (grid < wavelengths[0]) | (grid > wavelengths[-1])
    left_out = (functions[:, outside].sum(axis=1) / functions.sum(axis=1)).max()
    covers = f"{what} covers {wavelengths[0]:g}-{wavelengths[-1]:g} nm"
    if outside.all():
        raise ValueError(f"{covers}, where the observer sees nothing; wavelengths are in nm")
    if left_out > _MOST_LEFT_OUT:
        warn(
            f"{covers}, which leaves out {100 * left_out:.2g} % of the observer's response; the "
            "result is right only if there is no light outside that range"
        )
    on_grid = [np.interp(wavelengths, grid, function, left=0, right=0) for function in functions]
    return integration_weights(wavelengths, np.array(on_grid))


def luminous_weights(wavelengths: Array, what: str) -> Array:
    """The vector that integrates values against K_m V(λ)."""
    return K_M * observer_weights(wavelengths, PHOTOPIC, slice(1, 2), what)[:, 0]
