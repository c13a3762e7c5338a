"""`Rule`: how one luxpy function is run on draws. `table.py` lists them."""

import importlib
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..values import trees
from ..values.array import GraphArray, holds_uncertain

#: Every rule, by its path under luxpy.
RULES: dict[str, "Rule"] = {}


@dataclass(frozen=True, eq=False)
class Rule:
    """With a path alone, the function is called once a draw, which is always right.

    Attributes
    ----------
    path : where the function is found under luxpy, such as "cri.spd_to_ciera".
    plots : it draws a figure, so it gets the nominal values.
    spectra : arguments that are spectra. Their wavelengths are checked when they are uncertain.
    stack : arguments in which many draws may be passed at once, as more rows.
    stack_size : draws in one such call; fewer if several arguments are stacked.
    thread_safe : whether calls may overlap. Only worth saying for quick, stacked functions.
    kernel : builds the result from tuned operations, or returns None to hand the call to luxpy.
    kernel_tolerance : absolute. A kernel further than this from luxpy's nominal is not used.
    mark_failed : gets a draw's result and arguments, and turns luxpy's failure codes into NaN.
    pitfalls : each gets the call and warns if it misleads.
    """

    path: str
    plots: bool = False
    spectra: tuple[str, ...] = ()
    stack: tuple[str, ...] = ()
    stack_size: int = 64
    thread_safe: bool = False
    kernel: Callable[["Call"], Any] | None = None
    kernel_tolerance: float = 0.0
    mark_failed: Callable[[Any, Mapping[str, Any]], Any] | None = None
    pitfalls: tuple[Callable[["Call"], None], ...] = ()

    @cached_property
    def original(self) -> Callable[..., Any]:
        """luxpy's own function."""
        found: Any = importlib.import_module("luxpy")
        for name in self.path.split("."):
            found = getattr(found, name)
        return getattr(found, "luxpy_original", found)

    @cached_property
    def signature(self) -> inspect.Signature:
        return inspect.signature(self.original)

    def by_name(self, args: tuple[Any, ...], kwargs: dict[str, Any]) -> dict[str, Any]:
        """The arguments that were given, all as keywords."""
        names = list(self.signature.parameters)
        self.signature.bind(*args, **kwargs)  # for Python's own error
        return dict(zip(names, args, strict=False)) | kwargs


def register(*rules: Rule) -> None:
    RULES.update({rule.path: rule for rule in rules})


@dataclass(frozen=True)
class Call:
    """One call with uncertain arguments, as kernels and pitfalls see it."""

    rule: Rule
    given: dict[str, Any]
    #: What luxpy gives for the nominal arguments.
    nominal: Any

    def __getitem__(self, name: str) -> Any:
        """An argument, or its default."""
        return self.given.get(name, self.rule.signature.parameters[name].default)

    def plain(self, name: str) -> Any:
        """An argument with nominal values in place of uncertain ones."""
        return nominal_of(self[name])

    def uses_only(self, *names: str, uncertain: tuple[str, ...]) -> bool:
        """Whether all arguments but these are at their defaults, and only `uncertain` ones vary."""
        return all(
            name in uncertain
            or (not holds_uncertain(value) and (name in names or self._is_default(name)))
            for name, value in self.given.items()
        )

    def _is_default(self, name: str) -> bool:
        if name not in self.rule.signature.parameters:
            return False
        value, default = self.given[name], self.rule.signature.parameters[name].default
        simple = isinstance(value, str | int | float) and isinstance(default, str | int | float)
        return value is default or (simple and value == default)


def nominal_of(tree: Any) -> Any:
    """Return nested arguments with nominal values in place of uncertain ones."""
    return trees.mapped(tree, lambda part: part.nominal if isinstance(part, GraphArray) else part)
