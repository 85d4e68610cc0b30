"""Polynomial and rational solutions of an operator, from those of its first-order system."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .... import storage
from ....algebra import fields, matrices
from ....algebra.matrices import function_matrices
from ....algebra.ore.calculus import Entries
from ....algebra.types import Field, Function
from ....results.chart import Chart
from ....results.solved_equations import Equation, Vector, chart_or_origin
from ....results.spaces import SolutionSpace
from ..algorithms import arithmetic, decoupling
from .decoupled import Decoupling


@storage.reader("operator equation", 1)
@storage.reader("operator equation", 2)
class OperatorEquation(Equation):
    r"""The equation `L y = f` over K(x), where ``entries`` is in `\theta` if ``euler`` and else in `D`."""

    _format = ("operator equation", 2)

    def __init__(self, entries: Entries, euler: bool, rhs: Vector, chart: Chart | None = None) -> None:
        self.entries, self.euler, self.rhs = tuple(map(tuple, entries)), euler, tuple(rhs)
        self.charts = (chart_or_origin(chart, self.rhs[0].parent()),)

    def _state(self) -> tuple[Any, ...]:
        return self.entries, self.euler, self.rhs, *self.charts

    def unknowns(self) -> int:
        return len(self.entries[0])

    def largest_dimension(self) -> int:
        return self.unknowns() * max(0, *map(arithmetic.order, self.entries))

    def coefficients(self) -> Vector:
        return [*arithmetic.all_coefficients(self.entries), *self.rhs]

    def right_side(self) -> Vector:
        return self.rhs

    def image(self, vector: Vector) -> Vector:
        return arithmetic.applied(self.rhs[0].parent(), self.entries, vector, self.euler)


def _echelon(field: Field, vectors: Sequence[Vector], polynomial: bool) -> list[list[Function]]:
    """
    Return an echelon basis of the span of some vectors over the constants, or of its polynomial members.

    The coordinates are the coefficients of the proper fractions, then those of the polynomial parts, each by
    entry and from the highest degree down.
    """
    proper: list[list[Any]] = [[] for _ in vectors]
    whole: list[list[Any]] = [[] for _ in vectors]
    for entries in zip(*vectors, strict=True):
        numerators, common = fields.clear_denominators(entries)
        parts = [numerator.quo_rem(common) for numerator in numerators]
        length = max(quotient.degree() for quotient, _ in parts) + 1
        for i, (quotient, remainder) in enumerate(parts):
            proper[i] += reversed(remainder.padded_list(common.degree()))
            whole[i] += reversed(quotient.padded_list(length))
    constants, poles, width = field.base_ring(), len(proper[0]), len(proper[0]) + len(whole[0])
    coordinates = matrices.from_rows(constants, [a + b for a, b in zip(proper, whole, strict=True)], width)
    rows, pivots = coordinates.augment(matrices.identity(constants, len(vectors))).echelon()
    wanted = [i for i, pivot in enumerate(pivots) if pivot >= poles or not polynomial]
    weights = [list(map(field, row[width:])) for row in rows.rows(wanted).entries()]
    return [list(row) for row in function_matrices.product(weights, vectors)] if weights else []


def solution_space(parts: Decoupling, kind: str) -> SolutionSpace:
    """Return the polynomial or the rational solutions of decoupled equations over K(x)."""
    operator, system = parts._operator, parts.system()
    field, is_polynomial = operator._field, kind == "polynomial"
    if free := len(parts.free_functions()):
        raise decoupling.underdetermined(free)
    # A solution (Z, w) of the homogeneous system gives the vector (w, R Z + w r), for a constant w.
    found = [[field.one()]]
    if system is not None:
        multiplier = arithmetic.all_coefficients(parts._right._in(False))
        keeps_polynomials = is_polynomial and not any(f.derivative() for f in multiplier)
        space = system.polynomial_solutions() if keeps_polynomials else system.rational_solutions()
        found = [[*z, field.zero()] for z in space.basis()]
        found += [] if space.particular() is None else [[*space.particular(), field.one()]]
    found = [z for z in found if not z[-1] or parts.is_consistent()]
    last = [*[field.zero()] * parts.dimension(), field.one()]
    vectors = function_matrices.product(found, function_matrices.transpose([last, *parts._relations])) if found else []
    basis = _echelon(field, vectors, is_polynomial) if vectors else []
    equation = OperatorEquation(operator._entries, operator._euler, parts._rhs, operator._chart)
    return SolutionSpace(equation, kind, *_affine(basis))


def _affine(vectors: Sequence[Vector]) -> tuple[list[Vector], Vector | None]:
    """Split a basis of the vectors `(w, y)` into one of those with `w = 0`, and one `y` with `w = 1`."""
    forced = [vector for vector in vectors if vector[0]]
    if not forced:
        return [vector[1:] for vector in vectors], None
    particular = [f / forced[-1][0] for f in forced[-1][1:]]
    basis: list[Vector] = [
        [f - vector[0] * g for f, g in zip(vector[1:], particular, strict=True)]
        for vector in vectors
        if vector is not forced[-1]
    ]
    return basis, particular
