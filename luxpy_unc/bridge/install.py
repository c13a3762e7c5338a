"""Puts stand-ins in place of luxpy's functions, under every name that luxpy has for them."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any

from . import table  # noqa: F401 (it fills RULES)
from .classes import METHODS
from .rule import RULES
from .stand_ins import stand_in

# In their own module only covered functions call these, so with plain values, and very often.
_PLAIN_AT_HOME = ("spectral_interp", "spd_to_xyz_barebones")
_lock = threading.RLock()


def install() -> None:
    """Make luxpy's functions take uncertain values. Importing luxpy_unc has already done it."""
    with _lock:
        _rebind({id(rule.original): stand_in(rule) for rule in RULES.values()})
        for name in _PLAIN_AT_HOME:
            original = RULES[name].original
            original.__globals__[name] = original
            stand_in(RULES[name]).__module__ = "luxpy"  # where pickle finds it
        for owner, name, method in METHODS:
            setattr(owner, name, method)


def uninstall() -> None:
    """Give luxpy its own functions back. Uncertain results made before keep working."""
    with _lock:
        _rebind({id(stand_in(rule)): rule.original for rule in RULES.values()})
        for owner, name, method in METHODS:
            setattr(owner, name, method.__wrapped__)


@contextmanager
def installed() -> Iterator[None]:
    """Have the stand-ins in place for a while: luxpy's inner calls are watched through them."""
    if hasattr(sys.modules["luxpy"].xyz_to_cct, "luxpy_original"):
        yield
        return
    with _lock:
        install()
        try:
            yield
        finally:
            uninstall()


def _rebind(replacements: dict[int, Callable[..., Any]]) -> None:
    """Replace functions in luxpy's modules and in their tables, such as the CRI defaults.

    A function left in a table could not be pickled, as its name would lead to another object.
    """
    pending = [
        vars(module)
        for name, module in list(sys.modules.items())
        if name.partition(".")[0] == "luxpy" and isinstance(module, ModuleType)
    ]
    seen = set()
    while pending:
        names = pending.pop()
        for key, value in list(names.items()):
            if id(value) in replacements:
                names[key] = replacements[id(value)]
            elif type(value) is dict and key != "__builtins__" and id(value) not in seen:
                seen.add(id(value))
                pending.append(value)
