"""Dividing by matrix series: by a scalar one, and the order of the pole of an inverse."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import inf

from .. import matrices, series
from ..matrices import Matrix, linear
from ..types import Field
from . import MatrixSeries


class Quotient(MatrixSeries):
    """The quotient of a column by a series of size one, which has the valuation ``low``."""

    def __init__(self, column: MatrixSeries, divisor: MatrixSeries, low: int) -> None:
        super().__init__(column.field, column.nrows, 1, column.start - low, inf)
        self._column, self._divisor, self._low = column, divisor, low
        self._inverse = linear.inverse(divisor[low])

    def _sources(self, k: int) -> Iterable[tuple[MatrixSeries, int]]:
        return [(self._column, k + self._low), (self._divisor, k + self._low - self.start)]

    def _compute(self, k: int) -> Matrix:
        rest = self._column[k + self._low]
        for j in range(self.start, k):
            if self[j] and (factor := self._divisor[k + self._low - j]):
                rest -= self[j] * factor
        return rest * self._inverse


def valuation(nonzero: MatrixSeries) -> int:
    """Return the index of the first nonzero coefficient."""
    return next(nonzero.terms())[0]


def coordinates_of(blocks: Sequence[MatrixSeries], base: Field) -> MatrixSeries:
    """
    Return the series over ``base`` whose columns are the coordinates of the columns of ``blocks``.

    It differs from the matrix of all conjugates of these columns by an invertible factor that is free of `t`.
    """

    def coefficient(k: int) -> Matrix:
        terms = [block[k] for block in blocks]
        return matrices.side_by_side([p for m in terms for p in ([m] if m.field is base else matrices.slices_of(m))])

    start = min(block.start for block in blocks)
    return series.generated(base, (blocks[0].nrows, coefficient(start).ncols), start, inf, coefficient)


def inverse_pole(matrix: MatrixSeries, known: float = inf) -> int | None:
    """
    Return the order of the pole of a left inverse, or ``None`` if the terms below ``known`` show none.

    That is the largest exponent in the Smith form. Each pass divides by `t` the combinations of columns
    that have no term of the least order, and so lowers every larger exponent by one.
    """
    low = order = matrix.start
    while order < known:
        kernel = linear.kernel(matrix[low])
        if not kernel.dimension:
            return order
        others = matrices.mask(matrix.field, matrix.ncols, kernel.others)
        matrix = series.sum_of_products([(matrix, series.polynomial({-1: kernel.projector(), 0: others}))], floor=low)
        order += 1
    return None
