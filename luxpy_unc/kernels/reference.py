"""The reference illuminant of colour rendering, and tables of whatever depends on it alone."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from ..checks import Array
from ..engine.linear import product
from .cct import planck

# The daylight locus has one formula up to this temperature and another above it.
_DAYLIGHT_JOINT = 7000.0

_EDGES = np.geomspace(1000.0, 41_000.0, 65)
_DEGREE = 13
_CONVERGED = 1e-11


@dataclass(frozen=True, eq=False)
class Reference:
    """A Planckian radiator below `blend`, daylight above it, and their mixture within.

    Attributes
    ----------
    components : CIE daylight's S0, S1 and S2 at the wavelengths.
    luminance : the weights of the integral in which the two are made equal before mixing.
    """

    wavelengths: Array
    components: Array
    luminance: Array
    blend: tuple[float, float]

    @property
    def joints(self) -> tuple[float, ...]:
        """The temperatures at which the spectrum is not smooth."""
        return (*self.blend, _DAYLIGHT_JOINT)

    def spectra(self, temperatures: Array) -> Array:
        """The reference for each temperature, one a row."""
        low, high = self.blend
        if low < high:
            share = np.clip((temperatures - low) / (high - low), 0, 1)
        else:
            share = (temperatures >= high).astype(float)
        radiator = planck(self.wavelengths, temperatures)
        daylight = product(_daylight_weights(np.maximum(temperatures, low)), self.components)
        radiator *= ((1 - share) / (radiator * self.luminance).sum(axis=1))[:, None]
        return radiator + daylight * (share / (daylight * self.luminance).sum(axis=1))[:, None]


def _daylight_weights(temperatures: Array) -> Array:
    """1, M1 and M2 of a phase of daylight (CIE 15 §4.1.2), unrounded."""
    x = np.where(
        temperatures <= _DAYLIGHT_JOINT,
        np.polyval([-4.6070, 2.9678, 0.09911, 0.244063], 1e3 / temperatures),
        np.polyval([-2.0064, 1.9018, 0.24748, 0.237040], 1e3 / temperatures),
    )
    y = np.polyval([-3.000, 2.870, -0.275], x)
    divisor = 0.0241 + 0.2562 * x - 0.7341 * y
    m1, m2 = -1.3515 - 1.7703 * x + 5.9114 * y, 0.0300 - 31.4424 * x + 30.0717 * y
    return np.column_stack((np.ones(len(x)), m1 / divisor, m2 / divisor))


class Tabulated:
    """A function from temperatures to rows, as short Chebyshev series that are fitted on demand.

    No series spans one of the `joints`. Where one does not converge to rounding, the function
    itself is called.
    """

    def __init__(self, function: Callable[[Array], Array], joints: Iterable[float]) -> None:
        self._function = function
        self._edges = np.union1d(_EDGES, list(joints))
        self._series: dict[int, Array | None] = {}

    def __call__(self, temperatures: Array) -> Array:
        """The rows for one or more temperatures, all between 1000 and 41,000 K."""
        pieces = np.searchsorted(self._edges, temperatures, side="right") - 1
        if pieces.min() == pieces.max():
            return self._on_piece(int(pieces[0]), temperatures)
        parts = [self._on_piece(int(i), temperatures[pieces == i]) for i in np.unique(pieces)]
        rows = np.empty((len(temperatures), parts[0].shape[1]))
        rows[np.argsort(pieces, kind="stable")] = np.concatenate(parts)
        return rows

    def _on_piece(self, piece: int, temperatures: Array) -> Array:
        low, high = self._edges[piece : piece + 2]
        middle, half = (high + low) / 2, (high - low) / 2
        if piece not in self._series:  # two threads may both fit it, to the same numbers
            nodes = chebyshev.chebpts1(_DEGREE + 1)
            basis = chebyshev.chebvander(nodes, _DEGREE)
            fitted = product(basis.T, self._function(middle + half * nodes)) * (2 / len(nodes))
            fitted[0] /= 2
            self._series[piece] = fitted if (np.abs(fitted[-2:]) < _CONVERGED).all() else None
        if (series := self._series[piece]) is None:
            return self._function(temperatures)
        return product(chebyshev.chebvander((temperatures - middle) / half, _DEGREE), series)
