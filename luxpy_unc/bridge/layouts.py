"""How many draws are laid side by side in an argument, and found again in luxpy's result."""

import numpy as np

from ..checks import Array

#: More rows under one row of wavelengths; more rows; more lights in (samples, lights, 3)
SPECTRA, ROWS, COLUMNS = "spectra", "rows", "columns"


def laid_out(stack: Array, layout: str) -> Array:
    """Return the one argument that holds all the trials of `stack`."""
    if layout == COLUMNS:
        samples = stack.shape[1] if stack.ndim > 2 else 1
        by_trial = stack.reshape(len(stack), samples, -1, stack.shape[-1])
        return by_trial.swapaxes(0, 1).reshape(samples, -1, stack.shape[-1])
    if stack.ndim <= 2:  # a number or one triplet a draw
        return stack
    header = int(layout == SPECTRA)
    body = stack[:, header:].reshape(-1, *stack.shape[2:])
    return np.concatenate((stack[0, :header], body)) if header else body


def by_trial(leaf: Array, shape: tuple[int, ...], count: int, columns: bool) -> Array:
    """Return a stacked result with a row for each trial; `shape` is that of one trial's result.

    The trials are on each axis that grew `count` times. Two such axes are an outer product of two
    stacked arguments, whose diagonal pairs the draws.
    """
    if columns and leaf.ndim == len(shape) + 1:
        shape = (*shape[:1], 1, *shape[1:])
    shape = (1,) * (leaf.ndim - len(shape)) + shape
    if leaf.ndim and leaf.shape == (shape[0] * count, *shape[1:]):  # the usual case needs no copy
        return leaf.reshape(count, -1)
    trials = np.arange(count).reshape(-1, *(1,) * leaf.ndim)
    index = []
    for axis, (length, single) in enumerate(zip(leaf.shape, shape, strict=True)):
        within = np.arange(single).reshape(-1, *(1,) * (leaf.ndim - axis - 1))
        if length == single:
            index.append(within + 0 * trials)
        elif length == single * count:
            index.append(within + single * trials)
        elif axis == 0 and length - 1 == (single - 1) * count:  # spectra under their wavelengths
            index.append(within + (within > 0) * (single - 1) * trials)
        else:
            raise ValueError(f"no trial axis in shape {leaf.shape}, from {shape}")
    return np.broadcast_to(leaf[tuple(index)], (count, *shape)).reshape(count, -1)
