"""Puts dispatchers in place of luxpy's functions, under every name that luxpy has for them."""

import functools
import sys
import threading
from collections.abc import Callable
from types import ModuleType
from typing import Any

import numpy as np

from ..values.array import BRIDGED_CODE, holds_uncertain
from . import table  # noqa: F401 (it fills RULES)
from .dispatch import dispatch
from .rule import RULES, Rule

_PLAIN = frozenset({np.ndarray, np.float64, str, int, float, bool, type(None)})
_lock = threading.Lock()


@functools.cache
def _dispatcher(rule: Rule) -> Callable[..., Any]:
    original = rule.original
    BRIDGED_CODE.add(original.__code__)

    @functools.wraps(original)
    def dispatcher(*args: Any, **kwargs: Any) -> Any:
        # Plain calls pass through here too, so this is written for speed.
        for value in args:
            if type(value) not in _PLAIN and holds_uncertain(value):
                return dispatch(rule, args, kwargs)
        if not kwargs:
            return original(*args)
        for value in kwargs.values():
            if type(value) not in _PLAIN and holds_uncertain(value):
                return dispatch(rule, args, kwargs)
        return original(*args, **kwargs)

    vars(dispatcher)["luxpy_original"] = original
    return dispatcher


def install() -> None:
    """Make luxpy's functions take uncertain values. Importing luxpy_unc has already done it."""
    _rebind({id(rule.original): _dispatcher(rule) for rule in RULES.values()})


def uninstall() -> None:
    """Give luxpy its own functions back. Uncertain results made before keep working."""
    _rebind({id(_dispatcher(rule)): rule.original for rule in RULES.values()})


def _rebind(replacements: dict[int, Callable[..., Any]]) -> None:
    with _lock:
        for name, module in list(sys.modules.items()):
            if name.partition(".")[0] == "luxpy" and isinstance(module, ModuleType):
                for alias, value in list(vars(module).items()):
                    if id(value) in replacements:
                        setattr(module, alias, replacements[id(value)])
