"""The equations that closed-form solutions are verified against."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from .. import storage
from ..algebra import fields, matrices
from ..algebra.fields import functions
from ..algebra.matrices import function_matrices, linear
from ..algebra.matrices.function_matrices import Rows
from ..algebra.types import Expression, Field, Function
from ..transforms.cyclic import companion
from . import generic
from .bases import Value
from .chart import Chart
from .style import Style

Vector = Sequence[Function]


class Equation(Value):
    """
    A linear equation `L Y = b`. A subclass defines its state, :meth:`image` and :meth:`right_side`.

    The other methods are written for unknowns in K(x); a subclass for other functions replaces them.
    The variables stand for the local coordinates of ``charts``.
    """

    charts: tuple[Chart, ...]

    def constants(self) -> Field:
        """Return the field of constants."""
        return self.right_side()[0].parent().base_ring()

    def unknowns(self) -> int:
        """Return the number of unknown functions."""
        raise AssertionError("every equation has unknowns")

    def largest_dimension(self) -> int:
        """Return a bound for the number of independent solutions of the homogeneous equation."""
        return self.unknowns()

    def denominators(self, values: Iterable[Function]) -> list[Expression]:
        """Return the polynomials in the parameters that some functions need to be nonzero."""
        return generic.denominators(generic.coefficients_of(values))

    def coefficients(self) -> Vector:
        """Return the functions that make up `L` and `b`."""
        raise AssertionError("every equation has coefficients")

    def image(self, vector: Vector) -> Vector:
        """Return `L Y`."""
        raise AssertionError("every equation has an operator")

    def right_side(self) -> Vector:
        """Return `b`."""
        raise AssertionError("every equation has a right-hand side")

    def solution_text(self, style: Style, entries: Sequence[str]) -> str:
        """Return the textbook form of a solution, given that of its entries."""
        return style.column(entries)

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


def chart_or_origin(chart: Chart | None, field: Field) -> Chart:
    """Return ``chart`` or, for an equation over ``field`` that was stored without one, the identity."""
    return Chart.identity(field.base_ring(), field.variable_name()) if chart is None else chart


@storage.reader("first-order equation", 1)
@storage.reader("first-order equation", 2)
class FirstOrderEquation(Equation):
    r"""The equation `Y' - A Y - \sum c_i b_i = b` for the vector `(c, Y)`, where `c` is constant and may be empty."""

    _format = ("first-order equation", 2)

    def __init__(self, rows: Rows, rhs: Vector, right_sides: Rows = (), chart: Chart | None = None) -> None:
        self.rows, self.rhs, self.right_sides = tuple(map(tuple, rows)), tuple(rhs), tuple(map(tuple, right_sides))
        self.charts = (chart_or_origin(chart, self.rhs[0].parent()),)

    def _state(self) -> tuple[Any, ...]:
        return self.rows, self.rhs, self.right_sides, *self.charts

    def unknowns(self) -> int:
        return len(self.right_sides) + len(self.rows)

    def coefficients(self) -> Vector:
        return [f for row in (*self.rows, self.rhs, *self.right_sides) for f in row]

    def right_side(self) -> Vector:
        return [self.rhs[0].parent().zero()] * len(self.right_sides) + list(self.rhs)

    def image(self, vector: Vector) -> Vector:
        field, column = vector[0].parent(), [[f] for f in vector]
        rows = [[field.zero()] * len(vector)] * len(self.right_sides) + [
            [-functions.over(field, f) for f in (*(b[i] for b in self.right_sides), *row)]
            for i, row in enumerate(self.rows)
        ]
        return [row[0] for row in function_matrices.product_plus_derivative(rows, column, column, 1)]


class CompanionEquation(FirstOrderEquation):
    """The homogeneous companion system of a scalar operator over K(x). Its matrix is formed when it is needed."""

    def __init__(self, operator: Vector) -> None:
        field = operator[0].parent()
        self._operator, self.rhs, self.right_sides = operator, (field.zero(),) * (len(operator) - 1), ()
        self.charts = (Chart(field.gen()),)

    @cached_property
    def rows(self) -> tuple[tuple[Function, ...], ...]:  # type: ignore[override]
        return tuple(map(tuple, companion(self._operator)))
