"""The mean and covariance of values, as the exchange formats hold them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..checks import Array
from ..spectra.spectrum import UncertainSpectrum, split
from ..values.array import node_of, wrap
from ..values.uncertain import Uncertain
from .reading import limits


@dataclass(frozen=True)
class Part:
    """One named value. A spectrum's `value` is without its row of wavelengths."""

    name: str
    value: Uncertain
    wavelengths: Array | None = None

    def spectra(self) -> list[Any]:
        """A name for each spectrum; several go by their row in the luxpy array."""
        if self.value.ndim == 1:
            return [self.name]
        rows = range(1, len(self.value) + 1)
        return [f"{self.name}[{row}]" if self.name else row for row in rows]

    def labels(self) -> list[str]:
        """A name for each element, such as "XYZ[0, 1]"."""
        if not self.value.shape:
            return [self.name]
        if self.wavelengths is not None:
            return [f"{row}({at:.12g} nm)" for row in self.spectra() for at in self.wavelengths]
        return [f"{self.name}{list(index)}" for index in np.ndindex(self.value.shape)]


def parts_of(values: Any) -> list[Part]:
    """Return an uncertain value as one unnamed part, and a mapping as its parts."""
    if isinstance(values, Uncertain):
        return [_part("", values)]
    if not isinstance(values, Mapping) or not values:
        raise TypeError(
            f"expected an uncertain value or a mapping of names to them, not {values!r:.60}"
        )
    for name in values:
        if not isinstance(name, str) or not name.strip():
            raise TypeError(f"the names of values must be non-empty strings, not {name!r:.60}")
    return [_part(name, value) for name, value in values.items()]


def _part(name: str, value: Any) -> Part:
    if isinstance(value, UncertainSpectrum):
        wavelengths, rows = split(value)
        return Part(name, rows[0] if len(rows) == 1 else rows, wavelengths)
    return Part(name, wrap(node_of(value)))


def mean_and_covariance(parts: list[Part], method: str) -> tuple[Array, Array]:
    """Return them for all the parts' elements, in the order of `ravel`."""
    if method not in ("montecarlo", "gum"):
        raise ValueError(f"method must be 'montecarlo' or 'gum', not {method!r:.60}")
    size = sum(part.value.size for part in parts)
    if not 0 < size <= limits.MATRIX.most:
        raise ValueError(
            f"a covariance matrix is written for 1 to {limits.MATRIX.most:,} elements, not "
            f"{size:,}; export fewer, or use lu.save"
        )
    joined: Any = np.concatenate([part.value.ravel() for part in parts])
    if method == "gum":
        mean, cov = joined.nominal, joined.gum().cov
    else:
        mean, cov = joined.estimate, joined.cov
    good = np.isfinite(mean) & np.isfinite(np.diag(cov))
    if not good.all():
        labels = [label for part in parts for label in part.labels()]
        worst = int(np.isfinite(mean).argmin() if not np.isfinite(mean).all() else good.argmin())
        raise ValueError(f"{labels[worst] or 'the value'} has no finite mean and u to export")
    return mean, cov
