"""The equations that closed-form solutions are verified against."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .. import storage
from ..algebra import fields, matrices
from ..algebra.fields import functions
from ..algebra.matrices import function_matrices, linear
from ..algebra.matrices.function_matrices import Rows
from ..algebra.types import Field, Function
from .bases import Value

Vector = Sequence[Function]


class Equation(Value):
    """
    A linear equation `L Y = b`. A subclass defines its state, :meth:`image` and :meth:`right_side`.

    The other methods are written for unknowns in K(x); a subclass for other functions replaces them.
    """

    def image(self, vector: Vector) -> Vector:
        """Return `L Y`."""
        raise AssertionError("every equation has an operator")

    def right_side(self) -> Vector:
        """Return `b`."""
        raise AssertionError("every equation has a right-hand side")

    def is_polynomial(self, f: Function) -> bool:
        """Return whether an entry of a solution is a polynomial."""
        return bool(f.denominator().is_constant())

    def rank(self, vectors: Sequence[Vector]) -> int:
        """Return the dimension over the constants of the span of some vectors, of which there is at least one."""
        constants = vectors[0][0].parent().base_ring()
        rows: list[list[Any]] = [[] for _ in vectors]
        for entries in zip(*vectors, strict=True):
            numerators, _ = fields.clear_denominators(entries)
            length = max(f.degree() for f in numerators) + 1
            for row, f in zip(rows, numerators, strict=True):
                row.extend(f.padded_list(length))
        return linear.rank(matrices.from_rows(constants, rows))


def over(field: Field, f: Function) -> Function:
    """Return a rational function as an element of ``field``, whose constants may be a simple extension of its own."""
    if f.parent() is field:
        return f
    constants = field.base_ring()
    return functions.fraction(
        *(field.ring()([constants(c) for c in p.list()]) for p in (f.numerator(), f.denominator()))
    )


@storage.reader("first-order equation", 1)
class FirstOrderEquation(Equation):
    r"""The equation `Y' - A Y - \sum c_i b_i = b` for the vector `(c, Y)`, where `c` is constant and may be empty."""

    _format = ("first-order equation", 1)

    def __init__(self, rows: Rows, rhs: Vector, right_sides: Rows = ()) -> None:
        self.rows, self.rhs, self.right_sides = tuple(map(tuple, rows)), tuple(rhs), tuple(map(tuple, right_sides))

    def _state(self) -> tuple[Any, ...]:
        return self.rows, self.rhs, self.right_sides

    def right_side(self) -> Vector:
        return [self.rhs[0].parent().zero()] * len(self.right_sides) + list(self.rhs)

    def image(self, vector: Vector) -> Vector:
        field, column = vector[0].parent(), [[f] for f in vector]
        rows = [[field.zero()] * len(vector)] * len(self.right_sides) + [
            [-over(field, f) for f in (*(b[i] for b in self.right_sides), *row)] for i, row in enumerate(self.rows)
        ]
        return [row[0] for row in function_matrices.product_plus_derivative(rows, column, column, 1)]
