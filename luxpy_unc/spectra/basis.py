"""Effects of unknown correlation, as random sums of basis functions.

Rezazadeh et al., J. Phys.: Conf. Ser. 2864, 012019 (2024): Eq. 4-5 are Kärhä's method and
Eq. 6-8 Maham's.
"""

import uuid
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy import special

from .. import checks
from ..checks import Array
from ..engine import streams
from ..engine.graph import Node
from ..engine.linear import Mix
from ..engine.samplers import Sampler
from ..errors import warn
from ..values.array import wrap
from .basis_families import Span, checked_family, highest_resolved, pairs, unresolved
from .effect import Deviation, layout
from .grids import check_wavelengths, grid_key, on_grid
from .resampling import within
from .spectrum import UncertainSpectrum, join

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


@dataclass(frozen=True)
class OnePhase(Sampler, tag="one_phase"):
    """The cosine and the sine of one random phase."""

    def width(self, size: int) -> int:
        return 1

    def transform(self, uniform: Array, size: int) -> Array:
        angle = 2 * np.pi * uniform
        return np.sqrt(2) * np.hstack((np.cos(angle), np.sin(angle)))


@dataclass(frozen=True, eq=False, kw_only=True)
class BasisMix(Mix, tag="basis_mix"):
    """A `Mix` that records which error it is, so that an analysis can put another δ in its place.

    `effect` identifies the effect and `error` its source: an effect that is not shared has many.
    `span_given` is whether the user chose the span, or it is just the spectrum's range.
    """

    wavelengths: Array
    span: Span
    u: Array
    relative: bool
    name: str
    effect: str
    error: str
    span_given: bool = False


def checked_span(span: Any) -> Span | None:
    """Return the ``span=`` of an effect or a sweep."""
    if span is None:
        return None
    ends = checks.finite(span, "span")
    if ends.shape != (2,) or ends[0] >= ends[1]:
        raise ValueError(f"span must be (low, high) in nm, not {span!r}")
    return float(ends[0]), float(ends[1])


class BasisEffect(Deviation):
    """δ(λ) is a source's numbers times basis functions; subclasses say how orders are weighted."""

    _lowest_order: ClassVar[int] = 0
    _cannot_share = (
        "is one error, already applied to a spectrum of another range or resolution; give it "
        "span=(low, high) and order= so that it is the same function of wavelength on both"
    )

    def __init__(
        self,
        u: Any,
        *,
        order: int,
        basis: str = "fourier",
        span: tuple[float, float] | None = None,
        relative: bool = True,
        name: str | None = None,
        shared: bool = True,
    ) -> None:
        super().__init__(u, relative=relative, name=name, shared=shared)
        self.order: int | None = checks.whole(order, "order", self._lowest_order)
        self.basis = checked_family(basis)
        self.span = checked_span(span)
        self._identity = uuid.uuid4().hex

    @staticmethod
    def _shares(order: int) -> Array:
        """The mean share of δ's variance in each of the orders 0 to `order`."""
        raise NotImplementedError

    def _sampler(self) -> Sampler:
        raise NotImplementedError

    def deviation(self, wavelengths: Any) -> UncertainSpectrum:
        """Return the deviation function δ(λ), without u, as a spectrum of nominal zero.

        Its draws are the functions to plot, and its `.corr` is the correlation that the method
        assumes. A shared effect gives the very functions that it puts into its spectra.

        Examples
        --------
        >>> delta = lu.Karha(0.01, order=2).deviation(np.arange(380, 781))
        >>> delta[1].draws[:5].shape
        (5, 401)
        """
        grid = checks.finite(wavelengths, "wavelengths")
        if grid.ndim != 1 or len(grid) < 2:
            raise ValueError(f"wavelengths must be a row of two or more, not shape {grid.shape}")
        check_wavelengths(grid)
        span, functions, numbers = self._terms(grid, 1)
        zero = np.zeros((1, len(grid)))
        op = self._mix(zero, functions, numbers, grid, span, np.ones(()), relative=False)
        return join(grid, wrap(Node(zero, op, [numbers])))

    def _error(self, wavelengths: Array, rows: int, u: Array, offset: Array) -> Node:
        span, functions, numbers = self._terms(wavelengths, rows)
        shape = layout(numbers, len(functions))[0], len(wavelengths)
        centre = np.broadcast_to(offset, shape).copy()
        stated = on_grid(self.u, wavelengths, "u")
        op = self._mix(centre, functions * u, numbers, wavelengths, span, stated, self.relative)
        return Node(centre, op, [numbers])

    def _mix(
        self,
        centre: Array,
        matrix: Array,
        numbers: Node,
        wavelengths: Array,
        span: Span,
        u: Array,
        relative: bool,
    ) -> BasisMix:
        assert numbers.source is not None
        return BasisMix(
            centre,
            matrix,
            single=True,
            wavelengths=wavelengths.copy(),
            span=span,
            u=u.copy(),
            relative=relative,
            name=numbers.source.label,
            effect=self._identity,
            error=numbers.source.identity,
            span_given=self.span is not None,
        )

    def _terms(self, wavelengths: Array, rows: int) -> tuple[Span, Array, Node]:
        """The span, the weighted functions on the grid, and the numbers that multiply them."""
        span = self.span or (float(wavelengths[0]), float(wavelengths[-1]))
        if not within(wavelengths, *span).all():
            raise ValueError(
                f"span is {span[0]:g}-{span[1]:g} nm but the spectrum covers "
                f"{wavelengths[0]:g}-{wavelengths[-1]:g} nm; crop the spectrum first"
            )
        order = self._order_on(wavelengths, span)
        shares = self._shares(order)
        weighted = pairs(self.basis, wavelengths, span, order) * np.sqrt(shares[1:, None] / 2)
        functions = np.vstack((np.full(len(wavelengths), np.sqrt(shares[0])), *weighted))
        functions = functions[np.concatenate((shares, shares[1:])) > 0]
        tie = grid_key(np.array(span))
        return span, functions, self._leaf(self._sampler(), len(functions), rows, tied_to=tie)

    def _order_on(self, wavelengths: Array, span: Span) -> int:
        wanted = _DEFAULT_ORDER if self.order is None else self.order
        highest = highest_resolved(self.basis, self._shares, wavelengths, span, wanted)
        if self.order is not None and highest < wanted:
            raise ValueError(unresolved(wanted, highest, self.basis, wavelengths, span))
        if highest < self._lowest_order:
            warn(
                f"{len(wavelengths)} wavelengths with steps of up to "
                f"{np.diff(wavelengths).max():g} nm are too few to resolve any order of "
                f"{self.name or type(self).__name__!r}, so it is only a tilt and a bow and u of "
                "an integral is rough. Resample the spectrum before giving it this error"
            )
        return max(highest, self._lowest_order)


