"""Effects of unknown correlation, as random sums of basis functions.

Rezazadeh et al., J. Phys.: Conf. Ser. 2864, 012019 (2024): Eq. 4-5 are Kärhä's method and
Eq. 6-8 Maham's.
"""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from .. import checks
from ..checks import Array
from ..engine import streams
from ..engine.graph import Node
from ..engine.linear import Mix
from ..engine.samplers import Sampler
from .effect import Deviation, layout

_DEFAULT_ORDER = 50


def _phase_pairs(amplitude: Array, angle: Array, constant: Array) -> Array:
    """The constant term, then each order's cosine, then each order's sine."""
    order = angle.shape[1]
    numbers = np.empty((len(angle), 2 * order + 1), angle.dtype)
    numbers[:, :1] = constant
    np.multiply(np.cos(angle), amplitude, out=numbers[:, 1 : order + 1])
    np.multiply(np.sin(angle), amplitude, out=numbers[:, order + 1 :])
    return numbers


@dataclass(frozen=True)
class SphereWeights(Sampler, tag="sphere_weights"):
    """Kärhä's weights, a random point on the unit sphere, with a random phase for each order."""

    def transform(self, uniform: Array, size: int) -> Array:
        terms = size // 2 + 1
        weights = special.ndtri(uniform[:, :terms])
        weights *= np.sqrt(terms) / np.linalg.norm(weights, axis=1, keepdims=True)
        angle = 2 * np.pi * uniform[:, terms:]
        return _phase_pairs(np.sqrt(2) * weights[:, 1:], angle, weights[:, :1])


@dataclass(frozen=True)
class HarmonicPhases(Sampler, tag="harmonic_phases"):
    """Maham's angles: θ shares the error between the constant and the rest; a phase an order."""

    def width(self, size: int) -> int:
        return size // 2 + 1

    def transform(self, uniform: Array, size: int) -> Array:
        return self._numbers(2 * np.pi * uniform)

    def sample(self, stream: int, start: int, stop: int, size: int) -> Array:
        width = self.width(size)
        bits = streams.words(stream, start, stop, (width + 1) // 2).view(np.int32)[:, :width]
        return self._numbers(bits.astype(np.float32) * np.float32(np.pi * 2.0**-31))

    def _numbers(self, angles: Array) -> Array:
        theta = angles[:, :1]
        return _phase_pairs(2 * np.cos(theta), angles[:, 1:], 2**0.5 * np.sin(theta))


class BasisEffect(Deviation):
    """δ(λ) is a source's numbers times the rows of `_functions`."""

    _sampler: ClassVar[Sampler]
    _cannot_share = (
        "is one error, already applied to a spectrum of another range or resolution; give it "
        "span=(low, high) and order= so that it is the same function of wavelength on both"
    )

    def __init__(
        self,
        u: Any,
        order: int | None,
        span: tuple[float, float] | None,
        relative: bool,
        name: str | None,
        shared: bool,
    ) -> None:
        super().__init__(u, relative=relative, name=name, shared=shared)
        self.order = order
        self.span = None if span is None else checks.finite(span, "span")
        if self.span is not None and (self.span.shape != (2,) or self.span[0] >= self.span[1]):
            raise ValueError(f"span must be (low, high) in nm, not {span!r}")

    def _functions(self, position: Array, order: int) -> Array:
        """The (2 order + 1, wavelengths) functions at positions from -1 to 1, weights included."""
        raise NotImplementedError

    def _error(self, wavelengths: Array, rows: int, u: Array, offset: Array) -> Node:
        low, high = wavelengths[[0, -1]] if self.span is None else self.span
        if wavelengths[0] < low or wavelengths[-1] > high:
            raise ValueError(
                f"span is {low:g}-{high:g} nm but the spectrum covers "
                f"{wavelengths[0]:g}-{wavelengths[-1]:g} nm"
            )
        gap = np.diff(wavelengths).max()
        resolved = int((high - low) / (2 * gap) + 1e-6)
        order = max(min(_DEFAULT_ORDER, resolved), 1) if self.order is None else self.order
        if order > resolved:
            raise ValueError(
                f"order {order} is more than this grid resolves: with steps of up to {gap:g} nm "
                f"over {high - low:g} nm the highest is {resolved}"
            )
        functions = self._functions((2 * wavelengths - low - high) / (high - low), order)
        numbers = self._leaf(self._sampler, len(functions), rows, tied_to=(low, high))
        centre = np.broadcast_to(offset, (layout(numbers, len(functions))[0], len(wavelengths)))
        return Node(centre, Mix(centre.copy(), functions * u, single=True), [numbers])


class Karha(BasisEffect, tag="Karha"):
    """Unknown correlation by Kärhä's method: sines up to `order`, weighted alike on average.

    δ has variance 1 at every wavelength. Order 0 is full correlation, and high orders approach
    none. `span` is the range of one period in nm, by default the spectrum's. `u` is as for
    `Uncorrelated`.
    """

    _sampler = SphereWeights()

    def __init__(
        self,
        u: Any,
        *,
        order: int,
        span: tuple[float, float] | None = None,
        relative: bool = True,
        name: str | None = None,
        shared: bool = True,
    ) -> None:
        super().__init__(u, checks.whole(order, "order", 0), span, relative, name, shared)

    def _functions(self, position: Array, order: int) -> Array:
        angle = np.pi * np.arange(1, order + 1)[:, None] * position
        return np.vstack((np.ones_like(position), np.sin(angle), np.cos(angle))) / np.sqrt(
            order + 1
        )


class Maham(BasisEffect, tag="Maham"):
    """Unknown correlation by Maham's method: Legendre polynomials, weighted by 1 / order.

    The result settles as `order` grows; the default is 50, or the most that the grid resolves.
    δ has mean square 1 over `span` (by default the spectrum's range) and more at its ends, so
    the spectrum's `.u` is not flat. `u` is as for `Uncorrelated`.
    """

    _sampler = HarmonicPhases()

    def __init__(
        self,
        u: Any,
        *,
        order: int | None = None,
        span: tuple[float, float] | None = None,
        relative: bool = True,
        name: str | None = None,
        shared: bool = True,
    ) -> None:
        checked = None if order is None else checks.whole(order, "order", 1)
        super().__init__(u, checked, span, relative, name, shared)

    def _functions(self, position: Array, order: int) -> Array:
        degrees = np.arange(2 * order + 1)
        unit = (legendre.legvander(position, 2 * order) * np.sqrt(2 * degrees + 1)).T
        weights = 1 / np.arange(1, order + 1)[:, None]
        weights /= 2 * np.linalg.norm(weights)
        return np.vstack((unit[0] / np.sqrt(2), weights * unit[1::2], weights * unit[2::2]))
