"""How a source turns random bits into numbers of zero mean, unit variance and no correlation."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..checks import Array
from . import streams
from .recipe import Recipe

# From this many numbers a trial on, generating them is most of a run's cost.
WIDE = 32


class Sampler(Recipe):
    """Maps a fixed count of uniform numbers a trial to a source's numbers."""

    def width(self, size: int) -> int:
        """How many uniform numbers one trial takes."""
        return size

    def transform(self, uniform: Array, size: int) -> Array:
        """Map (trials, width) uniform numbers to (trials, size), each row by itself."""
        raise NotImplementedError

    def sample(self, stream: int, start: int, stop: int, size: int) -> Array:
        """Return the numbers of the trials `start` to `stop`."""
        return self.transform(streams.uniforms(stream, start, stop, self.width(size)), size)

    def repeated(self, copies: int) -> "Sampler":
        """The sampler of several independent sources like this one, joined end to end."""
        return Repeated(self, copies)


@dataclass(frozen=True)
class Repeated(Sampler, tag="repeated"):
    """Independent copies of a sampler, joined end to end."""

    sampler: Sampler
    copies: int

    def width(self, size: int) -> int:
        return self.copies * self.sampler.width(size // self.copies)

    def transform(self, uniform: Array, size: int) -> Array:
        each = uniform.reshape(len(uniform) * self.copies, -1)
        return self.sampler.transform(each, size // self.copies).reshape(len(uniform), size)

    def sample(self, stream: int, start: int, stop: int, size: int) -> Array:
        first, last = start * self.copies, stop * self.copies
        return self.sampler.sample(stream, first, last, size // self.copies).reshape(-1, size)


@dataclass(frozen=True)
class Normal(Sampler, tag="normal"):
    """Independent standard normal numbers; single-precision Box-Muller for wide sources."""

    def transform(self, uniform: Array, size: int) -> Array:
        return special.ndtri(uniform)

    def sample(self, stream: int, start: int, stop: int, size: int) -> Array:
        if size < WIDE:
            return super().sample(stream, start, stop, size)
        return box_muller(streams.words(stream, start, stop, (size + 1) // 2))[:, :size]


def box_muller(words: Array) -> Array:
    """Make two normal numbers of each 64-bit word, in its place. They reach ±6.66."""
    pairs = words.shape[1]
    halves = words.view(np.int32)
    # Signed, because converting unsigned integers is several times slower.
    radius = halves[:, :pairs].astype(np.float32)
    angle = halves[:, pairs:].astype(np.float32)
    radius += np.float32(0.5)
    np.abs(radius, out=radius)
    radius *= np.float32(2.0**-31)
    np.log(radius, out=radius)
    radius *= np.float32(-2)
    np.sqrt(radius, out=radius)
    angle *= np.float32(np.pi * 2.0**-31)
    cosine, sine = np.cos(angle), np.sin(angle, out=angle)
    cosine *= radius
    sine *= radius
    return np.concatenate((cosine, sine), axis=1, out=words.view(np.float32))


@dataclass(frozen=True)
class Rectangular(Sampler, tag="rectangular"):
    """Independent numbers, uniform on ±√3."""

    def transform(self, uniform: Array, size: int) -> Array:
        return (uniform - 0.5) * np.sqrt(12)


@dataclass(frozen=True)
class Triangular(Sampler, tag="triangular"):
    """Independent numbers, triangular on ±√6."""

    def transform(self, uniform: Array, size: int) -> Array:
        tail = np.minimum(uniform, 1 - uniform)
        return np.copysign(1 - np.sqrt(2 * tail), uniform - 0.5) * np.sqrt(6)


@dataclass(frozen=True)
class Arcsine(Sampler, tag="arcsine"):
    """Independent numbers, U-shaped on ±√2."""

    def transform(self, uniform: Array, size: int) -> Array:
        return np.sin(np.pi * (uniform - 0.5)) * np.sqrt(2)


@dataclass(frozen=True)
class StudentT(Sampler, tag="student_t"):
    """Independent t numbers of unit scale.

    Their variance is dof / (dof - 2), not 1: JCGM 101 §6.4.9 scales t by the GUM's u.
    """

    dof: float

    def transform(self, uniform: Array, size: int) -> Array:
        return special.stdtrit(self.dof, uniform)


@dataclass(frozen=True)
class JointT(Sampler, tag="joint_t"):
    """Multivariate t numbers of unit scale: every combination of them is t-distributed."""

    dof: float

    def width(self, size: int) -> int:
        return size + 1

    def transform(self, uniform: Array, size: int) -> Array:
        chi_squared = special.chdtri(self.dof, uniform[:, :1])
        return special.ndtri(uniform[:, 1:]) * np.sqrt(self.dof / chi_squared)


@dataclass(frozen=True, eq=False)
class Resampled(Sampler, tag="resampled"):
    """Rows picked at random, with replacement, from a standardised table."""

    table: Array

    def width(self, size: int) -> int:
        return 1

    def transform(self, uniform: Array, size: int) -> Array:
        rows = (uniform[:, 0] * len(self.table)).astype(np.intp)
        return self.table[np.minimum(rows, len(self.table) - 1)]
