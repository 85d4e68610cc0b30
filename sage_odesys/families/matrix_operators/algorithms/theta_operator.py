r"""An operator as a power series `\sum x^j L_j(\theta)`, and its companion pencil."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import cast

import numpy as np

from ....algebra import matrices, series
from ....algebra.fields import functions
from ....algebra.fields.extensions import Embedding
from ....algebra.matrices import Matrix
from ....algebra.matrices.function_matrices import Rows
from ....algebra.ore.calculus import Entries, mapped_coefficients
from ....algebra.series import MatrixSeries
from ....algebra.series.tropical import Valuations
from ....algebra.types import Field, Scalar
from ....local.local_system import ThetaSystem
from ....local.simple import simple_form
from . import arithmetic, polynomial_matrices, simple_operators

SINGULAR = cast(int, inf)
"""The valuation of a determinant that is zero. A simple form exists all the same if the operator has full rank."""


@dataclass(frozen=True)
class ThetaOperator:
    r"""
    The operator `\sum A_i \theta^i`, where ``wide`` is `[A_0 | A_1 | \dots]` and ``orders`` are those of the columns.

    If the input is truncated, ``unknown`` holds the powers of `x` from which the entries of ``wide`` are not known.
    """

    wide: MatrixSeries
    orders: Sequence[int]
    unknown: Valuations | None = None

    @property
    def size(self) -> int:
        return len(self.orders)

    @cached_property
    def indicial(self) -> list[Matrix]:
        r"""The coefficients of `L_0(\lambda)`."""
        return [self.wide[0].columns(range(i, i + self.size)) for i in range(0, self.wide.ncols, self.size)]

    @cached_property
    def is_simple(self) -> bool:
        return polynomial_matrices.is_regular(self.indicial)

    def extended(self, embedding: Embedding) -> ThetaOperator:
        """Return the operator over a larger field."""
        return replace(self, wide=self.wide.map(embedding.matrix))

    def jet(self, term: Matrix, exponent: Matrix) -> Matrix:
        """Return the column of the products of ``term`` with the powers of ``exponent``, up to the order."""
        powers = [term]
        for _ in self.indicial[1:]:
            powers.append(powers[-1] * exponent)
        return matrices.stacked(powers)

    def image(self, terms: Callable[[int], Matrix], c: Matrix, k: int, first: int = 0) -> Matrix:
        r"""
        Return the coefficient of `x^{C + k}` in the image of `\sum_i terms(i) x^{C + i}` under the `x^j
        L_j` from ``first`` on.
        """
        total = matrices.zero(c.field, self.wide.nrows, c.ncols)
        for j, block in self.wide.terms(k):
            if j >= first and (term := terms(k - j)):
                total += block * self.jet(term, matrices.plus_scalar(c, k - j))
        return total

    @cached_property
    def _state(self) -> list[int]:
        r"""The columns of ``wide`` that belong to `\theta^i y_j`, for `i` up to the order of column `j`."""
        return [p for p in range(self.wide.ncols) if p // self.size <= self.orders[p % self.size]]

    def companion(self, k: int = 0) -> ThetaSystem:
        r"""
        Return the pencil for `y, \theta y, \dots`, written with `t^k \theta`. It is simple if the operator is.

        The highest derivatives are unknowns too, so the operator itself is a last, algebraic block of
        equations: nothing is inverted, and all other rows are constant.
        """
        field, state = self.wide.field, self._state
        places = {position: index for index, position in enumerate(state)}
        links = [(places[p], places[p + self.size]) for p in state if p + self.size in places]
        d, n = (
            matrices.from_dict(
                field, len(state), len(state), {(i, pair[side]): field.one() for i, pair in enumerate(links)}
            )
            for side in (0, 1)
        )
        top = matrices.zero(field, len(links), len(state))
        equations = self.wide.map(lambda term: top.stack(term.columns(state)))
        right = series.combination([(1, 0, equations), (1, k, series.constant(n))])
        return ThetaSystem(series.constant(d), right, k, SINGULAR, None if k else range(len(links), len(state)))

    def companion_unknown(self) -> Valuations | None:
        """Return the powers from which the entries of `N` in :meth:`companion` are not known."""
        if self.unknown is None:
            return None
        top = np.full((len(self._state) - self.size, len(self._state)), np.inf)
        return np.vstack([top, self.unknown[:, self._state]])


def theta_operator(field: Field, entries: Entries) -> ThetaOperator:
    r"""Return a matrix in `\theta` with its rows scaled to valuation zero; rational rows lose their denominators."""
    constants, width = field.base_ring(), len(entries[0])
    orders = [max(arithmetic.order(column), 0) for column in arithmetic.transpose(entries)]
    shape = len(entries), width * (max(orders) + 1)
    exact_field, exact = arithmetic.completion(field, entries)
    lows, values, end = [], {}, inf if functions.is_lazy(field) else 0
    for r, row in enumerate(exact):
        terms = {(r, i * width + j): f for j, entry in enumerate(row) for i, f in enumerate(entry)}
        terms = {position: f for position, f in terms.items() if not functions.is_zero(f)}
        low = simple_operators.valuation(row)
        lows.append(low)
        if not functions.is_lazy(field):
            denominator = simple_operators.common_denominator(exact_field, row)
            terms = {position: f.numerator() * (denominator // f.denominator()) for position, f in terms.items()}
            low += denominator.valuation()
            end = max([end, *(f.degree() - low for f in terms.values())])
        values.update({position: (f, low) for position, f in terms.items()})

    def coefficient(k: int) -> Matrix:
        return matrices.from_dict(constants, *shape, {p: c for p, (f, low) in values.items() if (c := f[k + low])})

    unknown = None
    if functions.is_truncated(field) and functions.has_unknown_terms(arithmetic.all_coefficients(entries)):
        unknown = np.full(shape, np.inf)
        for r, row in enumerate(entries):
            for j, entry in enumerate(row):
                for i, f in enumerate(entry):
                    unknown[r, i * width + j] = functions.precision(f) - lows[r]
    return ThetaOperator(
        series.generated(constants, shape, 0, end if end == inf else int(end), coefficient), orders, unknown
    )


def of_pencil(system: ThetaSystem) -> ThetaOperator:
    r"""Return `D \theta - N`."""
    d, n, size = system.d, system.n, system.size
    wide = series.generated(system.field, (size, 2 * size), 0, max(d.end, n.end), lambda k: (-n[k]).augment(d[k]))
    return ThetaOperator(wide, [1] * size)


def as_series(constants: Field, entries: Entries) -> MatrixSeries:
    """Return a square matrix of polynomials in `1/x` as a series."""
    terms: dict[int, dict[tuple[int, int], Scalar]] = {}
    for i, row in enumerate(entries):
        for j, entry in enumerate(row):
            for k, c in functions.terms_below(entry[0], 1).items() if entry else ():
                terms.setdefault(k, {})[i, j] = c
    size = len(entries)
    return series.polynomial({k: matrices.from_dict(constants, size, size, term) for k, term in terms.items()})


def _as_rows(field: Field, polynomial: MatrixSeries) -> Rows:
    """Return a matrix of Laurent polynomials over ``field``."""
    terms = [(field.gen() ** k, term.entries()) for k, term in polynomial.terms()]
    return [
        [
            functions.total(field, (power * field(rows[i][j]) for power, rows in terms if rows[i][j]))
            for j in range(polynomial.ncols)
        ]
        for i in range(polynomial.nrows)
    ]


def two_sided_multipliers(field: Field, entries: Entries, k: int) -> tuple[Entries, Entries]:
    r"""Return `U` and `V` that make `U L V` `k`-simple, where `L = A_1 \theta + A_0` has full rank."""
    exact_field, exact = arithmetic.completion(field, entries)
    power = exact_field.gen() ** -k
    in_theta_k = [[(*entry[:1], *(functions.times(power, f) for f in entry[1:])) for entry in row] for row in exact]
    scaled = simple_operators.scaled_rows(exact_field, in_theta_k, track=True).result()
    wide, size = theta_operator(exact_field, scaled.form).wide, len(entries)
    n = wide.map(lambda term: -term.columns(range(size)))
    d = wide.map(lambda term: term.columns(range(size, 2 * size)) if term.ncols > size else n.zero)
    form = simple_form(ThetaSystem(d, n, k, SINGULAR), k)
    u, v = (arithmetic.of_functions(_as_rows(exact_field, t)) for t in (form.row_transformation, form.transformation))
    u = arithmetic.product(exact_field, u, scaled.left)
    if field is not exact_field:
        u, v = (mapped_coefficients(lambda f: functions.expand(f, field, 0), matrix) for matrix in (u, v))
    return u, v
