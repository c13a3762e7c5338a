"""`UncertainSpectrum`: a luxpy array with plain wavelengths and uncertain values."""

from typing import Any

import numpy as np

from ..checks import Array
from ..engine.graph import Node
from ..values.array import GraphArray, holds_uncertain, node_of, wrap
from ..values.gather import plain_mask
from ..values.uncertain import Uncertain
from .effect import Effect
from .grids import spectral_table


class UncertainSpectrum(Uncertain):
    """An uncertain luxpy array: row 0 is the plain wavelengths, each other row a spectrum.

    Any uncertain array of that form is one, such as ``np.vstack((wavelengths, values))``.
    """

    def _indexes_plain(self) -> Array:
        mask = np.zeros(self.shape, bool)
        mask[0] = plain_mask(self._node)[0]
        return mask


def _is_spectrum(node: Node) -> bool:
    table = node.nominal
    return (
        table.ndim == 2
        and min(table.shape) >= 2
        and bool(table[0, 0] > 0 and (table[0, 1:] > table[0, :-1]).all())
        and bool(plain_mask(node)[0].all())
    )


GraphArray.kinds.append((UncertainSpectrum, _is_spectrum))


def spectrum(data: Any, *effects: Effect) -> UncertainSpectrum:
    """Return `data` with the errors of `effects`, applied in the order given.

    Parameters
    ----------
    data : luxpy array, luxpy.SPD, colour-science distribution or uncertain spectrum
        An array has the wavelengths, in nm, in row 0 and a spectrum in each other row.

    Examples
    --------
    >>> led = lu.spectrum(lx._CIE_ILLUMINANTS["LED_B3"], lu.Correlated(0.01, name="distance"))
    >>> print(led[0, 175], led[1, 175])
    555.0 14.68 ± 0.15
    """
    wavelengths, values = split(data)
    for effect in effects:
        if not isinstance(effect, Effect):
            raise TypeError(
                f"expected an effect such as lu.Uncorrelated(0.01), but got {effect!r:.60}"
            )
        changed = wrap(node_of(effect.apply(wavelengths.copy(), values.copy())))
        if changed.shape != values.shape:
            raise ValueError(
                f"{effect!r} returned shape {changed.shape} for values of shape {values.shape}"
            )
        values = changed
    return join(wavelengths, values)


def split(data: Any, what: str = "the spectrum") -> tuple[Array, Uncertain]:
    """Return the checked wavelengths and the (spectra, wavelengths) values of any spectrum."""
    table = as_table(data)
    if not holds_uncertain(table):
        plain = spectral_table(table, what)
        return plain[0], wrap(Node(plain[1:]))
    node = node_of(table)
    wavelengths = spectral_table(node.nominal, what)[0]
    if not plain_mask(node)[0].all():
        raise ValueError(
            f"the wavelengths (row 0) of {what} are uncertain. To scale a spectrum leave them "
            "out, as in `S[1:] *= k`; an error of the wavelength scale is an effect"
        )
    return wavelengths, wrap(node)._rearranged(lambda rows: rows[1:]).copy()


def join(wavelengths: Array, values: Any) -> UncertainSpectrum:
    """The inverse of `split`."""
    joined: Any = np.vstack((wavelengths, wrap(node_of(values))))
    return joined


def as_table(data: Any) -> Any:
    """Return luxpy's SPD or a colour-science distribution as rows; anything else unchanged."""
    if hasattr(data, "wl") and hasattr(data, "value"):
        return np.vstack((data.wl, data.value))
    if hasattr(data, "wavelengths") and hasattr(data, "values"):
        return np.vstack((data.wavelengths, np.transpose(data.values)))
    return data
