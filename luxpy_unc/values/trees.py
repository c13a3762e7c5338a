"""Takes the leaves out of nested tuples, lists and dicts, and puts others back in their place."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ..engine.recipe import Recipe


@dataclass(frozen=True)
class Hole(Recipe, tag="hole"):
    """Stands in a template where leaf number `index` was."""

    index: int


def mapped(tree: Any, change: Callable[[Any], Any]) -> Any:
    """Return the same nesting with `change` applied to everything that is not a container."""
    if isinstance(tree, dict):
        result = copy.copy(tree)
        result.update({key: mapped(part, change) for key, part in tree.items()})
        return result
    if isinstance(tree, list | tuple):
        parts = [mapped(part, change) for part in tree]
        if hasattr(tree, "_make"):
            return tree._make(parts)
        return parts if isinstance(tree, list) else tuple(parts)
    return change(tree)


def take_out(tree: Any, is_leaf: Callable[[Any], bool]) -> tuple[Any, list[Any]]:
    """Return a template of `tree` with holes for its leaves, and those leaves."""
    leaves: list[Any] = []

    def take(part: Any) -> Any:
        if not is_leaf(part):
            return part
        leaves.append(part)
        return Hole(len(leaves) - 1)

    return mapped(tree, take), leaves


def put_back(
    template: Any, leaves: Sequence[Any], other: Callable[[Any], Any] = lambda x: x
) -> Any:
    """Fill the template's holes with `leaves`; `other` is applied to the rest."""
    return mapped(template, lambda x: leaves[x.index] if isinstance(x, Hole) else other(x))
