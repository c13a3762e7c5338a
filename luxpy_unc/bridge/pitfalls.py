"""Warnings for calls that luxpy answers with a misleading number."""

from collections.abc import Callable

import luxpy as lx
import numpy as np

from ..errors import PitfallWarning, warn
from ..kernels.tristimulus import widths
from ..spectra.spectrum import as_table
from .rule import Call
from .tuned_integrals import matching_functions

# A smaller share of an integral is below the uncertainty of any measured spectrum.
_NEGLIGIBLE = 1e-5


def extrapolated_observer(
    argument: str, when: Callable[[Call], bool] = lambda call: True
) -> Callable[[Call], None]:
    """The check that `argument` has no weight where luxpy makes up colour-matching functions."""

    def check(call: Call) -> None:
        spectra, cieobs = as_table(call.plain(argument)), call.plain("cieobs")
        if not isinstance(spectra, np.ndarray) or not when(call):
            return
        if call.given.get("extrap_kind") == "zeros" or call.given.get("extrap_values") == 0:
            return
        table = lx._CMF[cieobs]["bar"] if isinstance(cieobs, str) else cieobs
        wavelengths, (low, high) = spectra[0], table[0, [0, -1]]
        outside = (wavelengths < low) | (wavelengths > high)
        if not outside.any():
            return
        functions = np.abs(matching_functions(cieobs, wavelengths))
        weighted = np.abs(spectra[1:]) * widths(wavelengths)
        made_up = weighted[:, outside] @ functions[:, outside].T
        real = (weighted[:, ~outside] @ functions[:, ~outside].T).max(axis=1, keepdims=True)
        not_a_number = isinstance(call.nominal, np.ndarray) and np.isnan(call.nominal).any()
        if not_a_number or (made_up > _NEGLIGIBLE * real).any():
            warn(
                f"the spectrum covers {wavelengths[0]:g}-{wavelengths[-1]:g} nm, and luxpy "
                f"extrapolates the colour-matching functions beyond {low:g}-{high:g} nm, which "
                f"spoils the result of {call.rule.path}. Pass spectrum.crop({low:g}, {high:g}).",
                PitfallWarning,
            )

    return check
