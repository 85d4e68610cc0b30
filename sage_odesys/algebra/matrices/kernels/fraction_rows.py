"""
Matrices over the rational functions in some parameters, as sparse polynomial rows with one denominator each.

The systems of physics are block triangular, and their denominators grow down the rows: one for the whole matrix
would have three times the degree.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import TypeAlias

from sage.arith.functions import LCM_list
from sage.matrix.constructor import matrix
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.multi_polynomial_libsingular import MPolynomialRing_libsingular
from sage.rings.polynomial.polynomial_rational_flint import Polynomial_rational_flint
from sage.rings.rational_field import QQ

from ....support import interrupts
from ....support.interrupts import immediate
from ... import fields
from ...types import Factor, Field, Polynomial, Rational, Scalar
from .base import Matrix
from .denominators import ByGcd, Denominator, Denominators, Numerators, Row
from .factored import ByFactors, OverNumberField

_RESIDUES, _POINT = GF(65521), ZZ(1009)
_UNGUARDED = immediate(False)

_Product: TypeAlias = tuple[list[Polynomial], list[Row], Denominator]
"""One row of a product: the weights, the rows of the right factor that they meet, and their own denominator."""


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


def _timely(arithmetic: Denominators, *rows: Row) -> immediate:
    """Return the guard for arithmetic on some rows, whose first entries stand for the size of all."""
    interrupts.check()
    for numerators, _ in rows:
        if numerators and arithmetic.size(next(iter(numerators.values()))) > fields.QUICK_TERMS:
            return immediate()
    return _UNGUARDED


class _Lowest(tuple[Numerators, Denominator]):
    """A row that is known to be cancelled."""

    __slots__ = ()


def _lowest(arithmetic: Denominators, row: Row) -> Row:
    return row if type(row) is _Lowest or not row[0] else _Lowest(arithmetic.cancelled(*row))


def _multiple(arithmetic: Denominators, weight: Polynomial, row: Row, divisor: Denominator) -> Row:
    """Return ``row`` times a fraction. For a cancelled row, two gcds with the short parts of the fraction suffice."""
    if divisor is arithmetic.trivial and weight.is_one():
        return row
    if type(row) is not _Lowest or not arithmetic.cancels_cheaply(row):
        return arithmetic.scaled(row, weight, divisor)
    top, divisor = arithmetic.cancelled({0: weight}, divisor)
    top, denominator = arithmetic.cancelled(top, row[1])
    numerators, divisor = arithmetic.cancelled(row[0], divisor)
    return _Lowest(arithmetic.scaled((numerators, denominator), top[0], divisor))


def _sum(arithmetic: Denominators, products: Sequence[_Product]) -> Row:
    """Return one row of a sum of products."""
    if len(products) > 1:
        weights, summands = [], []
        for own, rows, divisor in products:
            if len(rows) == 1:
                weights.append(own[0])
                summands.append((rows[0][0], arithmetic.times(rows[0][1], divisor)))
            elif (row := arithmetic.combination(own, rows, divisor))[0]:
                weights.append(arithmetic.one)
                summands.append(row)
        row = arithmetic.combination(weights, summands, arithmetic.trivial)
    else:
        [(own, rows, divisor)] = products
        is_single = len(rows) == 1
        row = (
            _multiple(arithmetic, own[0], rows[0], divisor) if is_single else arithmetic.combination(own, rows, divisor)
        )
    return _lowest(arithmetic, row) if arithmetic.cancels_cheaply(row) else row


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
        return cls(arithmetic, [_Lowest(arithmetic.joined(row)) for row in rows], ncols)

    def _guard(self, *others: FractionMatrix) -> immediate:
        """Judge by the last nonzero rows: in a triangular system they hold the largest entries."""
        return _timely(self._arithmetic, self._last_row(), *[other._last_row() for other in others])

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
        products: list[list[_Product]] = [[] for _ in range(first.nrows)]
        for left, right in pairs:
            rows = right._rows
            for own, (numerators, denominator) in zip(products, left._rows, strict=True):
                if numerators and (used := [k for k in numerators if rows[k][0]]):
                    own.append(([numerators[k] for k in used], [rows[k] for k in used], denominator))
        with first._guard(pairs[0][1], last):
            rows = [_sum(arithmetic, own) if own else arithmetic.zero_row for own in products]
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
            return FractionMatrix(self._arithmetic, [_lowest(self._arithmetic, row) for row in self._rows], self.ncols)

    def rearranged(self, nrows: int, ncols: int, place: Callable[[int, int], tuple[int, int]]) -> FractionMatrix:
        """Return the matrix that has each nonzero entry at another ``place``."""
        arithmetic = self._arithmetic
        rows: list[dict[int, tuple[Polynomial, Denominator]]] = [{} for _ in range(nrows)]
        with self._guard():
            for i, row in enumerate(self._rows):
                is_lowest = type(row) is _Lowest and len(row[0]) == 1
                for j, entry in row[0].items():
                    top, bottom = row if is_lowest else arithmetic.cancelled({j: entry}, row[1])
                    new_row, new_column = place(i, j)
                    rows[new_row][new_column] = top[j], bottom
            return FractionMatrix(arithmetic, [_Lowest(arithmetic.joined(row)) for row in rows], ncols)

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
                rows = [(i, fractions(row, type(row) is _Lowest)) for i, row in enumerate(self._rows) if row[0]]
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

    def _triangular_rows(self) -> dict[int, Row]:
        """Return, by pivot column, the rows of an echelon form, divided by their pivots and without them."""
        arithmetic = self._arithmetic
        starting: dict[int, list[Row]] = {}
        for row in self.reduced()._rows:
            if row[0]:
                starting.setdefault(min(row[0]), []).append(row)
        triangular = {}
        for column in range(self.ncols):
            if column not in starting:
                continue
            # A small pivot and a short row cause the least growth. A row with a single entry causes none.
            (numerators, _), *others = sorted(
                starting.pop(column), key=lambda row: (len(row[0]) > 1, arithmetic.size(row[0][column]), len(row[0]))
            )
            with _timely(arithmetic, (numerators, None)):
                pivot_row = triangular[column] = arithmetic.over(_without(numerators, column), numerators[column])
            for other in others:
                if (row := _eliminated(arithmetic, other, column, pivot_row))[0]:
                    starting.setdefault(min(row[0]), []).append(row)
        return triangular

    def _free_parts(self) -> dict[int, Row]:
        """Return, by pivot column, the rows of the reduced echelon form without their pivots, cancelled."""
        arithmetic, triangular = self._arithmetic, self._triangular_rows()
        # Clear above the pivots, from the last row up.
        finished: dict[int, Row] = {}
        for pivot, (numerators, denominator) in reversed(triangular.items()):
            free = {j: entry for j, entry in numerators.items() if j not in triangular}
            if len(free) == len(numerators):
                finished[pivot] = numerators, denominator
                continue
            later = [j for j in numerators if j in triangular and finished[j][0]]
            weights = [arithmetic.one, *(-numerators[j] for j in later)]
            rows = [(free, arithmetic.trivial), *(finished[j] for j in later)]
            with _timely(arithmetic, *rows):
                finished[pivot] = arithmetic.cancelled(*arithmetic.combination(weights, rows, denominator))
        return {pivot: finished[pivot] for pivot in triangular}

    def echelon(self) -> tuple[FractionMatrix, list[int]]:
        arithmetic, parts = self._arithmetic, self._free_parts()
        rows: list[Row] = [
            _Lowest(({pivot: arithmetic.expanded(denominator), **numerators}, denominator))
            for pivot, (numerators, denominator) in parts.items()
        ]
        return FractionMatrix(arithmetic, rows, self.ncols), list(parts)

    def quick_kernel(self) -> tuple[FractionMatrix, list[int]]:
        arithmetic, parts = self._arithmetic, self._free_parts()
        places = {j: k for k, j in enumerate(j for j in range(self.ncols) if j not in parts)}
        rows: list[Row] = [
            _Lowest(({places[k]: -entry for k, entry in parts[j][0].items()}, parts[j][1]))
            if j in parts
            else _Lowest(({places[j]: arithmetic.one}, arithmetic.trivial))
            for j in range(self.ncols)
        ]
        return FractionMatrix(arithmetic, rows, len(places)), list(places)


def _without(numerators: Numerators, column: int) -> Numerators:
    return {j: entry for j, entry in numerators.items() if j != column}


def _eliminated(arithmetic: Denominators, row: Row, column: int, pivot_row: Row) -> Row:
    """Return ``row`` minus the multiple of the pivot row, given without its one, that clears ``column``."""
    numerators, denominator = row
    rest = _without(numerators, column)
    if not pivot_row[0]:
        return rest, denominator
    with _timely(arithmetic, row, pivot_row):
        factor, divisor = arithmetic.cancelled({0: -numerators[column]}, pivot_row[1])
        summands = (rest, arithmetic.trivial), (pivot_row[0], divisor)
        return arithmetic.cancelled(*arithmetic.combination((arithmetic.one, factor[0]), summands, denominator))
