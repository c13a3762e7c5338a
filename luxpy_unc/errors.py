"""The package's errors and warnings, reported at the user's own line."""

import sys
import warnings
from collections.abc import Iterator
from types import FrameType

_LIBRARIES = ("luxpy_unc", "luxpy", "numpy", "functools", "contextlib")


class UncertaintyWarning(UserWarning):
    """A result needs attention before it is quoted. Every warning of ours is one of these."""


class PitfallWarning(UncertaintyWarning):
    """luxpy answers the call, and its answer misleads."""


class UncertaintyLostError(TypeError):
    """The operation would turn an uncertain value into a plain one."""


def calling_packages() -> Iterator[str]:
    """Yield the top-level package of each frame on the stack, the caller's first."""
    frame: FrameType | None = sys._getframe(1)
    while frame is not None:
        yield str(frame.f_globals.get("__name__", "")).partition(".")[0]
        frame = frame.f_back


def warn(message: str, category: type[UncertaintyWarning] = UncertaintyWarning) -> None:
    """Warn at the first line outside this package, luxpy and NumPy."""
    level = 1
    for package in calling_packages():
        if package not in _LIBRARIES:
            break
        level += 1
    warnings.warn(message, category, stacklevel=level)
