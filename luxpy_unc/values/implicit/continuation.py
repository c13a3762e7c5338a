"""Following one root from the nominal inputs to each draw's, so that no draw takes another.

Between two roots Cy shrinks to zero in some direction. So a stride counts only if Cy holds up at
every iterate and on the way there; otherwise it is shortened.
"""

import numpy as np

from ...checks import Array
from .newton import Factors, newton
from .system import Scales, System

_STRIDES = 60
_SHORTEST_STRIDE = 1e-5
_TANGENT_STEP = 1e-4
# In one stride, Cy may shrink to this fraction in any direction. A stride that is short already
# may be at a kink, as in an interpolated table, and there Cy need only keep its sign.
_SHRINKAGE = 1 / 3
_SHORT_STRIDE = 1e-3
# No simple fractions, at which a periodic equation would have other roots.
_ON_THE_WAY = (0.236, 0.618)


def follow(system: System, y0: Array, x0: Array, x: Array, scales: Scales) -> Array:
    """Return the root that `y0` becomes as `x0` moves to each row of `x`, or NaN if it is lost."""
    y, left, stride = np.tile(y0, (len(x), 1)), np.ones(len(x)), np.ones(len(x))
    way = x - x0
    active = np.flatnonzero(np.isfinite(x).all(axis=1))
    for _ in range(_STRIDES):
        if not len(active):
            break
        length = np.minimum(stride[active], left[active])
        start, end = (
            x[active] - part[:, None] * way[active]
            for part in (left[active], left[active] - length)
        )
        least = np.where(length > _SHORT_STRIDE, _SHRINKAGE, 0)
        found, good = _stride(system, y[active], start, end, scales, least)
        y[active[good]] = found[good]
        left[active[good]] -= length[good]
        stride[active] = length * np.where(good, 1.5, 0.25)
        active = active[(left[active] > 0) & (stride[active] > _SHORTEST_STRIDE)]
    return np.where(left[:, None] == 0, y, np.nan)


def _stride(
    system: System, y: Array, start: Array, end: Array, scales: Scales, least: Array
) -> tuple[Array, Array]:
    """Solve at the inputs `end` from the roots `y` at `start`; say which kept to their branch."""
    before = Factors(system.jacobian(y, start, scales.steps))

    def holds_up(jacobians: Array, which: Array) -> Array:
        columns = [before.solve(column, which) for column in np.moveaxis(jacobians, 2, 0)]
        scale = before.columns[which]
        ratios = np.stack(columns, axis=2) * scale[:, :, None] / scale[:, None]
        return _eigenvalues_exceed(ratios, least[which])

    nudged = system.residuals(y, start + _TANGENT_STEP * (end - start))
    predicted = y - before.solve(nudged - system.residuals(y, start)) / _TANGENT_STEP
    found, good, _ = newton(system, predicted, end, scales, holds_up)
    for part in _ON_THE_WAY:
        if len(at := np.flatnonzero(good)):
            ys, xs = (a[at] + part * (b[at] - a[at]) for a, b in ((y, found), (start, end)))
            good[at] = holds_up(system.jacobian(ys, xs, scales.steps), at)
    return found, good


def _eigenvalues_exceed(ratios: Array, least: Array) -> Array:
    """Whether the real parts of each matrix's eigenvalues all exceed its entry of `least`."""
    diagonal = np.diagonal(ratios, axis1=1, axis2=2)
    # Gershgorin's discs settle most, and cost far less than eigenvalues.
    above = (diagonal + np.abs(diagonal) - np.abs(ratios).sum(axis=2)).min(axis=1) > least
    unsure = ~above & np.isfinite(ratios).all(axis=(1, 2))
    above[unsure] = np.linalg.eigvals(ratios[unsure]).real.min(axis=1) > least[unsure]
    return above
