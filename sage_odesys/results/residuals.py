"""
The substitution of formal solutions in the arithmetic of constant matrices, which is far faster with parameters.

Each entry of a residual is known as far as all the terms that make it, and is computed only that far.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from ..algebra import fields, matrices
from ..algebra.fields import functions
from ..algebra.fields.extensions import Embedding
from ..algebra.matrices import Matrix, function_matrices, graphs
from ..algebra.matrices.function_matrices import Rows
from ..algebra.matrices.kernels.denominators import ByGcd
from ..algebra.matrices.kernels.fraction_rows import denominators_of
from ..algebra.series import MatrixSeries, combination, conversion, fractions, sum_of_products
from ..algebra.series.tropical import Valuations
from ..algebra.types import Factor, Field, Function, SageMatrix, Scalar
from ..local.germ import pole_order

Failure = tuple[int, int]
"""The number of an equation, and that of a column which does not solve it."""

_FEW_COLUMNS, _SHORT_SERIES = 4, 16


def are_faster(field: Field, series: Rows) -> bool:
    """Return whether the functions here apply to equations over ``field``, and pay."""
    is_truncated = all(functions.precision(f) < inf for row in series for f in row)
    if not (is_truncated and functions.is_rational(field) and fields.has_parameters(field.base_ring())):
        return False
    # Initial values can bring further parameters into a series.
    constants, own = field.base_ring(), series[0][0].base_ring()
    return own is constants or (fields.is_extension(own) and fields.base_of(own) is constants)


def _orders(rows: Rows) -> Valuations:
    return np.array([[functions.valuation_below(f, inf) for f in row] for row in rows], dtype=float)


def needed_margins(rows: Rows, most: int) -> list[int]:
    """
    Return the least `m_i` for which the system for the `y_i / z^{m_i}` has at most a simple pole, but cut at ``most``.

    With `m_i` more terms of each `y_i`, a substitution is one into that system, which shows any wrong term.
    """
    orders, margins = _orders(rows) + 1, np.zeros(len(rows))
    while ((needed := np.clip((margins[:, None] - orders).max(axis=0), margins, most)) > margins).any():
        margins = needed
    return [int(margin) for margin in margins]


@dataclass(frozen=True)
class _Columns:
    r"""Some columns of `\Phi t^C \exp(q)`: the ``terms`` of `\Phi`, the orders to which they are ``known``, and `C`."""

    terms: MatrixSeries
    known: Valuations
    exponents: Matrix
    q: Function

    def theta(self, factor: Scalar, shift: int) -> _Columns:
        """Return `t` times the derivative, times ``factor`` and the power ``shift`` of `t`."""
        growth = [(k * coefficient, k) for k, coefficient in functions.terms_of(self.q)]
        coupled = self.terms.map(lambda term: term * self.exponents)
        summands: list[tuple[Factor, int, MatrixSeries]] = [(1, 0, self.terms.theta()), (1, 0, coupled)]
        summands += [(*term, self.terms) for term in growth]
        known = self.known + min([0, *(k for _, k in growth)])
        for i, j in self.exponents.support():
            known[:, j] = np.minimum(known[:, j], self.known[:, i])
        terms = combination([(factor * a, k + shift, summand) for a, k, summand in summands])
        return _Columns(terms.uncancelled(), known + shift, self.exponents, self.q)


def _has_one_parameter(field: Field) -> bool:
    """Return whether ``field`` is `QQ(a)` or a simple extension of it."""
    below = fields.base_of(field) if fields.is_extension(field) else field
    return isinstance(denominators_of(below), ByGcd)


def _column_scale(column: Sequence[Function]) -> Scalar:
    """Return the common denominator of the first term of a column."""
    field = column[0].base_ring()
    start = min((f.valuation() for f in column if f), default=0)
    first = matrices.from_rows(field, [[f[start] if f else field.zero() for f in column]])
    if fields.is_extension(field):
        first = matrices.side_by_side(matrices.slices_of(first))
    return field.prod(map(field, set(first.denominators())))


def _cleared(rows: Rows, exponents: Matrix) -> tuple[Rows, Matrix]:
    """
    Return multiples of some columns that start without denominators, and their matrix `C`.

    The denominators of the later terms are then much the same in all columns, and a row of a matrix has to share them.
    """
    field = exponents.field
    scales = [_column_scale(column) for column in zip(*rows, strict=True)]
    scaled = [[f * c if f and not c.is_one() else f for f, c in zip(row, scales, strict=True)] for row in rows]
    inverses = matrices.diagonal(field, [fields.inverse(c) for c in scales])
    return scaled, inverses * exponents * matrices.diagonal(field, scales)


def related_columns(exponents: Sequence[Matrix]) -> list[list[int]]:
    """Return sets of columns that no exponent matrix joins. Those with one exponent share their denominators."""
    entries, groups = [c.nonzero_entries() for c in exponents], dict[tuple[Factor, ...], list[int]]()
    for block in graphs.diagonal_blocks(exponents[0].nrows, set().union(*entries)):
        groups.setdefault(tuple(c.get((block[0], block[0]), 0) for c in entries), []).extend(block)
    return list(groups.values())


def _column_sets(q: Function, exponents: SageMatrix, series: Rows) -> Iterator[tuple[list[int], _Columns]]:
    """Yield the :func:`related_columns` of a block."""
    c = matrices.from_sage(exponents)
    for indices in related_columns([c]):
        rows: Rows = [[row[j] for j in indices] for row in series]
        known = np.array([[functions.precision(f) for f in row] for row in rows], dtype=float)
        own = c.block(indices)
        if len(indices) > _FEW_COLUMNS and _has_one_parameter(c.field):
            rows, own = _cleared(rows, own)
        yield indices, _Columns(conversion.of_laurent_series(rows), known, own, q)


def _in_t(rows: Rows, field: Field, c: Scalar, s: int, power: int) -> tuple[MatrixSeries, Valuations]:
    """Return the series of a matrix times a power of `z`, at `z = c t^s`, and the valuations of its entries."""
    pole, embedding = pole_order(rows), Embedding(rows[0][0].parent().base_ring(), field)
    terms = fractions.expansion(rows, pole).map(embedding.matrix).substitute(c, s)
    return combination([(c ** (power - pole), s * (power - pole), terms)]), s * (_orders(rows) + power)


def _failure(factors: Sequence[tuple[MatrixSeries, Valuations]], values: Sequence[_Columns]) -> Failure | None:
    """Return an entry of the sum of the products that is known not to vanish."""
    pairs = list(zip(factors, values, strict=True))
    known = np.min([(orders[:, :, None] + value.known).min(axis=1) for (_, orders), value in pairs], axis=0)
    stops = known.max(axis=1)
    for stop in sorted(set(stops) - {inf}):
        equations = [int(i) for i in np.flatnonzero(stops == stop)]
        residual = sum_of_products(
            [(factor.rows(equations), value.terms) for (factor, _), value in pairs]
        ).uncancelled()
        for k in range(residual.start, int(stop)):
            for i, j in sorted(residual[k].support()):
                if k < known[equations[i], j]:
                    return equations[i], j
    return None


def _short_sides(rows: Rows, length: float) -> tuple[Rows, Rows]:
    r"""
    Return `N` and a diagonal `D` with `A = D^{-1} N`, for the substitution of a series with ``length`` terms.

    With `D = 1`, each term of the residual meets all earlier ones. For a long series, polynomials have fewer terms.
    """
    field = rows[0][0].parent()
    left, right = [*map(list, function_matrices.identity(field, len(rows)))], list(rows)
    for i, row in enumerate(rows):
        if length > max(_SHORT_SERIES, *(2 * f.denominator().degree() for f in row)):
            numerators, denominator = fields.clear_denominators(row)
            left[i][i], right[i] = field(denominator), [*map(field, numerators)]
    return right, left


def system_failure(rows: Rows, c: Scalar, s: int, q: Function, exponents: SageMatrix, series: Rows) -> Failure | None:
    """Return where :func:`.verification.check_substitution` fails, if it does."""
    field, length = series[0][0].base_ring(), max(functions.precision(f) for f in series[0]) / s
    n, d = _short_sides(rows, length)
    factors = [_in_t(n, field, c, s, 1), _in_t(d, field, c, s, 0)]
    for indices, columns in _column_sets(q, exponents, series):
        if wrong := _failure(factors, [columns, columns.theta(~field(-s), 0)]):
            return wrong[0], indices[wrong[1]]
    return None


def operator_failure(
    coefficients: Sequence[Rows], euler: bool, c: Scalar, s: int, q: Function, exponents: SageMatrix, series: Rows
) -> Failure | None:
    """Return where :func:`.verification.check_operator` fails, if it does."""
    field = series[0][0].base_ring()
    factors = [_in_t(rows, field, c, s, 0) for rows in coefficients]
    scale = (~field(s), 0) if euler else (~field(c * s), -s)
    for indices, columns in _column_sets(q, exponents, series):
        derivatives = [columns]
        for _ in coefficients[1:]:
            derivatives.append(derivatives[-1].theta(*scale))
        if wrong := _failure(factors, derivatives):
            return wrong[0], indices[wrong[1]]
    return None
