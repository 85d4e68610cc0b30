"""The equation that the solutions of a difference system are verified against."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from sage.symbolic.ring import SR

from .... import storage
from ....algebra.fields import functions
from ....algebra.matrices import function_matrices
from ....algebra.matrices.function_matrices import Rows
from ....algebra.types import Expression, Function, Scalar
from ....results import generic
from ....results.chart import Chart
from ....results.solved_equations import Equation, Vector
from ....results.style import Style
from ..algorithms.steps import Step

Label = tuple[str, int]
"""The name of a sequence, and a shift of its argument."""


@storage.reader("difference equation", 1)
class DifferenceEquation(Equation):
    r"""
    The equation `\sigma Y - A Y - \sum c_i b_i = b` for the vector `(c, Y)`, where `c` is constant and may be empty.

    ``labels`` names the entries of `Y`, or is empty.
    """

    _format = ("difference equation", 1)

    def __init__(
        self, rows: Rows, rhs: Vector, right_sides: Rows, q: Scalar | None, labels: Sequence[Label] = ()
    ) -> None:
        self.rows, self.right_sides = function_matrices.frozen(rows), function_matrices.frozen(right_sides)
        self.rhs, self.step, self.labels = tuple(rhs), Step(q), tuple(labels)
        self.field = self.rhs[0].parent()
        self.charts = (Chart(self.field.gen()),)

    def _state(self) -> tuple[Any, ...]:
        return self.rows, self.rhs, self.right_sides, self.step.q, self.labels

    def unknowns(self) -> int:
        return len(self.right_sides) + len(self.rows)

    def coefficients(self) -> Vector:
        return [f for row in (*self.rows, self.rhs, *self.right_sides) for f in row]

    def denominators(self, values: Iterable[Function]) -> list[Expression]:
        multiplier = [] if self.step.q is None else [self.step.q]
        return generic.merged(super().denominators(values), generic.nonzero_factors(multiplier))

    def right_side(self) -> Vector:
        return [self.field.zero()] * len(self.right_sides) + list(self.rhs)

    def image(self, vector: Vector, ratio: Function | None = None) -> Vector:
        r"""Return the left side for `\gamma` times a vector, divided by `\gamma`, whose ratio is by default one."""
        field, count = vector[0].parent(), len(self.right_sides)
        units = function_matrices.identity(field, len(vector))
        rows = [
            [functions.over(field, f) for f in (*(b[i] for b in self.right_sides), *row)]
            for i, row in enumerate(self.rows)
        ]
        both = [
            [*(f * ratio if f and ratio else f for f in unit), *(-f for f in row)]
            for unit, row in zip(units, [*units[:count], *rows], strict=True)
        ]
        step = self.step.over(field.base_ring())
        column = [[f] for f in (*map(step.function, vector), *vector)]
        return [row[0] for row in function_matrices.product(both, column)]

    def shown(self) -> list[int]:
        """Return the entries of `Y` that are printed: the sequences themselves, if they have names."""
        return [i for i, (_, shift) in enumerate(self.labels) if not shift] or list(range(len(self.rows)))

    def sequences_text(self, style: Style) -> str:
        """Return the names of the entries that are :meth:`shown`, each with its argument."""
        argument = style.bracket(style.show(SR.var(self.field.variable_name())))
        return style.column([style.show(SR.var(self.labels[i][0])) + argument for i in self.shown()])

    def solution_text(self, style: Style, entries: Sequence[str]) -> str:
        if not self.labels:
            return super().solution_text(style, entries)
        return f"{self.sequences_text(style)} = {style.column([entries[i] for i in self.shown()])}"
