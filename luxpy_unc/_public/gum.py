"""Public names of this area."""

from ..values.correlating import correlate
from ..values.implicit.model import implicit

__all__ = ["correlate", "implicit"]
