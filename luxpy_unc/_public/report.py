"""Public names of this area."""

from ..report import plot

__all__ = ["plot"]
