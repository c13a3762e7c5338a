"""`Uncertain`: an array of nominal values that carries its Monte Carlo draws."""

import html
from typing import Any

from .. import checks
from ..analysis import intervals, moments
from ..analysis.budget import Budget, budget
from ..analysis.propagation import Gum
from ..checks import Array
from ..engine import montecarlo, settings
from . import formatting
from .array import GraphArray


class Uncertain(GraphArray):
    """A number or an array with uncertainty. Use it as you would a NumPy array.

    It has the shape of its nominal value; the trials are hidden. Make one with `normal`,
    `spectrum` and their kin, or by calculating with one. Statistics are computed when first
    asked for, from as many trials as `configure` then says.

    `str` gives the nominal ± u, rounded to two digits of u. `format` takes ".3u" for other
    digits, or any format of a float.

    Examples
    --------
    >>> side = lu.normal(2.0, 0.01, name="side")
    >>> area = side**2
    >>> print(area)
    4.000 ± 0.040
    >>> float((area - area).u)
    0.0
    """

    @property
    def draws(self) -> Array:
        """The value in each trial, trials first, read-only. A failed draw is not finite."""
        return montecarlo.draws([self._node])[0]

    @property
    def estimate(self) -> Any:
        """The mean of the draws."""
        return self._moments().mean.copy()[()]

    @property
    def u(self) -> Any:
        """The standard uncertainty: the standard deviation of the draws."""
        return self._moments().u.copy()[()]

    @property
    def failed(self) -> Any:
        """How many draws of each element failed. Every statistic leaves them out, and warns."""
        return moments.moments(self._node).failed[()]

    @property
    def cov(self) -> Array:
        """The covariance matrix of the elements, in the order of `ravel`."""
        return moments.covariance([self._node])

    @property
    def corr(self) -> Array:
        """The correlation matrix of the elements, in the order of `ravel`."""
        return moments.correlation_of(self.cov)

    def expanded(self, k: float = 2) -> Any:
        """Return the expanded uncertainty U = k u."""
        return checks.positive(k, "k") * self.u

    def interval(self, p: float = 0.95, *, shortest: bool = False) -> tuple[Any, Any]:
        """Return ``(low, high)``, the coverage interval of each element (JCGM 101 §7.7).

        It leaves equal probability on either side, unless the `shortest` is asked for.
        """
        low, high = intervals.interval(self._node, checks.probability(p), shortest)
        return low[()], high[()]

    def budget(self) -> Budget:
        """Return each source's contribution to u: the u left with only that source on."""
        return budget(self._node)

    def gum(self) -> Gum:
        """Return the result by the law of propagation of uncertainty (JCGM 100)."""
        return Gum(self._node)

    def _moments(self) -> moments.Moments:
        result = moments.moments(self._node)
        moments.report_failed(result.failed, settings.current().trials)
        return result

    def __format__(self, spec: str) -> str:
        return formatting.describe(self._node, self._indexes_plain(), spec)

    def __repr__(self) -> str:
        return format(self)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(format(self))}</pre>"


GraphArray.kinds.append((Uncertain, lambda node: True))
