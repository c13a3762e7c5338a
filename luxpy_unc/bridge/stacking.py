"""Runs a luxpy function on draws: many to a call where that is shown to be right, or one by one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..checks import Array
from ..engine.graph import Node
from ..values import trees
from ..values.calls import Arguments, CallOp, Results, is_numeric, nudged
from .rule import RULES, Rule

# Three draws, because luxpy treats one row, and sometimes two, as a special case.
_PROBE_TRIALS = 3


def call_luxpy(rule: Rule, arguments: Arguments, leaves: Sequence[Array]) -> Any:
    """luxpy's result for one set of values, with its failure codes as NaN."""
    kwargs = arguments.filled(leaves)[1]
    result = rule.original(**kwargs)
    return result if rule.mark_failed is None else rule.mark_failed(result, kwargs)


@dataclass(frozen=True, eq=False)
class LuxpyCall(CallOp, tag="luxpy"):
    """A function of the bridge's table.

    `headers` is None for one call a draw. To stack, it has the number of leading rows of each
    uncertain argument that are not repeated: 1 for a spectrum's wavelengths, else 0.
    """

    path: str
    arguments: Arguments
    results: Results
    headers: tuple[int, ...] | None = None

    @property
    def name(self) -> str:
        return f"luxpy.{self.path}"

    @property
    def foreign(self) -> bool:
        return self.headers is None or not RULES[self.path].thread_safe

    def call(self, leaves: Sequence[Array]) -> Any:
        return call_luxpy(RULES[self.path], self.arguments, leaves)

    def fails_draw(self, error: Exception) -> bool:
        return type(error) is Exception or super().fails_draw(error)  # as luxpy raises it

    def rows(self, stacks: Sequence[Array]) -> Array:
        if self.headers is None:
            return super().rows(stacks)
        size = RULES[self.path].stack_size
        size = size if len(stacks) == 1 else min(2 * math.isqrt(size), 32)
        rows = np.full((len(stacks[0]), self.results.size), np.nan)
        usable = self.usable(stacks)
        for first in range(0, len(rows), size):
            chosen = first + np.flatnonzero(usable[first : first + size])
            part = [stack[chosen] for stack in stacks]
            try:
                rows[chosen] = self.stacked_rows(part)
            except Exception:  # one bad draw spoils the call: the loop finds it or raises again
                rows[chosen] = super().rows(part) if len(chosen) else np.nan
        return rows

    def stacked_rows(self, stacks: Sequence[Array]) -> Array:
        """The packed result of each trial, from one call."""
        assert self.headers is not None
        count = len(stacks[0])
        result = self.call(list(map(_as_rows, stacks, self.headers)))
        leaves = trees.take_out(result, is_numeric)[1]
        parts = zip(leaves, self.results.shapes, strict=True)
        return np.hstack([_by_trial(np.asarray(leaf), shape, count) for leaf, shape in parts])


def _as_rows(stack: Array, header: int) -> Array:
    if stack.ndim <= 2:  # a number or one triplet a draw
        return stack
    body = stack[:, header:].reshape(-1, *stack.shape[2:])
    return np.concatenate((stack[0, :header], body)) if header else body


def _by_trial(leaf: Array, shape: tuple[int, ...], count: int) -> Array:
    """Find the trials in a stacked result: on each axis that grew `count` times.

    Two such axes are an outer product of two stacked arguments, whose diagonal pairs the draws.
    """
    shape = (1,) * (leaf.ndim - len(shape)) + shape
    trials = np.arange(count).reshape(-1, *(1,) * leaf.ndim)
    index = []
    for axis, (length, single) in enumerate(zip(leaf.shape, shape, strict=True)):
        within = np.arange(single).reshape(-1, *(1,) * (leaf.ndim - axis - 1))
        if length == single:
            index.append(within + 0 * trials)
        elif length == single * count:
            index.append(within + single * trials)
        elif axis == 0 and length - 1 == (single - 1) * count:  # spectra under their wavelengths
            index.append(within + (within > 0) * (single - 1) * trials)
        else:
            raise ValueError(f"no trial axis in shape {leaf.shape}, from {shape}")
    grown = [axis for axis, length in enumerate(leaf.shape) if length != shape[axis]]
    if grown == [0] and len(leaf) == shape[0] * count:  # the usual case needs no copy
        return leaf.reshape(count, -1)
    return np.broadcast_to(leaf[tuple(index)], (count, *shape)).reshape(count, -1)


def make_op(rule: Rule, arguments: Arguments, nodes: Sequence[Node], results: Results) -> LuxpyCall:
    """Stack if the rule allows it and a few trial draws agree with the loop; else loop.

    The rule's test covers the usual options, and this covers the ones that this call has.
    """
    loop = LuxpyCall(rule.path, arguments, results)
    holes = {k: v.index for k, v in arguments.template[1].items() if isinstance(v, trees.Hole)}
    if len(holes) != len(nodes) or not holes.keys() <= set(rule.stack):
        return loop
    headers = tuple(int(name in rule.spectra) for name in sorted(holes, key=holes.__getitem__))
    stacked = LuxpyCall(rule.path, arguments, results, headers)
    probe = nudged(nodes, _PROBE_TRIALS)
    try:
        with np.errstate(all="ignore"):
            expected, found = loop.rows(probe), stacked.stacked_rows(probe)
            allowed = 1e-3 * np.ptp(expected, axis=0) + 1e-12 * np.abs(expected)
            same = (np.abs(found - expected) <= allowed) | (np.isnan(found) & np.isnan(expected))
    except Exception:  # whatever luxpy objects to in a stack, the loop does not have it
        return loop
    return stacked if same.all() and np.isfinite(expected).any() else loop
