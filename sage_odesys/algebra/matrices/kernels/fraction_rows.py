"""
Matrices over the rational functions in some parameters, as sparse polynomial rows with one denominator each.

The systems of physics are block triangular, and their denominators grow down the rows: one for the whole matrix
would have three times the degree.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

from sage.arith.functions import LCM_list
from sage.matrix.constructor import matrix
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.multi_polynomial_libsingular import MPolynomialRing_libsingular
from sage.rings.polynomial.polynomial_rational_flint import Polynomial_rational_flint
from sage.rings.rational_field import QQ

from ....support.interrupts import immediate
from ... import fields
from ...types import Factor, Field, Polynomial, Rational, Scalar
from . import row_operations
from .base import Matrix
from .denominators import ByGcd, Denominator, Denominators, Numerators, Row
from .factored import ByFactors, OverNumberField
from .row_operations import Lowest, RowProduct, lowest, timely

_RESIDUES, _POINT = GF(65521), ZZ(1009)


@lru_cache(maxsize=256)
def _denominators(field: Field, _identity: int) -> Denominators | None:
    if not fields.is_parameter_field(field):
        return None
    if isinstance(field.ring().one(), Polynomial_rational_flint):
        return ByGcd(field)
    if not isinstance(field.ring(), MPolynomialRing_libsingular):
        return None
    return ByFactors(field) if field.base_ring() is QQ else OverNumberField(field)


def denominators_of(field: Field) -> Denominators | None:
    """Return the arithmetic of rows, if ``field`` is the fraction field of polynomials on which Sage is fast."""
    return _denominators(field, id(field))


class FractionMatrix(Matrix):
    """A matrix over a field of rational functions. A sum or product may keep common factors in a row."""

    __slots__ = ("_arithmetic", "_entries", "_rows")

    def __init__(self, arithmetic: Denominators, rows: list[Row], ncols: int) -> None:
        self._arithmetic, self._rows = arithmetic, rows
        self._entries: Mapping[tuple[int, int], Scalar] | None = None
        self.field = arithmetic.field
        self.nrows = len(rows)
        self.ncols = ncols

    @classmethod
    def from_dict(
        cls, arithmetic: Denominators, nrows: int, ncols: int, entries: Mapping[tuple[int, int], Scalar]
    ) -> FractionMatrix:
        rows: list[dict[int, tuple[Polynomial, Denominator]]] = [{} for _ in range(nrows)]
        # On a diagonal, a few entries are often repeated.
        fractions: dict[int, tuple[Polynomial, Denominator]] = {}
        for (i, j), entry in entries.items():
            if entry:
                if id(entry) not in fractions:
                    fractions[id(entry)] = arithmetic.split(arithmetic.field(entry))
                rows[i][j] = fractions[id(entry)]
        return cls(arithmetic, [Lowest(arithmetic.joined(row)) for row in rows], ncols)

    def _guard(self, *others: FractionMatrix) -> immediate:
        """Judge by the last nonzero rows: in a triangular system they hold the largest entries."""
        return timely(self._arithmetic, self._last_row(), *[other._last_row() for other in others])

    def _last_row(self) -> Row:
        for row in reversed(self._rows):
            if row[0]:
                return row
        return self._arithmetic.zero_row

    def __bool__(self) -> bool:
        return any(numerators for numerators, _ in self._rows)

    def _plus(self, sign: Polynomial, other: FractionMatrix) -> FractionMatrix:
        arithmetic = self._arithmetic
        signs, trivial = (arithmetic.one, sign), arithmetic.trivial
        rows = list(self._rows)
        with self._guard(other):
            for i, row in enumerate(other._rows):
                if row[0] and rows[i][0]:
                    rows[i] = arithmetic.combination(signs, (rows[i], row), trivial)
                elif row[0]:
                    rows[i] = row if sign.is_one() else arithmetic.scaled(row, sign, trivial)
        return FractionMatrix(arithmetic, rows, self.ncols)

    def __add__(self, other: FractionMatrix) -> FractionMatrix:
        return self._plus(self._arithmetic.one, other)

    def __sub__(self, other: FractionMatrix) -> FractionMatrix:
        return self._plus(-self._arithmetic.one, other)

    def __neg__(self) -> FractionMatrix:
        rows = [({j: -entry for j, entry in numerators.items()}, denominator) for numerators, denominator in self._rows]
        return FractionMatrix(self._arithmetic, rows, self.ncols)

    @classmethod
    def sum_of_products(cls, pairs: Sequence[tuple[FractionMatrix, FractionMatrix]]) -> FractionMatrix:
        first, last = pairs[0][0], pairs[-1][1]
        arithmetic = first._arithmetic
        products: list[list[RowProduct]] = [[] for _ in range(first.nrows)]
        for left, right in pairs:
            rows = right._rows
            for own, (numerators, denominator) in zip(products, left._rows, strict=True):
                if numerators and (used := [k for k in numerators if rows[k][0]]):
                    own.append(([numerators[k] for k in used], [rows[k] for k in used], denominator))
        with first._guard(pairs[0][1], last):
            rows = [row_operations.total(arithmetic, own) if own else arithmetic.zero_row for own in products]
        return cls(arithmetic, rows, last.ncols)

    def __mul__(self, other: FractionMatrix) -> FractionMatrix:
        return self.sum_of_products([(self, other)])

    def scale(self, factor: Factor) -> FractionMatrix:
        arithmetic = self._arithmetic
        if not factor:
            return FractionMatrix(arithmetic, [arithmetic.zero_row] * self.nrows, self.ncols)
        top, bottom = arithmetic.split(self.field(factor))
        with self._guard():
            rows = [arithmetic.scaled(row, top, bottom) if row[0] else row for row in self._rows]
        return FractionMatrix(arithmetic, rows, self.ncols)

    def reduced(self) -> FractionMatrix:
        with self._guard():
            return FractionMatrix(self._arithmetic, [lowest(self._arithmetic, row) for row in self._rows], self.ncols)

    def rearranged(self, nrows: int, ncols: int, place: Callable[[int, int], tuple[int, int]]) -> FractionMatrix:
        """Return the matrix that has each nonzero entry at another ``place``."""
        arithmetic = self._arithmetic
        rows: list[dict[int, tuple[Polynomial, Denominator]]] = [{} for _ in range(nrows)]
        with self._guard():
            for i, row in enumerate(self._rows):
                is_lowest = type(row) is Lowest and len(row[0]) == 1
                for j, entry in row[0].items():
                    top, bottom = row if is_lowest else arithmetic.cancelled({j: entry}, row[1])
                    new_row, new_column = place(i, j)
                    rows[new_row][new_column] = top[j], bottom
            return FractionMatrix(arithmetic, [Lowest(arithmetic.joined(row)) for row in rows], ncols)

    def folded(self, ncols: int, weights: Sequence[Mapping[int, Rational]]) -> FractionMatrix:
        """Return the sum of the blocks of ``ncols`` columns, each entry times its weight in its row, or left out."""
        arithmetic, rows = self._arithmetic, []
        with self._guard():
            for (numerators, denominator), own in zip(self._rows, weights, strict=True):
                common = LCM_list([weight.denominator() for weight in own.values()])
                total: Numerators = {}
                for column, weight in own.items():
                    j, term = column % ncols, numerators[column] * (weight * common).numerator()
                    total[j] = total[j] + term if j in total else term
                row = {j: entry for j, entry in total.items() if entry}, denominator
                if not common.is_one():
                    row = arithmetic.scaled(row, *arithmetic.split(self.field(~common)))
                rows.append(row if row[0] else arithmetic.zero_row)
        return FractionMatrix(arithmetic, rows, ncols)

    def transpose(self) -> FractionMatrix:
        return self.rearranged(self.ncols, self.nrows, lambda i, j: (j, i))

    def rows(self, indices: Sequence[int]) -> FractionMatrix:
        return FractionMatrix(self._arithmetic, [self._rows[i] for i in indices], self.ncols)

    def columns(self, indices: Sequence[int]) -> FractionMatrix:
        places: dict[int, list[int]] = {}
        for k, j in enumerate(indices):
            places.setdefault(j, []).append(k)
        rows = [
            ({k: entry for j, entry in numerators.items() if j in places for k in places[j]}, denominator)
            for numerators, denominator in self._rows
        ]
        return FractionMatrix(self._arithmetic, rows, len(indices))

    def stack(self, other: FractionMatrix) -> FractionMatrix:
        return FractionMatrix(self._arithmetic, self._rows + other._rows, self.ncols)

    def augment(self, other: FractionMatrix) -> FractionMatrix:
        arithmetic, width = self._arithmetic, self.ncols + other.ncols
        moved = [({self.ncols + j: entry for j, entry in row.items()}, denominator) for row, denominator in other._rows]
        return FractionMatrix(arithmetic, self._rows, width) + FractionMatrix(arithmetic, moved, width)

    def nonzero_entries(self) -> Mapping[tuple[int, int], Scalar]:
        if self._entries is None:
            fractions = self._arithmetic.fractions
            with self._guard():
                rows = [(i, fractions(row, type(row) is Lowest)) for i, row in enumerate(self._rows) if row[0]]
            self._entries = {(i, j): value for i, row in rows for j, value in row.items()}
        return self._entries

    def scaled_entries(self, scale: FractionMatrix) -> Mapping[tuple[int, int], Scalar]:
        # As a matrix, each row would take the denominators of all columns.
        arithmetic, values = self._arithmetic, {}
        with self._guard():
            for i, (numerators, denominator) in enumerate(self._rows):
                for j, entry in numerators.items():
                    product, bottom = arithmetic.scaled(scale._rows[j], entry, denominator)
                    values[i, j] = arithmetic.fraction(product[j], bottom)
        return values

    def denominators(self) -> list[Scalar]:
        arithmetic = self._arithmetic
        polynomials = {i: arithmetic.expanded(row[1]) for i, row in enumerate(self.reduced()._rows)}
        return list(arithmetic.fractions((polynomials, arithmetic.trivial)).values())

    def support(self) -> set[tuple[int, int]]:
        return {(i, j) for i, (numerators, _) in enumerate(self._rows) for j in numerators}

    def has_full_rank_at_a_point(self) -> bool:
        if self._arithmetic.ring.base_ring() is not ZZ:
            return False
        rows = enumerate(numerators for numerators, _ in self._rows)
        values = {(i, j): entry(_POINT) for i, numerators in rows for j, entry in numerators.items()}
        return bool(
            matrix(_RESIDUES, self.nrows, self.ncols, values, sparse=False).rank() == min(self.nrows, self.ncols)
        )

    def _free_parts(self) -> dict[int, Row]:
        return row_operations.free_parts(self._arithmetic, self.reduced()._rows, self.ncols)

    def echelon(self) -> tuple[FractionMatrix, list[int]]:
        arithmetic, parts = self._arithmetic, self._free_parts()
        rows: list[Row] = [
            Lowest(({pivot: arithmetic.expanded(denominator), **numerators}, denominator))
            for pivot, (numerators, denominator) in parts.items()
        ]
        return FractionMatrix(arithmetic, rows, self.ncols), list(parts)

    def quick_kernel(self) -> tuple[FractionMatrix, list[int]]:
        arithmetic, parts = self._arithmetic, self._free_parts()
        places = {j: k for k, j in enumerate(j for j in range(self.ncols) if j not in parts)}
        rows: list[Row] = [
            Lowest(({places[k]: -entry for k, entry in parts[j][0].items()}, parts[j][1]))
            if j in parts
            else Lowest(({places[j]: arithmetic.one}, arithmetic.trivial))
            for j in range(self.ncols)
        ]
        return FractionMatrix(arithmetic, rows, len(places)), list(places)
