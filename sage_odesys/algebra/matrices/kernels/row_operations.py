"""Products and elimination on the rows of :mod:`.denominators`, which cancel as late and as little as they can."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from ....support import interrupts
from ....support.interrupts import immediate
from ... import fields
from ...types import Polynomial
from .denominators import Denominator, Denominators, Numerators, Row

_UNGUARDED = immediate(False)

RowProduct: TypeAlias = tuple[list[Polynomial], list[Row], Denominator]
"""One row of a product: the weights, the rows of the right factor that they meet, and their own denominator."""


def timely(arithmetic: Denominators, *rows: Row) -> immediate:
    """Return the guard for arithmetic on some rows, whose first entries stand for the size of all."""
    interrupts.check()
    for numerators, _ in rows:
        if numerators and arithmetic.size(next(iter(numerators.values()))) > fields.QUICK_TERMS:
            return immediate()
    return _UNGUARDED


class Lowest(tuple[Numerators, Denominator]):
    """A row that is known to be cancelled."""

    __slots__ = ()


def lowest(arithmetic: Denominators, row: Row) -> Row:
    """Return a row cancelled."""
    return row if type(row) is Lowest or not row[0] else Lowest(arithmetic.cancelled(*row))


def _multiple(arithmetic: Denominators, weight: Polynomial, row: Row, divisor: Denominator) -> Row:
    """Return ``row`` times a fraction. For a cancelled row, gcds with the short parts of the fraction suffice."""
    if divisor is arithmetic.trivial and weight.is_one():
        return row
    if type(row) is not Lowest or not arithmetic.cancels_cheaply(row):
        return arithmetic.scaled(row, weight, divisor)
    top, divisor = arithmetic.cancelled({0: weight}, divisor)
    top, denominator = arithmetic.cancelled(top, row[1])
    numerators, divisor = arithmetic.cancelled(row[0], divisor)
    return Lowest(arithmetic.scaled((numerators, denominator), top[0], divisor))


def _uncancelled_sum(arithmetic: Denominators, products: Sequence[RowProduct]) -> Row:
    """Add each product up over its own denominator, which is shorter than the common one."""
    weights, summands = [], []
    for own, rows, divisor in products:
        if len(rows) == 1:
            weights.append(own[0])
            summands.append((rows[0][0], arithmetic.times(rows[0][1], divisor)))
        elif (row := arithmetic.combination(own, rows, divisor))[0]:
            weights.append(arithmetic.one)
            summands.append(row)
    return arithmetic.combination(weights, summands, arithmetic.trivial)


def total(arithmetic: Denominators, products: Sequence[RowProduct]) -> Row:
    """Return one row of a sum of at least one product."""
    weights, rows, divisor = products[0]
    if len(products) > 1:
        row = _uncancelled_sum(arithmetic, products)
    elif len(rows) > 1:
        row = arithmetic.combination(weights, rows, divisor)
    else:
        row = _multiple(arithmetic, weights[0], rows[0], divisor)
    return lowest(arithmetic, row) if arithmetic.cancels_cheaply(row) else row


def _without(numerators: Numerators, column: int) -> Numerators:
    return {j: entry for j, entry in numerators.items() if j != column}


def _eliminated(arithmetic: Denominators, row: Row, column: int, pivot_row: Row) -> Row:
    """Return ``row`` minus the multiple of the pivot row, given without its one, that clears ``column``."""
    numerators, denominator = row
    rest = _without(numerators, column)
    if not pivot_row[0]:
        return rest, denominator
    with timely(arithmetic, row, pivot_row):
        factor, divisor = arithmetic.cancelled({0: -numerators[column]}, pivot_row[1])
        summands = (rest, arithmetic.trivial), (pivot_row[0], divisor)
        return arithmetic.cancelled(*arithmetic.combination((arithmetic.one, factor[0]), summands, denominator))


def _triangular_rows(arithmetic: Denominators, rows: Iterable[Row], ncols: int) -> dict[int, Row]:
    """Return, by pivot column, the rows of an echelon form, divided by their pivots and without them."""
    starting: dict[int, list[Row]] = {}
    for row in rows:
        if row[0]:
            starting.setdefault(min(row[0]), []).append(row)
    triangular = {}
    for column in range(ncols):
        if column not in starting:
            continue
        # A small pivot and a short row cause the least growth. A row with a single entry causes none.
        (numerators, _), *others = sorted(
            starting.pop(column), key=lambda row: (len(row[0]) > 1, arithmetic.size(row[0][column]), len(row[0]))
        )
        with timely(arithmetic, (numerators, None)):
            pivot_row = triangular[column] = arithmetic.over(_without(numerators, column), numerators[column])
        for other in others:
            if (row := _eliminated(arithmetic, other, column, pivot_row))[0]:
                starting.setdefault(min(row[0]), []).append(row)
    return triangular


def free_parts(arithmetic: Denominators, rows: Iterable[Row], ncols: int) -> dict[int, Row]:
    """Return, by pivot column, the rows of the reduced echelon form without their pivots, cancelled."""
    triangular = _triangular_rows(arithmetic, rows, ncols)
    # Clear above the pivots, from the last row up.
    finished: dict[int, Row] = {}
    for pivot, (numerators, denominator) in reversed(triangular.items()):
        free = {j: entry for j, entry in numerators.items() if j not in triangular}
        if len(free) == len(numerators):
            finished[pivot] = numerators, denominator
            continue
        later = [j for j in numerators if j in triangular and finished[j][0]]
        weights = [arithmetic.one, *(-numerators[j] for j in later)]
        summands = [(free, arithmetic.trivial), *(finished[j] for j in later)]
        with timely(arithmetic, *summands):
            finished[pivot] = arithmetic.cancelled(*arithmetic.combination(weights, summands, denominator))
    return {pivot: finished[pivot] for pivot in triangular}
