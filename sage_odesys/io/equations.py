"""Linear differential equations over the symbolic ring, as matrices of coefficients."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from sage.symbolic.expression import Expression
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.operators import FDerivativeOperator
from sage.symbolic.ring import SR

from . import shapes
from .variables import variable_name


@dataclass(frozen=True)
class LinearEquations:
    """
    The equations whose row `i` is the sum of ``coefficients[k][i][j]`` times derivative `k` of unknown `j`,
    equal to ``rhs[i]``.
    """

    coefficients: list[list[list[Any]]]
    rhs: list[Any]
    variable: Any
    unknowns: list[Any]

    def labelled(self) -> dict[str, Any]:
        """Return all coefficients in order and then the right-hand side, keyed by what error messages call them."""
        values = {
            f"the coefficient of {y.derivative(self.variable, k)} in equation {i}": c
            for k, rows in enumerate(self.coefficients)
            for i, row in enumerate(rows)
            for y, c in zip(self.unknowns, row, strict=True)
        }
        return {**values, **{f"the right-hand side of equation {i}": f for i, f in enumerate(self.rhs)}}

    def orders(self) -> list[int]:
        """Return the highest derivative of each unknown, or -1 for one that does not occur."""
        return [
            max(
                (k for k, rows in enumerate(self.coefficients) if any(not row[j].is_trivial_zero() for row in rows)),
                default=-1,
            )
            for j in range(len(self.unknowns))
        ]


def _highest_derivative(expression: Any) -> int:
    if isinstance(expression.operator(), FDerivativeOperator):
        return len(expression.operator().parameter_set())
    return max(map(_highest_derivative, expression.operands()), default=0)


def _unknowns(unknowns: Any, variable: Any) -> tuple[list[Any], Any]:
    given = list(unknowns) if shapes.is_vector(unknowns) else [unknowns]
    x = None if variable is None else SR.var(variable_name(variable))
    functions = [y(x) if isinstance(y, SymbolicFunction) and x is not None else y for y in given]
    for y in functions:
        if not (isinstance(y, Expression) and isinstance(y.operator(), SymbolicFunction) and len(y.operands()) == 1):
            raise TypeError(f"the unknown {y} must be a function of one variable, such as function('y')(x)")
        x = y.operands()[0] if x is None else x
        if not (x.is_symbol() and y.operands()[0].is_trivially_equal(x)):
            raise ValueError(f"the unknown {y} is not a function of the variable {x}")
    if not functions or len({str(y) for y in functions}) < len(functions):
        raise ValueError("there must be at least one unknown, and none twice")
    return functions, x


def linear_equations(equations: Any, unknowns: Any, variable: Any = None) -> LinearEquations:
    """Take apart symbolic equations, or expressions that are to vanish, in the given unknown functions."""
    functions, x = _unknowns(unknowns, variable)
    expressions = []
    for i, equation in enumerate(list(equations) if shapes.is_vector(equations) else [equations]):
        if not isinstance(equation, Expression) or (equation.is_relational() and equation.operator().__name__ != "eq"):
            raise TypeError(f"equation {i} must be a symbolic equation, not {equation!r}")
        expressions.append(equation.lhs() - equation.rhs() if equation.is_relational() else equation)
    if not expressions:
        raise ValueError("there must be at least one equation")
    order = max(map(_highest_derivative, expressions), default=0)
    symbols = [[SR.symbol() for _ in functions] for _ in range(order + 1)]
    replacement = {
        y.derivative(x, k): symbol for k, row in enumerate(symbols) for y, symbol in zip(functions, row, strict=True)
    }
    flat = list(replacement.values())
    coefficients: list[list[list[Any]]] = [[] for _ in symbols]
    rhs = []
    for i, expression in enumerate(expressions):
        plain = expression.subs(replacement)
        for rows, row in zip(coefficients, symbols, strict=True):
            rows.append([plain.derivative(symbol) for symbol in row])
            if any(c.has(symbol) for c in rows[-1] for symbol in flat):
                raise ValueError(f"equation {i} is not linear in the unknowns: {expression} == 0")
        rhs.append(-plain.subs(dict.fromkeys(flat, 0)))
    return LinearEquations(coefficients, rhs, x, functions)