class Karha(BasisEffect, tag="Karha"):
    """Unknown correlation by Kärhä's method: all orders up to `order`, weighted alike on average.

    The weights are a random point on the unit sphere. Order 0 is full correlation, and high
    orders approach none; `order_sweep` finds the worst one between. With Fourier functions δ has
    variance 1 at every wavelength.

    Parameters
    ----------
    u : number, array on the spectrum's grid, or two-row table of wavelengths and values
        The standard uncertainty, as a fraction of the value unless ``relative=False``.
    order : int
        The highest order. One that the grid does not resolve is refused.
    basis : "fourier", "legendre" or "chebyshev"
        Order i is a sine of i periods, or the polynomials of degree 2i - 1 and 2i.
    span : (low, high), optional
        The range of the functions in nm, by default the spectrum's.

    References
    ----------
    Rezazadeh et al., J. Phys.: Conf. Ser. 2864, 012019 (2024), Eq. 3-5.

    Examples
    --------
    >>> led = lu.spectrum(lx._CIE_ILLUMINANTS["LED_B3"], lu.Karha(0.01, order=3))
    >>> print(f"{led[1, 175].gum().u / led[1, 175].nominal:.4f}")
    0.0100
    """

    @staticmethod
    def _shares(order: int) -> Array:
        return np.full(order + 1, 1 / (order + 1))

    def _sampler(self) -> Sampler:
        return SphereWeights()


class Maham(BasisEffect, tag="Maham"):
    """Unknown correlation by Maham's method: a constant, and orders weighted by 1 / order.

    The result settles as `order` grows; the default is 50, or the most that the grid resolves.
    With Legendre polynomials, as published, δ has mean square 1 over `span` and more at its
    ends, so the spectrum's `.u` is not flat: 0.9 u in the middle and up to 2.5 u at the very
    ends. ``basis="fourier"`` keeps u at every wavelength. The parameters are those of `Karha`.

    The span is part of the model, and the reference takes that of the integrals. Crop a wide
    spectrum to 360-830 nm before giving it this error, or u of its colour comes out smaller.

    References
    ----------
    Rezazadeh et al., J. Phys.: Conf. Ser. 2864, 012019 (2024), Eq. 6-8.

    Examples
    --------
    >>> flat = lu.spectrum(lx._CIE_E, lu.Maham(0.01))
    >>> end, middle = flat[1, [0, 235]].gum().u
    >>> print(f"{end:.3f} {middle:.3f}")
    0.025 0.009
    """

    _lowest_order = 1

    def __init__(
        self,
        u: Any,
        *,
        order: int | None = None,
        basis: str = "legendre",
        span: tuple[float, float] | None = None,
        relative: bool = True,
        name: str | None = None,
        shared: bool = True,
    ) -> None:
        given = _DEFAULT_ORDER if order is None else order
        super().__init__(
            u, order=given, basis=basis, span=span, relative=relative, name=name, shared=shared
        )
        if order is None:
            self.order = None

    @staticmethod
    def _shares(order: int) -> Array:
        falling = 1 / np.arange(1, order + 1) ** 2
        return np.concatenate(([0.5], falling / (2 * falling.sum())))

    def _sampler(self) -> Sampler:
        return HarmonicPhases()


class SingleOrder(BasisEffect, tag="SingleOrder"):
    """The whole of u in one `order` of a basis, with a random phase: a ripple of known period.

    With Fourier functions the period is the span over the order. Order 0 moves all wavelengths
    by +u or -u. The parameters are those of `Karha`.

    Examples
    --------
    >>> ripple = lu.SingleOrder(0.01, order=4).deviation(np.arange(380, 781))
    >>> print(f"{lu.correlation(ripple[1, 0], ripple[1, 50])[0, 1]:.2f}")
    -1.00
    """

    @staticmethod
    def _shares(order: int) -> Array:
        return np.concatenate((np.zeros(order), [1.0]))

    def _sampler(self) -> Sampler:
        return OnePhase() if self.order else SphereWeights()
