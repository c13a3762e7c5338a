"""The kernels of `colorimetry` as operations on draws. Each gives a pair on the last axis."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..checks import Array
from ..engine.graph import Op
from ..kernels.cct import WIDEST, locus, uv_1960
from ..kernels.dominant import SpectrumLocus
from ..kernels.peak import peak_and_width


@dataclass(frozen=True, eq=False)
class Temperature(Op, tag="temperature"):
    """XYZ to CCT and Duv. A draw that has no CCT fails."""

    observer: Array

    def apply(self, *stacks: Array) -> Array:
        found = locus(self.observer).solve(*uv_1960(stacks[0].reshape(-1, 3)), WIDEST)
        return _paired(found, stacks[0])


@dataclass(frozen=True, eq=False)
class Hue(Op, tag="hue"):
    """xy to dominant wavelength and purity.

    `signs` is that of each source's nominal wavelength. A draw across the end of the purple line
    from it has a wavelength of the other kind, which cannot be averaged with these, so that fails.
    """

    observer: Array
    signs: Array

    @cached_property
    def _locus(self) -> SpectrumLocus:
        return SpectrumLocus(self.observer)

    def apply(self, *stacks: Array) -> Array:
        pairs = _paired(self._locus.solve(stacks[0].reshape(-1, 2).T), stacks[0])
        pairs[..., 0][pairs[..., 0] * self.signs < 0] = np.nan
        return pairs


@dataclass(frozen=True, eq=False)
class Peak(Op, tag="peak"):
    """Spectra to peak wavelength and FWHM."""

    wavelengths: Array

    def apply(self, *stacks: Array) -> Array:
        spectra = stacks[0].reshape(-1, len(self.wavelengths))
        return _paired(peak_and_width(self.wavelengths, spectra), stacks[0])


def _paired(results: tuple[Array, Array], given: Array) -> Array:
    return np.column_stack(results).reshape(*given.shape[:-1], 2)
