"""Colour rendering: Ra and Ri (CIE 13.3), and Rf and Rg (IES TM-30, CIE 224).

A spectrum costs one matrix product, for all its samples, and their colour differences. The samples
under the reference illuminant depend on the CCT alone, so they are read from a table.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..checks import Array
from ..engine.linear import product
from . import cam02
from .cct import uv_1960
from .cct_tables import Ohno, Robertson, Table
from .reference import Reference, Tabulated
from .tristimulus import integration_weights

# Judd's fundamentals, of which the c and d of CIE 13.3 §5.7 are a rounded form.
_JUDD = np.array([[0.0, 1.0, 0.0], [-0.460, 1.359, 0.101], [0.0, 0.0, 1.0]])
_FROM_JUDD = np.linalg.inv(_JUDD)


@dataclass(frozen=True, eq=False)
class Setting:
    """What an index is computed from, at the wavelengths of its reference illuminant."""

    reference: Reference
    samples: Array
    #: The colour-matching functions for the samples, and those for the CCT.
    functions: Array
    cct_functions: Array
    search: Robertson | Ohno
    table: Table


class Metric:
    """An index on one wavelength grid. `space` takes XYZ to the responses that it works on."""

    #: Spectra at a time, so that the work on their samples stays in the processor's cache.
    _CHUNK: int

    def __init__(self, setting: Setting, space: Array) -> None:
        reference, grid = setting.reference, setting.reference.wavelengths
        samples = np.vstack((setting.samples, np.ones(len(grid))))  # the white is last
        lit = (space @ setting.functions)[:, None] * samples
        functions = np.vstack((lit.reshape(-1, len(grid)), setting.cct_functions))
        self._weights = integration_weights(grid, functions)
        self._search, self._table = setting.search, setting.table

        def under_reference(cct: Array) -> Array:
            return self._colours(self._integrals(reference.spectra(cct))[0]).reshape(len(cct), -1)

        self._references = Tabulated(under_reference, reference.joints)

    def __call__(self, spectra: Array, outputs: Sequence[str]) -> Array:
        """The `outputs` side by side, a row for each spectrum; NaN for one that has no CCT."""
        responses, xyz = self._integrals(spectra)
        cct, duv = self._search.solve(self._table, np.array(uv_1960(xyz)))
        # Any temperature will do for a spectrum that has none, and a neighbour's is the cheapest.
        missing = np.isnan(cct)
        usable = np.where(missing, np.nanmax(cct, initial=1500.0), cct)
        chunks = []
        for first in range(0, len(spectra), self._CHUNK):
            part = slice(first, first + self._CHUNK)
            references = self._references(usable[part])
            found = self._indices(
                responses[part], references.reshape(len(references), 3, -1), outputs
            )
            found |= {"cct": cct[part], "duv": duv[part]}
            chunks.append(np.column_stack([found[name] for name in outputs]))
        rows = np.concatenate(chunks)
        rows[missing] = np.nan
        return rows

    def _integrals(self, spectra: Array) -> tuple[Array, Array]:
        """The responses, (spectra, 3, samples and the white), and the XYZ for the CCT."""
        integrals = product(spectra, self._weights)
        return integrals[:, :-3].reshape(len(spectra), 3, -1), integrals[:, -3:]

    def _colours(self, responses: Array) -> Array:
        """What `_indices` needs to know of a reference illuminant, smooth in its temperature."""
        raise NotImplementedError

    def _indices(
        self, responses: Array, references: Array, outputs: Sequence[str]
    ) -> dict[str, Array]:
        raise NotImplementedError


class Cie13(Metric):
    """Gives "Rfi", the Ri of the samples; "Rf", their mean; and "DEi".

    `round_xy` and `round_indices` round chromaticities to four decimals and the Ri, before their
    mean, to whole numbers, as luxpy's default call does.
    """

    _CHUNK = 1024

    def __init__(self, setting: Setting, *, round_xy: bool, round_indices: bool) -> None:
        super().__init__(setting, np.eye(3))
        self._round_xy, self._round_indices = round_xy, round_indices

    def _colours(self, responses: Array) -> Array:
        return responses * (100 / responses[:, 1:2, -1:])

    def _indices(
        self, responses: Array, references: Array, outputs: Sequence[str]
    ) -> dict[str, Array]:
        # (3, samples, spectra), so that NumPy's inner loops are long
        test = responses.transpose(1, 2, 0).copy()
        test *= 100 / test[1, -1]
        reference = np.ascontiguousarray(references.transpose(1, 2, 0))
        if self._round_xy:
            test, reference = _at_rounded_xy(test), _at_rounded_xy(reference)
        white = reference[:, -1]
        gains = _transformed(_JUDD, white) / _transformed(_JUDD, test[:, -1])
        adapted = _transformed(_FROM_JUDD, _transformed(_JUDD, test[:, :-1]) * gains[:, None])
        pairs = zip(_wuv(adapted, white), _wuv(reference[:, :-1], white), strict=True)
        differences = np.ascontiguousarray(np.sqrt(sum((a - b) ** 2 for a, b in pairs)).T)
        special = 100 - 4.6 * differences
        general = (np.round(special) if self._round_indices else special).mean(axis=1)
        return {"Rf": general, "Rfi": special, "DEi": differences}


def _transformed(matrix: Array, vectors: Array) -> Array:
    """The matrix times the first axis. BLAS would round a column according to its neighbours."""
    return np.array([sum(m * v for m, v in zip(row, vectors, strict=True) if m) for row in matrix])


def _at_rounded_xy(xyz: Array) -> Array:
    x, y = np.round(xyz[:2] / xyz.sum(axis=0), 4)
    return np.array([x / y * xyz[1], xyz[1], (1 - x - y) / y * xyz[1]])


def _wuv(xyz: Array, white: Array) -> tuple[Array, Array, Array]:
    """CIE 1964 W*, U* and V*."""
    (u, v), (white_u, white_v) = uv_1960(np.moveaxis(xyz, 0, -1)), uv_1960(white.T)
    lightness = 25 * np.exp(np.log(xyz[1]) / 3) - 17
    return lightness, 13 * lightness * (u - white_u), 13 * lightness * (v - white_v)


class Tm30(Metric):
    """Gives "Rf", "Rg", and "Rfi" and "DEi" of the samples.

    `factor` scales colour differences, and `hue_bins` is 8 or 16.
    """

    _CHUNK = 256

    def __init__(self, setting: Setting, *, factor: float, hue_bins: int) -> None:
        super().__init__(setting, cam02.CAT02)
        self._factor, self._hue_bins = factor, hue_bins

    def _ucs(self, responses: Array) -> tuple[Array, Array, Array]:
        return cam02.ucs(responses[:, :, :-1], responses[:, :, -1])

    def _colours(self, responses: Array) -> Array:
        return np.stack(self._ucs(responses), axis=1)

    def _indices(
        self, responses: Array, references: Array, outputs: Sequence[str]
    ) -> dict[str, Array]:
        test, reference = self._ucs(responses), references.transpose(1, 0, 2)
        found = {}
        if not {"Rf", "Rfi", "DEi"}.isdisjoint(outputs):
            j, a, b = (np.square(t - r) for t, r in zip(test, reference, strict=True))
            found["DEi"] = np.sqrt(j + a + b)
            found["Rf"] = self._scaled(found["DEi"].mean(axis=1))
        if "Rfi" in outputs:
            found["Rfi"] = self._scaled(found["DEi"])
        if "Rg" in outputs:
            found["Rg"] = self._gamut(test[1], test[2], reference[1], reference[2])
        return found

    def _scaled(self, differences: Array) -> Array:
        return 10 * np.log(1 + np.exp(10 - self._factor / 10 * differences))

    def _gamut(self, a: Array, b: Array, reference_a: Array, reference_b: Array) -> Array:
        """The area of the polygon of each hue bin's mean (a', b'); NaN if a bin is empty."""
        bins = _sixteenths(reference_a, reference_b) // (16 // self._hue_bins)
        places = (bins + self._hue_bins * np.arange(len(a))[:, None]).ravel()
        size = self._hue_bins * len(a)
        counts = np.bincount(places, minlength=size)

        def area(*coordinates: Array) -> Array:
            x, y = (
                (np.bincount(places, values.ravel(), size) / counts).reshape(len(a), -1)
                for values in coordinates
            )
            return (x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1)).sum(axis=1)

        return 100 * area(a, b) / area(reference_a, reference_b)


def _sixteenths(a: Array, b: Array) -> Array:
    """The sixteenth of the circle that each hue is in. Comparisons cost less than arctan2."""
    across, up, slope = np.abs(a), np.abs(b), np.tan(np.pi / 8)
    bins = (up > slope * across).astype(np.int8) + (up > across) + (slope * up > across)
    # Mirroring in an axis takes k to 7 - k or 15 - k, which flips its bits.
    return bins ^ (np.int8(7) * (a < 0)) ^ (np.int8(15) * (b < 0))
