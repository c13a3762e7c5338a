"""Dominant wavelength and excitation purity against the equal-energy white (CIE 15, CIE 127)."""

import numpy as np

from ..checks import Array

_WHITE = 1 / 3
# At its red end the locus stands still, and its table wanders by less than this, in radians.
_STILL = 2e-6


class SpectrumLocus:
    """The spectrum locus of a luxpy table of colour-matching functions, straight between points.

    Where the locus doubles back, at its ends, a hue belongs to the first wavelength that has it on
    the way from the most violet point.
    """

    def __init__(self, observer: Array) -> None:
        observer = observer[:, observer[1:4].sum(axis=0) > 0]
        points = observer[1:3] / observer[1:4].sum(axis=0) - _WHITE
        turned = -np.unwrap(np.arctan2(points[1], points[0]))  # clockwise, as wavelength grows
        kept = [int(turned.argmin())]
        for index in range(kept[0] + 1, len(turned)):
            if turned[index] > turned[kept[-1]] + _STILL:
                kept.append(index)
        self._start = turned[kept[0]]
        # The last side, back to the first point, is the purple line.
        self._angles = turned[kept] - self._start
        self._points = points[:, [*kept, kept[0]]]
        self._wavelengths = np.append(observer[0, kept], np.nan)

    def solve(self, xy: Array) -> tuple[Array, Array]:
        """Return the wavelength and purity of chromaticities on the first axis.

        A purple gets its complementary wavelength, with a minus sign.
        """
        wavelength, purity = self._towards(xy - _WHITE)
        complementary = self._towards(_WHITE - xy)[0]
        return np.where(np.isnan(wavelength), -complementary, wavelength), purity

    def _towards(self, ray: Array) -> tuple[Array, Array]:
        """The wavelength at which a ray from the white leaves the diagram, and its purity."""
        angle = (-np.arctan2(ray[1], ray[0]) - self._start) % (2 * np.pi)
        side = np.searchsorted(self._angles, angle, side="right") - 1
        first, last = self._points[:, side], self._points[:, side + 1]
        across = _cross(ray, last - first)
        low, high = self._wavelengths[side], self._wavelengths[side + 1]
        return low + (high - low) * _cross(first, ray) / across, across / _cross(first, last)


def _cross(a: Array, b: Array) -> Array:
    return a[0] * b[1] - a[1] * b[0]
