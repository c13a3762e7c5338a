"""Feeds: the numbers that an analysis puts into the graph's sources."""

from dataclasses import dataclass

import numpy as np

from ..checks import Array
from .source import Source


class Feed:
    """Says which sources are on, and gives their numbers. A source that is off is zero."""

    def is_on(self, source: Source) -> bool:
        raise NotImplementedError

    def numbers(self, source: Source, start: int, stop: int) -> Array:
        raise NotImplementedError


@dataclass(frozen=True)
class RandomFeed(Feed):
    """Monte Carlo numbers for all sources, or `only` for those with these identities."""

    only: frozenset[str] | None = None

    def is_on(self, source: Source) -> bool:
        return self.only is None or source.identity in self.only

    def numbers(self, source: Source, start: int, stop: int) -> Array:
        return source.numbers(start, stop)


@dataclass(frozen=True, eq=False)
class AxisFeed(Feed):
    """For each axis of one source and each step, a trial at +step and one at -step."""

    identity: str
    steps: Array

    def is_on(self, source: Source) -> bool:
        return source.identity == self.identity

    def numbers(self, source: Source, start: int, stop: int) -> Array:
        trials = np.arange(start, stop)
        axis, rung = np.divmod(trials // 2, len(self.steps))
        numbers = np.zeros((len(trials), source.size))
        numbers[trials - start, axis] = np.where(trials % 2, -1, 1) * self.steps[rung]
        return numbers
