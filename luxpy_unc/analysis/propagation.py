"""The law of propagation of uncertainty (JCGM 100 §5), on any node."""

from functools import cached_property
from typing import Any

import numpy as np

from ..checks import Array
from ..engine.graph import Node, sources_of
from ..engine.slopes import slopes

_STEP = 1e-3


class Gum:
    """First-order result of a node."""

    def __init__(self, node: Node) -> None:
        self._node = node
        parts = [slopes([node], source, _STEP)[0] for source in sources_of([node])]
        self._slopes = np.concatenate([np.zeros((0, *node.nominal.shape)), *parts])

    @property
    def u(self) -> Any:
        return np.sqrt((self._slopes**2).sum(axis=0))

    @cached_property
    def cov(self) -> Array:
        flat = self._slopes.reshape(len(self._slopes), self._node.nominal.size)
        return flat.T @ flat
