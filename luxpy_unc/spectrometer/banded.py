"""Products with a sparse matrix whose entries lie near its diagonal."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ..checks import Array
from ..engine.graph import Node, derive
from ..engine.linear import AffineOp, product
from ..values.array import wrap
from ..values.uncertain import Uncertain

# Outputs in one dense block. Narrower blocks multiply fewer zeros but cost more calls.
_BLOCK = 64


@dataclass(frozen=True, eq=False)
class Banded(AffineOp, tag="banded"):
    """``result[..., to] += weights * values[..., origin]``, for `size` results.

    It is done as small dense products, in the precision of its input.
    """

    to: Array
    origin: Array
    weights: Array
    size: int

    @cached_property
    def _blocks(self) -> list[tuple[slice, slice, dict[int, Array]]]:
        """Each block's outputs, its inputs, and its matrix by the bytes of a number."""
        blocks = []
        for first in range(0, self.size, _BLOCK):
            outputs = slice(first, min(first + _BLOCK, self.size))
            inside = (self.to >= outputs.start) & (self.to < outputs.stop)
            origin = self.origin[inside]
            low, high = (origin.min(), origin.max() + 1) if origin.size else (0, 1)
            matrix = np.zeros((high - low, outputs.stop - first))
            np.add.at(matrix, (origin - low, self.to[inside] - first), self.weights[inside])
            with np.errstate(all="ignore"):
                blocks.append((outputs, slice(low, high), {8: matrix, 4: matrix.astype("f4")}))
        return blocks

    def apply(self, *stacks: Array) -> Array:
        values = stacks[0]
        result = np.empty((*values.shape[:-1], self.size))
        for outputs, inputs, matrices in self._blocks:
            result[..., outputs] = product(values[..., inputs], matrices[values.itemsize])
        return result


def transformed(matrix: Any, values: Node) -> Uncertain:
    """Return the sparse `matrix` times each row of `values`."""
    entries = sparse.coo_array(matrix)
    return wrap(derive(Banded(entries.row, entries.col, entries.data, entries.shape[0]), values))
