"""Equations in SymPy, whose derivatives are exact (Ramnath 2022)."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...checks import Array
from ...extras import optional
from .functions import parts_of, split
from .system import Linearised, System


def is_symbolic(thing: Any) -> bool:
    """Whether it is one of SymPy's objects, told without importing SymPy."""
    return any(kind.__module__.startswith("sympy.") for kind in type(thing).__mro__)


def _nested(symbols: Any) -> Any:
    return tuple(map(_nested, symbols)) if isinstance(symbols, np.ndarray) else symbols


class SymbolicSystem(System):
    """A `sympy.Lambda`, or a function that returns expressions when it is given symbols."""

    def __init__(self, equations: Any, shapes: Sequence[tuple[int, ...]]) -> None:
        sympy = optional("sympy", "symbolic", "differentiating equations exactly")
        symbols = [sympy.Dummy(real=True) for _ in range(sum(map(math.prod, shapes)))]
        arguments = split(np.array(symbols, object), shapes)
        if isinstance(equations, sympy.Lambda):
            try:
                result = equations(*map(_nested, arguments))
            except TypeError as error:
                raise ValueError(
                    f"the Lambda takes {equations.signature}, which does not fit a guess and "
                    f"inputs of shapes {list(shapes)}"
                ) from error
        else:
            result = equations(*arguments)
        flat = sympy.flatten([np.ravel(part).tolist() for part in parts_of(result)])
        h = sympy.Matrix([e.lhs - e.rhs if isinstance(e, sympy.Eq) else e for e in flat])
        if unknown := h.free_symbols - set(symbols):
            raise ValueError(
                f"the equations hold {', '.join(sorted(map(str, unknown)))}, which are neither "
                "unknowns nor inputs; substitute their values"
            )
        # SymPy writes a float out with 15 digits, which is not all of it.
        self._h = h.xreplace({x: sympy.Float(x, 20) for x in h.atoms(sympy.Float)})
        self._symbols, self._unknowns = symbols, math.prod(shapes[0])
        self._residuals = self._compiled(self._h)
        self._cy = self._compiled(self._h.jacobian(symbols[: self._unknowns]))

    def _compiled(self, matrix: Any) -> Callable[[Array, Array], Array]:
        import sympy

        function = sympy.lambdify(self._symbols, list(matrix), ["scipy", "numpy"], cse=True)

        def evaluate(y: Array, x: Array) -> Array:
            result = np.empty((len(y), len(matrix)))
            for i, column in enumerate(function(*y.T.copy(), *x.T.copy())):
                result[:, i] = np.where(np.imag(column) == 0, np.real(column), np.nan)
            return result.reshape(len(y), *matrix.shape)

        return evaluate

    def residuals(self, y: Array, x: Array) -> Array:
        return self._residuals(y, x)[:, :, 0]

    def jacobian(self, y: Array, x: Array, steps: Array) -> Array:
        return self._cy(y, x)

    def for_roots(self, floors: Array) -> System:
        return self

    def linearised(self, y: Array, x: Array, steps: Array) -> Linearised:
        import sympy

        def at_solution(matrix: Any) -> list[Array]:
            both = self._compiled(matrix.jacobian(self._symbols))(y[None], x[None])[0]
            return np.hsplit(both, [len(y)])

        cy, cx = at_solution(self._h)
        curvature, mixed = np.zeros((len(y), len(y))), np.zeros((len(y), len(x)))
        if len(cy) > len(y):
            held = sympy.Matrix([self.residuals(y[None], x[None])[0].tolist()])
            curvature, mixed = at_solution((held * self._h).jacobian(self._symbols[: len(y)]))
        return Linearised(cy, curvature, lambda xs: ((xs - x) @ cx.T, (xs - x) @ mixed.T))
