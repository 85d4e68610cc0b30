"""Changes of the unknowns and of the variable."""

from __future__ import annotations

from math import inf

from ..algebra.fields import functions, is_large
from ..algebra.matrices import function_matrices
from ..algebra.matrices.function_matrices import Rows
from ..algebra.types import Field, Function
from ..support.interrupts import immediate


def transformed(rows: Rows, rhs: Rows, t: Rows, inverse: Rows | None = None) -> tuple[Rows, Rows] | None:
    """Return `T^{-1} (A T - T')` and `T^{-1} b`, or ``None`` if `T` is singular; ``rhs`` is a column."""
    moved = function_matrices.product_plus_derivative(rows, t, t, -1)
    both = [[*row, *entry] for row, entry in zip(moved, rhs, strict=True)]
    result = function_matrices.solve(t, both, "T") if inverse is None else function_matrices.product(inverse, both)
    return None if result is None else ([row[:-1] for row in result], [row[-1:] for row in result])


def pulled_back(entries: list[Function], g: Function, field: Field) -> list[Function]:
    """
    Return `f(g) g'` in ``field`` for each `f` in ``entries``, where `g` is a nonconstant rational function.

    The entries and `g` have the constants of ``field``. For series, `g` vanishes at the origin.
    """
    slope = g.derivative()
    if functions.is_rational(field):
        with immediate(is_large(field.base_ring().one())):
            return [functions.compose(f, g) * slope if f else field.zero() for f in entries]
    if functions.is_lazy(field):
        inner, factor = functions.expand(g, field, inf), functions.expand(slope, field, inf)
        return [field.zero() if functions.is_zero(f) else f(inner) * factor for f in entries]
    order = functions.valuation_below(g, inf)
    known = pulled_back([functions.known_part(f) for f in entries], g, g.parent())
    bounds = [(functions.precision(f) + 1) * order - 1 for f in entries]
    working = max([field.default_prec(), *(bound for bound in bounds if bound < inf)])
    return [
        functions.with_precision(functions.expand(f, field, working), bound)
        for f, bound in zip(known, bounds, strict=True)
    ]
