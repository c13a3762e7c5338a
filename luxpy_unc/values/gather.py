"""One operation for all that only moves elements: indexing, assignment, stacking, reshaping.

NumPy itself is run on arrays of positions, so each of these means exactly what it means there.
Gathers of gathers collapse into one, which is why taking the values out of a spectrum is free.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..checks import Array
from ..engine.graph import Node
from ..engine.linear import AffineOp

#: The position of an element that is a plain number, such as a wavelength.
PLAIN = -1


@dataclass(frozen=True, eq=False)
class Gather(AffineOp, tag="gather"):
    """Picks by `index` from its inputs, flattened and joined end to end; `fill` where PLAIN."""

    index: Array
    fill: Array
    sizes: tuple[int, ...]

    @cached_property
    def _moves(self) -> list[tuple[slice | Array, slice | Array]]:
        """Where to and where from: for `fill`, then for each input."""
        flat = self.index.ravel()
        offsets = np.cumsum((PLAIN, 1, *self.sizes))
        owner = np.searchsorted(offsets, flat, side="right") - 1
        order = np.argsort(owner, kind="stable")
        places = np.split(order, np.searchsorted(owner[order], range(1, len(offsets) - 1)))
        return [
            (_as_slice(to), _as_slice(flat[to] - offset))
            for to, offset in zip(places, offsets, strict=False)
        ]

    def apply(self, *stacks: Array) -> Array:
        count = max(len(stack) for stack in stacks)
        rows = [stack.reshape(len(stack), stack[0].size) for stack in stacks]
        if len(rows) == 1 and not self.fill.size:
            origin = self._moves[1][1]
            picked = rows[0][:, origin] if isinstance(origin, slice) else rows[0].take(origin, 1)
            return picked.reshape(count, *self.index.shape)
        result = np.empty((count, self.index.size))
        result[:, self._moves[0][0]] = self.fill
        for flat, (to, origin) in zip(rows, self._moves[1:], strict=True):
            result[:, to] = flat[:, origin]
        return result.reshape(count, *self.index.shape)


def _as_slice(index: Array) -> slice | Array:
    if len(index) and (np.diff(index) == 1).all():
        return slice(int(index[0]), int(index[-1]) + 1)
    return index


class Pool:
    """Collects the nodes that a gather will pick from, and numbers their elements."""

    def __init__(self) -> None:
        self._offsets: dict[Node, int] = {}
        self._size = 0

    def positions(self, node: Node) -> Array:
        """The position of each element of `node`, looking through an earlier gather."""
        if not isinstance(node.op, Gather):
            return self._offset(node) + np.arange(node.nominal.size).reshape(node.nominal.shape)
        starts = np.cumsum((0, *node.op.sizes))
        offsets = [self._offset(parent) for parent in node.inputs]
        shifts = np.array([0, *(offsets - starts[:-1])])
        return np.asarray(node.op.index + shifts[np.searchsorted(starts, node.op.index, "right")])

    def _offset(self, node: Node) -> int:
        if node not in self._offsets:
            self._offsets[node] = self._size
            self._size += node.nominal.size
        return self._offsets[node]

    def gather(self, index: Array, nominal: Array) -> Node:
        """Return the node that has these positions, and `nominal`'s numbers where PLAIN."""
        index = np.array(index, dtype=np.intp, order="C")  # as nominals are, so both move alike
        nodes, offsets = list(self._offsets), np.array(list(self._offsets.values()), np.intp)
        picked = index != PLAIN
        owner = np.searchsorted(offsets, index[picked], side="right") - 1
        used = np.flatnonzero(np.bincount(owner, minlength=len(nodes)))
        inputs = [nodes[i] for i in used]
        sizes = tuple(node.nominal.size for node in inputs)
        shifts = np.zeros(len(nodes), np.intp)
        shifts[used] = np.cumsum((0, *sizes))[:-1] - offsets[used]
        index[picked] += shifts[owner]
        if len(inputs) == 1 and _is_whole(index, np.asarray(nominal), inputs[0]):
            return inputs[0]
        fill = np.asarray(nominal, dtype=float)[~picked]
        return Node(nominal, Gather(index, fill, sizes), inputs)


def _is_whole(index: Array, nominal: Array, node: Node) -> bool:
    return (
        (nominal.shape, nominal.dtype) == (node.nominal.shape, node.nominal.dtype)
        and np.array_equal(index.ravel(), np.arange(index.size))
        and np.array_equal(nominal, node.nominal, equal_nan=True)
    )


def plain_mask(node: Node) -> Array:
    """Which elements are known to be plain numbers."""
    if isinstance(node.op, Gather):
        return np.asarray(node.op.index == PLAIN)
    return np.full(node.nominal.shape, node.is_constant)


def all_plain(masks: Sequence[Array], shape: tuple[int, ...]) -> Array:
    """Where every one of the broadcast masks is set."""
    result = np.ones(shape, bool)
    for mask in masks:
        result &= mask
    return result


def with_plain(node: Node, mask: Array) -> Node:
    """Return `node` with the masked elements declared plain."""
    if node.is_constant or not mask.any():
        return node
    pool = Pool()
    return pool.gather(np.where(mask, PLAIN, pool.positions(node)), node.nominal)
