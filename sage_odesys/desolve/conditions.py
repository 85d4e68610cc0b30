"""Initial conditions, from a list of values as for Sage's ``desolve`` or from equations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from sage.symbolic.expression import Expression
from sage.symbolic.operators import FDerivativeOperator
from sage.symbolic.ring import SR

from ..io.expressions import parts, replaced

Derivative: TypeAlias = tuple[int, int]
"""The number of an unknown, and how often it is differentiated."""

_HOW = "write equations such as y(x=0) == 1 and diff(y, x)(x=0) == 0"


@dataclass(frozen=True, eq=False)
class Condition:
    """The sum of the limits of some derivatives, each times its weight, is ``value``."""

    weights: dict[Derivative, Expression]
    value: Expression

    def left_side(self, unknowns: Sequence[Expression], point: Any) -> str:
        """Return the sum as text, such as ``y'(0)``."""
        names = [str(unknowns[j].operator()) + "'" * d + f"({point})" for j, d in self.weights]
        weighted = zip(self.weights.values(), names, strict=True)
        return " + ".join(name if (weight - 1).is_trivial_zero() else f"({weight})*{name}" for weight, name in weighted)


def _from_values(values: Sequence[Any], orders: Sequence[int]) -> list[Condition]:
    if len(orders) == 1:
        if orders[0] == 2 and len(values) == 3:
            raise ValueError(
                "ics = [x0, y0, x1, y1] is a boundary value problem, which series at one point do not solve; "
                f"for more conditions at one point, {_HOW}"
            )
        derivatives = [(0, d) for d in range(len(values))]
    elif len(values) <= len(orders):
        derivatives = [(j, 0) for j in range(len(values))]
    else:
        raise ValueError(f"ics has {len(values)} values for {len(orders)} unknowns; for derivatives, {_HOW}")
    return [Condition({key: SR.one()}, _symbolic(value)) for key, value in zip(derivatives, values, strict=True)]


def _symbolic(value: Any) -> Expression:
    if isinstance(value, (str, bool, list, tuple)) or value is None:
        raise TypeError(f"an initial value must be a number or a symbolic expression, not {value!r}")
    if SR(value).is_relational():
        raise TypeError("ics must be either [x0, y0, ...] or a list of equations, not a mixture")
    return SR(value)


def _from_equation(equation: Any, unknowns: Sequence[Expression], points: list[Expression]) -> Condition:
    """Return a condition, and add the arguments of its unknowns to ``points``."""
    if not (isinstance(equation, Expression) and equation.is_relational() and equation.operator().__name__ == "eq"):
        raise TypeError(f"{equation!r} is no equation; ics must be [x0, y0, ...], or else {_HOW}")
    functions = [y.operator() for y in unknowns]

    def derivative(part: Expression) -> Derivative | None:
        function, count = part.operator(), 0
        if isinstance(function, FDerivativeOperator):
            function, count = function.function(), len(function.parameter_set())
        return (functions.index(function), count) if function in functions else None

    difference, symbols = equation.lhs() - equation.rhs(), {}
    for part in parts(difference, lambda part: derivative(part) is not None):
        points += part.operands()
        symbols[derivative(part)] = SR.symbol()
    plain = replaced(difference, lambda part: symbols.get(derivative(part)))
    weights = {key: plain.derivative(symbol) for key, symbol in symbols.items() if key is not None}
    if not weights or any(weight.has(symbol) for weight in weights.values() for symbol in symbols.values()):
        raise ValueError(f"the condition {equation} is not linear in the values of the unknowns")
    return Condition(weights, -plain.subs(dict.fromkeys(symbols.values(), 0)))


def read_conditions(
    ics: Sequence[Any], unknowns: Sequence[Expression], orders: Sequence[int]
) -> tuple[Any, list[Condition]]:
    """Return the point of some initial conditions, of which there is at least one, and the conditions."""
    if isinstance(ics[0], Expression) and ics[0].is_relational():
        points: list[Expression] = []
        conditions = [_from_equation(equation, unknowns, points) for equation in ics]
        if other := [p for p in points if not same_point(p, points[0])]:
            raise ValueError(f"the conditions are at {points[0]} and at {other[0]}, but a series belongs to one point")
        point = points[0]
    else:
        point, conditions = _symbolic(ics[0]), _from_values(ics[1:], orders)
    [x] = unknowns[0].operands()
    for value in (point, *(c for condition in conditions for c in (condition.value, *condition.weights.values()))):
        if value.has(x):
            raise ValueError(f"the point and the values of ics must be constants, but one is {value}; {_HOW}")
        if value.is_infinity() and value is not point:
            raise ValueError("initial values must be finite")
    return point, conditions


def same_point(first: Expression, second: Expression) -> bool:
    """Return whether two points, which may be infinite, are written as the same."""
    if first.is_infinity() or second.is_infinity():
        return str(first) == str(second)
    return bool((first - second).expand().is_trivial_zero())
