"""Scrambled Sobol points in interleaved, independent replicates.

Trial i is point i // REPLICATES of replicate i % REPLICATES. So more trials extend every
replicate, and the scatter between replicates is an honest standard error.
"""

import functools
import threading

import numpy as np

from ..checks import Array
from . import streams

REPLICATES = 16
# Sources that take more numbers a trial, or come after this many, gain little: they stay random.
MAX_WIDTH = 16
MAX_DIMENSIONS = 128

_BITS = 30
_lock = threading.Lock()


def uniforms(stream: int, first_dimension: int, start: int, stop: int, width: int) -> Array:
    """Return `width` coordinates, from `first_dimension` on, for the trials `start` to `stop`."""
    first, last = start // REPLICATES, -(-stop // REPLICATES)
    points = _points(first_dimension + width, first, last)[:, first_dimension:]
    digits = (points * 2.0**_BITS).astype(np.uint64)[:, None, :]
    columns, shift = _scramble(stream, width)
    scrambled = np.broadcast_to(shift, (last - first, REPLICATES, width)).copy()
    for bit in range((last - 1).bit_length()):  # the later digits of these points are all zero
        scrambled ^= (digits >> np.uint64(_BITS - 1 - bit) & np.uint64(1)) * columns[bit]
    trials = (scrambled.reshape(-1, width) >> np.uint64(12)).view(np.int64)
    skipped = start - first * REPLICATES
    return (trials[skipped : skipped + stop - start] + 0.5) * 2.0**-52


def _points(dimensions: int, first: int, last: int) -> Array:
    """Unscrambled points by their index, as sums of the direction numbers."""
    index = np.arange(first, last, dtype=np.uint64)
    gray = (index ^ index >> np.uint64(1))[:, None]
    points = np.zeros((last - first, dimensions), np.uint64)
    for bit in range((last - 1).bit_length()):
        points ^= (gray >> np.uint64(bit) & np.uint64(1)) * _direction(bit)[:dimensions]
    return points * 2.0**-_BITS


@functools.cache
def _direction(bit: int) -> Array:
    """SciPy's direction numbers for one bit: its point whose Gray code is that bit alone."""
    from scipy.stats import qmc

    with _lock:  # SciPy fills its tables on first use
        engine = qmc.Sobol(MAX_DIMENSIONS, scramble=False, bits=_BITS)
        engine.fast_forward(2 ** (bit + 1) - 1)
        return (engine.random(1)[0] * 2.0**_BITS).astype(np.uint64)


@functools.lru_cache(maxsize=256)
def _scramble(stream: int, width: int) -> tuple[Array, Array]:
    """Matoušek's random lower-triangular matrix, by column, and a digital shift.

    SciPy's own scrambling has no random access to a point and may change between releases.
    """
    random = streams.words(stream, 0, _BITS + 1, REPLICATES * width).reshape(-1, REPLICATES, width)
    depth = np.arange(_BITS, dtype=np.uint64)[:, None, None]
    return (random[:_BITS] | np.uint64(1 << 63)) >> depth, random[_BITS]
