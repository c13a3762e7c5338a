"""Checking covariance matrices and taking their square roots."""

from typing import Any

import numpy as np

from .. import checks
from ..checks import Array

# On the scale of correlations. Single precision, or a matrix printed to seven digits, passes.
_ROUNDING = 1e-6


def covariance_root(cov: Any, size: int, what: str = "cov") -> Array:
    """Return R, of shape (rank, size), with ``R.T @ R == cov``. Singular matrices are fine."""
    matrix = checks.finite(cov, what)
    if matrix.shape != (size, size):
        raise ValueError(f"{what} must have shape {(size, size)}, but has {matrix.shape}")
    u = np.sqrt(checks.non_negative(np.diag(matrix), f"the diagonal of {what}"))
    varies = u > 0
    if matrix[~varies].any() or matrix[:, ~varies].any():
        raise ValueError(
            f"{what} is not positive semi-definite: an element of zero variance has a covariance"
        )
    # On this scale, elements of very different sizes are treated alike.
    corr = matrix[np.ix_(varies, varies)] / u[varies][:, None] / u[varies]
    asymmetry = np.abs(corr - corr.T)
    if asymmetry.max(initial=0) > _ROUNDING:
        i, j = np.flatnonzero(varies)[list(np.unravel_index(asymmetry.argmax(), corr.shape))]
        raise ValueError(
            f"{what} is not symmetric: [{i}, {j}] is {matrix[i, j]:g} but [{j}, {i}] is "
            f"{matrix[j, i]:g}"
        )
    scaled = _correlation_root((corr + corr.T) / 2, what)
    root = np.zeros((max(len(scaled), 1), size))
    root[: len(scaled), varies] = scaled * u[varies]
    return root


def _correlation_root(corr: Array, what: str) -> Array:
    try:
        root = np.linalg.cholesky(corr).T
        if np.diag(root).min(initial=1) > 1e-4:  # or it succeeded on rounding errors alone
            return root
    except np.linalg.LinAlgError:
        pass
    values, vectors = np.linalg.eigh(corr)
    if values[0] < -_ROUNDING * np.sqrt(len(corr)) * 2:
        raise ValueError(
            f"{what} is not positive semi-definite: as a correlation matrix it has the eigenvalue "
            f"{values[0]:.3g}, more than rounding explains"
        )
    kept = values > len(corr) * np.finfo(float).eps * values[-1]
    root = (vectors[:, kept] * np.sqrt(values[kept])).T[::-1]
    # LAPACK picks each vector's sign at will; fix it so that a seed means the same everywhere.
    signs = np.sign(root @ np.sqrt(np.arange(2, len(corr) + 2)))
    return root * np.where(signs == 0, 1, signs)[:, None] / np.linalg.norm(root, axis=0)


def sample_root(deviations: Array) -> tuple[Array, Array]:
    """Split centred rows into uncorrelated scores of unit mean square and a root, S @ R."""
    scale = np.sqrt((deviations**2).mean(axis=0))
    scale[scale == 0] = 1
    left, singular, right = np.linalg.svd(deviations / scale, full_matrices=False)
    rank = max(int((singular > 1e-10 * singular[0]).sum()), 1)
    signs = np.where(right[:rank] @ np.sqrt(np.arange(2, len(scale) + 2)) < 0, -1, 1)
    count = np.sqrt(len(deviations))
    root = (signs * singular[:rank] / count)[:, None] * right[:rank] * scale
    return left[:, :rank] * signs * count, root
