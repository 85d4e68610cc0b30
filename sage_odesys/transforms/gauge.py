"""Changes of the unknowns and of the variable."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from itertools import accumulate
from math import comb, inf

from ..algebra import matrices
from ..algebra.fields import functions, has_parameters, is_large
from ..algebra.fields.polynomial_terms import numbered
from ..algebra.matrices import function_matrices
from ..algebra.matrices.function_matrices import Rows
from ..algebra.types import Field, Function, Polynomial
from ..support.garbage import without_collections
from ..support.interrupts import immediate
from ..support.settings import limits

_MANY_ENTRIES = 20


def transformed(rows: Rows, rhs: Rows, t: Rows, inverse: Rows | None = None) -> tuple[Rows, Rows] | None:
    """Return `T^{-1} (A T - T')` and `T^{-1} b`, or ``None`` if `T` is singular; ``rhs`` is a column."""
    moved = function_matrices.product_plus_derivative(rows, t, t, -1)
    both = [[*row, *entry] for row, entry in zip(moved, rhs, strict=True)]
    result = function_matrices.solve(t, both, "T") if inverse is None else function_matrices.product(inverse, both)
    return None if result is None else ([row[:-1] for row in result], [row[-1:] for row in result])


@without_collections()
def _translated(entries: Sequence[Function], g: Polynomial) -> list[Function]:
    """Return each `f(g)`, where `g = x + p`. All numerators and denominators move in one product of matrices."""
    ring, constants = g.parent(), g.base_ring()
    distinct, numbers = numbered(part for f in entries if f for part in (f.numerator(), f.denominator()))
    length = max((int(part.degree()) for part in distinct), default=0) + 1
    limits.check("degree", length - 1, "the degree after the substitution")
    powers = list(accumulate([g[0]] * (length - 1), operator.mul, initial=constants.one()))
    binomials = {(j, k): comb(j, k) * powers[j - k] for j in range(length) for k in range(j + 1)}
    coefficients = {(i, j): c for i, part in enumerate(distinct) for j, c in enumerate(part.list()) if c}
    moved = matrices.from_dict(constants, len(distinct), length, coefficients)
    images = [ring(row) for row in (moved * matrices.from_dict(constants, length, length, binomials)).entries()]
    parts = (images[k] for k in numbers)
    return [functions.fraction(next(parts), next(parts)) if f else f for f in entries]


def _inverted(f: Function) -> Function:
    """Return `-f(1/x)/x^2`."""
    top, bottom = f.numerator(), f.denominator()
    power = int(bottom.degree() - top.degree() - 2)
    return functions.fraction(-top.reverse().shift(max(power, 0)), bottom.reverse().shift(max(-power, 0)))


def pulled_back(entries: list[Function], g: Function, field: Field) -> list[Function]:
    """
    Return `f(g) g'` in ``field`` for each `f` in ``entries``, where `g` is a nonconstant rational function.

    The entries and `g` have the constants of ``field``. For series, `g` vanishes at the origin.
    """
    slope = g.derivative()
    if functions.is_rational(field):
        if has_parameters(field.base_ring()) and slope.is_one() and len(entries) > _MANY_ENTRIES:
            return _translated(entries, g.numerator())
        if has_parameters(field.base_ring()) and g == ~field.gen():
            return [_inverted(f) if f else f for f in entries]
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
