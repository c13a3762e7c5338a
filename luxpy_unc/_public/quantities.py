"""Public names of this area."""

from ..quantities.colorimetry import colorimetry
from ..quantities.mismatch import mismatch_factor

__all__ = ["colorimetry", "mismatch_factor"]
