"""CCT and Duv: the nearest point of the Planckian locus in the CIE 1960 diagram (CIE 15 §9.4).

The locus is a Chebyshev series in log T, exact to rounding, tabulated as short cubics so that a
draw costs a table look-up and a few steps of Newton's method.
"""

import functools

import numpy as np
from numpy.polynomial import Chebyshev

from ..checks import Array
from .tristimulus import integration_weights

#: The second radiation constant of colorimetry (ITS-90), in nm K.
C2 = 1.4388e7
#: Where the kernel answers: temperatures in kelvin, and the largest |Duv|.
LOWEST, HIGHEST, FARTHEST = 1200.0, 30_000.0, 0.05
#: The temperatures at which it can be asked to answer, just inside those of luxpy's tables.
WIDEST = (1010.0, 40_000.0)

_FITTED = np.log([1000.0, 42_000.0])
_DEGREE = 48
_SEGMENTS = 4096
_NEWTON_STEPS = 2


class Locus:
    """The Planckian locus of one observer, given as a luxpy table of colour-matching functions."""

    def __init__(self, observer: Array) -> None:
        wavelengths = observer[0]
        weights = integration_weights(wavelengths, observer[1:4])

        def coordinate(log_t: Array, which: int) -> Array:
            return uv_1960(planck(wavelengths, np.exp(log_t)) @ weights)[which]

        self._step = float(np.diff(_FITTED)[0]) / _SEGMENTS
        self._centres = _FITTED[0] + self._step * (np.arange(_SEGMENTS) + 0.5)
        series = [Chebyshev.interpolate(coordinate, _DEGREE, _FITTED, (i,)) for i in (0, 1)]
        # (power, u or v, segment): Taylor coefficients about each segment's centre
        self._cubics = np.array(
            [[s.deriv(n)(self._centres) / f for s in series] for n, f in enumerate((1, 1, 2, 6))]
        )
        # The normal at each segment's start, as the line du u + dv v = level
        starts = self._centres - self._step / 2
        du, dv = (s.deriv()(starts) for s in series)
        self._normals = du, dv, du * series[0](starts) + dv * series[1](starts)

    def solve(
        self, u: Array, v: Array, within: tuple[float, float] = (LOWEST, HIGHEST)
    ) -> tuple[Array, Array]:
        """Return the CCT and Duv of flat arrays of chromaticities; NaN where it does not answer."""
        point = np.stack((u, v))
        segment = self._bisect(point)
        c0, c1, c2, c3 = self._cubics.take(segment, axis=2)
        h = np.zeros(len(segment))
        for _ in range(_NEWTON_STEPS):
            gap = point - (c0 + h * (c1 + h * (c2 + h * c3)))
            tangent = c1 + h * (2 * c2 + 3 * h * c3)
            speed = (tangent**2).sum(axis=0)
            step = (gap * tangent).sum(axis=0) / (speed - (gap * (2 * c2 + 6 * h * c3)).sum(axis=0))
            h = h + step
        duv = (gap[0] * tangent[1] - gap[1] * tangent[0]) / np.sqrt(speed)
        cct = np.exp(self._centres[segment] + h)
        good = (cct >= within[0]) & (cct <= within[1]) & (np.abs(duv) <= FARTHEST * 1.001)
        good &= (np.abs(step) < 1e-6) & (np.abs(h) <= self._step)
        return np.where(good, cct, np.nan), np.where(good, duv, np.nan)

    def _bisect(self, point: Array) -> Array:
        """The segment in which the point passes from ahead of the locus's normal to behind it."""
        du, dv, level = self._normals
        segment = np.zeros(point.shape[1], np.intp)
        for bit in reversed(range(_SEGMENTS.bit_length() - 1)):
            trial = segment + (1 << bit)
            ahead = point[0] * du.take(trial) + point[1] * dv.take(trial) > level.take(trial)
            segment = np.where(ahead, trial, segment)
        return segment


def planck(wavelengths: Array, temperatures: Array) -> Array:
    """Planck's law without its constant factor, one row a temperature."""
    return wavelengths**-5.0 / np.expm1(C2 / wavelengths / temperatures[:, None])


def uv_1960(xyz: Array) -> tuple[Array, Array]:
    """The CIE 1960 chromaticity of tristimulus values on the last axis."""
    denominator = xyz[..., 0] + 15 * xyz[..., 1] + 3 * xyz[..., 2]
    return 4 * xyz[..., 0] / denominator, 6 * xyz[..., 1] / denominator


def locus(observer: Array) -> Locus:
    """Return the observer's locus, which is built once."""
    return _locus(np.asarray(observer, dtype=float).tobytes(), len(observer))


@functools.lru_cache(maxsize=16)
def _locus(table: bytes, rows: int) -> Locus:
    return Locus(np.frombuffer(table).reshape(rows, -1))
