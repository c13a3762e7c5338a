"""Sensitivity coefficients: derivatives with respect to a quantity, in its own unit."""

import math
import uuid
from dataclasses import dataclass

import numpy as np

from ..checks import Array
from ..engine.graph import Node, leaf, substitute
from ..engine.linear import AffineOp
from ..engine.samplers import Normal
from ..engine.source import detached
from .differentiation import Slopes


@dataclass(frozen=True, eq=False)
class _Displaced(AffineOp):
    """`nominal`, with the elements at `places` moved by `scale` times a source's numbers."""

    nominal: Array
    places: Array
    scale: Array

    def apply(self, *stacks: Array) -> Array:
        result = np.tile(self.nominal.ravel(), (len(stacks[0]), 1))
        result[:, self.places] += stacks[0] * self.scale
        return result.reshape(len(result), *self.nominal.shape)


def coefficients(result: Node, quantity: Node, places: Array, u: Array) -> Array:
    """Return d `result` / d `quantity` at its distinct flat `places`: (places, elements).

    Each element is moved alone, whatever it is correlated with. Its `u` sets the step.
    """
    nominal = quantity.nominal_stack[0, ...]
    size = np.abs(nominal.ravel()[places])
    scale = np.where(u > 0, np.maximum(u, 1e-9 * size), np.where(size > 0, 1e-3 * size, 1e-3))
    # A source made in the usual way would change the random numbers of all later ones.
    probe = detached(
        {"sampler": Normal(), "size": len(places), "kind": "probe", "name": None}
        | {"dof": math.inf, "identity": uuid.uuid4().hex, "serial": -1}
    )
    displaced = Node(quantity.nominal, _Displaced(nominal, places, scale), [leaf(probe)])
    (rebuilt,) = substitute([result], {quantity: displaced})
    slopes = Slopes(rebuilt, [probe])
    return np.concatenate(list(slopes.blocks(probe))) / scale[:, None]
