"""Random bits addressed by stream and trial, so any block can be made anywhere, in any order.

Only PCG64DXSM's raw output is used: NumPy keeps that stable between releases, which it does
not promise for its distributions.
"""

import hashlib
import threading

import numpy as np

from ..checks import Array

_local = threading.local()


def stream_key(*parts: object) -> int:
    """Hash numbers and strings to the 256 bits that select a stream."""
    return int.from_bytes(hashlib.sha256(repr(parts).encode()).digest(), "little")


def words(stream: int, start: int, stop: int, width: int) -> Array:
    """Return `width` 64-bit words for each of the trials `start` to `stop`."""
    if not hasattr(_local, "generator"):
        _local.generator = np.random.PCG64DXSM(0)
    generator = _local.generator
    generator.state = {
        "bit_generator": "PCG64DXSM",
        "state": {"state": stream >> 128, "inc": stream % 2**128 | 1},
        "has_uint32": 0,
        "uinteger": 0,
    }
    generator.advance(int(start * width))
    return generator.random_raw((stop - start, width))


def uniforms(stream: int, start: int, stop: int, width: int) -> Array:
    """Return `width` uniform numbers a trial, strictly between 0 and 1."""
    top = (words(stream, start, stop, width) >> np.uint64(12)).view(np.int64)
    return (top + 0.5) * 2.0**-52
