"""The position and the width at half maximum of a spectrum's highest peak."""

import numpy as np

from ..checks import Array

# On an even grid, a parabola through values of one sign rises no further above the highest.
_MOST_RISE = 9 / 8


def peak_and_width(wavelengths: Array, spectra: Array) -> tuple[Array, Array]:
    """Return the peak wavelength and the FWHM of each row; NaN where the range holds none.

    The peak is the top of the parabola through the highest value and its neighbours, so it moves
    smoothly with the spectrum; of a flat top, the middle. The width is between the nearest
    crossings of half its height.
    """
    rows, end = np.arange(len(spectra)), len(wavelengths) - 1
    first = spectra.argmax(axis=1)
    highest = spectra[rows, first]
    lower = spectra < highest[:, None]
    last = _next(lower, first) - 1

    three = np.clip(first + np.arange(-1, 2)[:, None], 0, end)
    (x0, x1, x2), (y0, y1, y2) = wavelengths[three], spectra[rows, three]
    slope = (y1 - y0) / (x1 - x0)
    curvature = ((y2 - y1) / (x2 - x1) - slope) / (x2 - x0)
    peak = (x0 + x1 - slope / curvature) / 2
    height = np.minimum(y1 - curvature * (peak - x1) ** 2, _MOST_RISE * y1)
    flat = last > first + 1
    peak = np.where(flat, (wavelengths[first] + wavelengths[last]) / 2, peak)
    half = np.where(flat, highest, height) / 2

    def crossing(outer: Array, inward: int) -> Array:
        found = (outer >= 0) & (outer <= end)
        outer = np.clip(outer, 0, end)
        inner = np.clip(outer + inward, 0, end)
        share = (half - spectra[rows, outer]) / (spectra[rows, inner] - spectra[rows, outer])
        position = wavelengths[outer] + share * (wavelengths[inner] - wavelengths[outer])
        return np.where(found, position, np.nan)

    below = spectra < half[:, None]
    width = crossing(_next(below, first), -1) - crossing(
        end - _next(below[:, ::-1], end - first), 1
    )
    inside = (first > 0) & (last < end) & (highest > 0)
    return np.where(inside, peak, np.nan), np.where(inside, width, np.nan)


def _next(marked: Array, after: Array) -> Array:
    """The first marked column beyond `after` in each row; without one, the number of columns."""
    beyond = marked & (np.arange(marked.shape[1]) > after[:, None])
    found = beyond.argmax(axis=1)
    return np.where(found > 0, found, marked.shape[1])
