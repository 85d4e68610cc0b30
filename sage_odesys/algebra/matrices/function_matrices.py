"""Matrices over K(x) and K((x)), held as sequences of rows."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TypeAlias

from sage.matrix.constructor import matrix as sage_matrix

from .. import matrices
from ..fields import functions
from ..fields.function_fields import Flattening
from ..types import Field, Function, Polynomial, SageMatrix
from . import Matrix, linear

Rows: TypeAlias = Sequence[Sequence[Function]]


def _field(rows: Rows) -> Field:
    return rows[0][0].parent()


def transpose(rows: Rows) -> Rows:
    """Return the transpose."""
    return list(zip(*rows, strict=True))


def frozen(rows: Rows) -> Rows:
    """Return a matrix as a tuple of tuples."""
    return tuple(map(tuple, rows))


def over(field: Field, rows: Rows) -> Rows:
    """Return a matrix over the rational functions ``field``, whose constants may be a simple extension of its own."""
    return [[functions.over(field, f) for f in row] for row in rows]


def shifted(rows: Rows, u: Function) -> Rows:
    """Return a square matrix minus `u` times the identity."""
    return [[f - u if i == j else f for j, f in enumerate(row)] for i, row in enumerate(rows)]


def identity(field: Field, size: int) -> Rows:
    """Return the identity matrix."""
    return [[field.one() if i == j else field.zero() for j in range(size)] for i in range(size)]


def _flat(flattening: Flattening, rows: Rows) -> Matrix:
    return matrices.sparse(flattening.field, [[flattening.element(f) for f in row] for row in rows])


def _back(flattening: Flattening, matrix: Matrix) -> Rows:
    return [[flattening.function(value) for value in row] for row in matrix.entries()]


def product(left: Rows, right: Rows) -> Rows:
    """Return the matrix product."""
    field = _field(left)
    if functions.is_rational(field):
        flattening = Flattening(field)
        return _back(flattening, _flat(flattening, left) * _flat(flattening, right))
    columns = transpose(right)
    return [[functions.total(field, map(functions.times, row, column)) for column in columns] for row in left]


def product_plus_derivative(left: Rows, right: Rows, moving: Rows, sign: int) -> Rows:
    """Return ``left * right`` plus ``sign`` times the derivative of ``moving``."""
    field = _field(left)
    if functions.is_rational(field):
        flattening = Flattening(field)
        slope = [[sign * flattening.derivative(flattening.element(f)) for f in row] for row in moving]
        result = _flat(flattening, left) * _flat(flattening, right) + matrices.sparse(flattening.field, slope)
        return _back(flattening, result)
    return [
        [functions.total(field, [f, sign * functions.derivative(g)]) for f, g in zip(*pair, strict=True)]
        for pair in zip(product(left, right), moving, strict=True)
    ]


def _flat_quotient(matrix: Matrix, right: Matrix) -> Matrix | None:
    reduced, pivots = matrix.augment(right).echelon()
    return reduced.columns(range(matrix.ncols, reduced.ncols)) if pivots == list(range(matrix.ncols)) else None


class Inverse:
    """The inverse of an invertible matrix over K(x). Its denominators cost less than its entries."""

    def __init__(self, rows: Rows) -> None:
        self._flattening = flattening = Flattening(_field(rows))
        one = matrices.sparse(flattening.field, identity(flattening.field, len(rows)))
        quotient = _flat_quotient(_flat(flattening, rows), one)
        assert quotient is not None
        self._matrix = quotient

    @cached_property
    def rows(self) -> Rows:
        """The entries."""
        return _back(self._flattening, self._matrix)

    def denominators(self) -> list[Polynomial]:
        """Return polynomials whose least common multiple is that of the denominators of the entries."""
        return [self._flattening.function(value).numerator() for value in self._matrix.denominators()]


def solve(matrix: Rows, right: Rows, what: str) -> Rows | None:
    """
    Return ``matrix^-1 * right``, or ``None`` if ``matrix`` is singular.

    Over series, where that may be undecidable, the error raised then calls the matrix ``what``.
    """
    field, size = _field(matrix), len(matrix)
    if functions.is_rational(field):
        flattening = Flattening(field)
        quotient = _flat_quotient(_flat(flattening, matrix), _flat(flattening, right))
        return None if quotient is None else _back(flattening, quotient)
    rows = [[*a, *b] for a, b in zip(matrix, right, strict=True)]
    for k in range(size):
        found = [(v, i) for i in range(k, size) if (v := functions.known_valuation(rows[i][k])) is not None]
        if not found:
            doubtful = [row[k] for row in rows[k:] if not functions.is_zero(row[k])]
            if doubtful:
                raise functions.undecided(doubtful[0], f"a pivot of {what}")
            return None
        best = min(found)[1]
        rows[k], rows[best] = rows[best], rows[k]
        inverse = ~rows[k][k]
        rows[k] = [functions.times(inverse, f) for f in rows[k]]
        for i in linear.complement([k], size):
            factor = -rows[i][k]
            rows[i] = [
                functions.total(field, [f, functions.times(factor, g)]) for f, g in zip(rows[i], rows[k], strict=True)
            ]
    return [row[size:] for row in rows]


def to_sage(rows: Rows) -> SageMatrix:
    """Return an immutable Sage matrix."""
    result = sage_matrix(_field(rows), len(rows), len(rows[0]), [f for row in rows for f in row])
    result.set_immutable()
    return result
