"""Times jobs side by side and prints their ratios."""

import gc
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Timing:
    """The best of a few runs of a job, and what it returned."""

    name: str
    trials: int
    seconds: float
    peak_bytes: int | None
    result: Any

    @property
    def microseconds(self) -> float:
        return 1e6 * self.seconds / self.trials

    @property
    def memory(self) -> str:
        return "" if self.peak_bytes is None else f"{self.peak_bytes / 1e6:.0f} MB"


def timed(
    name: str, job: Callable[[int], Any], trials: int, repeats: int = 3, *, traced: bool = True
) -> Timing:
    """Run `job(trials)`. Tracing memory is slow, very so for plain Python, and gets its own run."""
    gc.collect()
    if traced:
        tracemalloc.start()
    result = job(trials)
    peak = tracemalloc.get_traced_memory()[1] if traced else None
    tracemalloc.stop()
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        job(trials)
        seconds.append(time.perf_counter() - start)
    return Timing(name, trials, min(seconds), peak, result)


def compare(title: str, ours: Timing, *peers: Timing) -> None:
    """Print each job's cost and how many times ours it is. Results that are u must agree."""
    print(f"\n{title}")
    for job in (ours, *peers):
        ratio = "" if job is ours else f"{job.microseconds / ours.microseconds:8.2f} times ours"
        print(
            f"  {job.name:42}{job.trials:>11,} trials{job.microseconds:10.2f} µs each"
            f"{job.memory:>11}{ratio}"
        )
        if job.result is not None and job is not ours:
            standard_error = np.sqrt(0.5 / ours.trials + 0.5 / job.trials)
            np.testing.assert_allclose(ours.result, job.result, rtol=5 * standard_error)
