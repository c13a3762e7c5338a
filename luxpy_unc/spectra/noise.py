"""Effects whose correlation across wavelength is known."""

from typing import Any

import numpy as np

from .. import checks
from ..checks import Array
from ..engine.graph import Node, derive
from ..engine.linear import Mix, Spread
from ..engine.samplers import Normal
from ..values.array import wrap
from ..values.matrices import covariance_root
from ..values.uncertain import Uncertain
from .effect import Deviation, Effect, layout


class Uncorrelated(Deviation, tag="Uncorrelated"):
    """Noise: an independent normal error at each wavelength, new for each spectrum.

    Parameters
    ----------
    u : number, array on the spectrum's grid, or two-row table of wavelengths and values
        The standard uncertainty, as a fraction of the value unless ``relative=False``.
    """

    def __init__(
        self, u: Any, *, relative: bool = True, name: str | None = None, shared: bool = False
    ) -> None:
        super().__init__(u, relative=relative, name=name, shared=shared)

    def _error(self, wavelengths: Array, rows: int, u: Array, offset: Array) -> Node:
        count = len(wavelengths)
        numbers = self._leaf(Normal(), count, rows, tied_to=wavelengths.tobytes())
        return derive(Spread(offset, u, layout(numbers, count)), numbers)


class Correlated(Deviation, tag="Correlated"):
    """One normal error that moves all wavelengths together, such as that of a distance.

    `u` is as for `Uncorrelated`.
    """

    def _error(self, wavelengths: Array, rows: int, u: Array, offset: Array) -> Node:
        numbers = self._leaf(Normal(), 1, rows)
        return derive(Spread(offset, u, layout(numbers, 1)), numbers)


class Covariance(Effect, tag="Covariance"):
    """A normal error with the covariance matrix `cov`, in the spectrum's unit squared.

    The matrix is on the spectrum's grid and may be singular.
    """

    def __init__(self, cov: Any, *, name: str | None = None, shared: bool = True) -> None:
        super().__init__(name=name, shared=shared)
        matrix = checks.finite(cov, "cov")
        if matrix.ndim != 2:
            raise ValueError(f"cov must be a square matrix, but has shape {matrix.shape}")
        self._root = covariance_root(matrix, len(matrix))

    def apply(self, wavelengths: Array, values: Uncertain) -> Uncertain:
        rank, size = self._root.shape
        if size != len(wavelengths):
            raise ValueError(
                f"cov is {size} × {size} but the spectrum has {len(wavelengths)} wavelengths"
            )
        numbers = self._leaf(Normal(), rank, len(values), tied_to=wavelengths.tobytes())
        zero = np.zeros((layout(numbers, rank)[0], size))
        return values + wrap(Node(zero, Mix(zero, self._root), [numbers]))
