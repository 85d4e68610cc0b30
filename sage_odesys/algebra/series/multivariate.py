"""Lazy power series in several variables with constant matrices as coefficients."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from math import inf

from .. import matrices
from ..fields.polynomial_terms import Index
from ..matrices import Matrix
from ..types import Field
from . import MatrixSeries


def divisors(index: Index) -> Iterator[Index]:
    """Yield the exponents of the divisors of a monomial, each after its own divisors."""
    return product(*(range(k + 1) for k in index))


def minus(first: Index, second: Index) -> Index:
    """Return the exponents of the quotient of two monomials."""
    return tuple(map(operator.sub, first, second))


def permuted(index: Sequence[int], order: Sequence[int]) -> Index:
    """Return the exponents of a monomial for the variables in another order."""
    return tuple(index[i] for i in order)


class _Tail(MatrixSeries):
    """A series whose terms below ``start`` are known to vanish."""

    def __init__(self, source: MatrixSeries, start: int) -> None:
        super().__init__(source.field, source.nrows, source.ncols, start, source.end)
        self._source = source

    def _sources(self, k: int) -> Iterable[tuple[MatrixSeries, int]]:
        return [(self._source, k)]

    def _compute(self, k: int) -> Matrix:
        return self._source[k]


def tightened(source: MatrixSeries) -> MatrixSeries | None:
    """
    Return the same series with the true order of its pole as ``start``, or ``None`` if it is finite and zero.

    A product asks its factors for more terms the lower their ``start`` is.
    """
    if source.end < inf:
        source = source.expanded()
        return source if source.start <= source.end else None
    first = next((k for k, _ in source.terms(-1)), max(source.start, 0))
    return source if first == source.start else _Tail(source, first)


class MultiSeries:
    """
    A square matrix of series, held as one series in the first variable for each monomial in the others.

    ``rule`` gives these *slices*, or ``None`` for one that is known to vanish. If it is ``recursive``,
    it may read the slices of the divisors of its monomial.
    """

    def __init__(
        self, field: Field, size: int, rule: Callable[[Index], MatrixSeries | None], recursive: bool = False
    ) -> None:
        self.field, self.size, self._rule, self._recursive = field, size, rule, recursive
        self._slices: dict[Index, MatrixSeries | None] = {}

    def slice(self, index: Index) -> MatrixSeries | None:
        """Return the coefficient of a monomial in the other variables."""
        if index not in self._slices:
            for lower in divisors(index) if self._recursive else [index]:
                if lower not in self._slices:
                    self._slices[lower] = self._rule(lower)
        return self._slices[index]

    def __getitem__(self, index: Index) -> Matrix:
        piece = self.slice(index[1:])
        return matrices.zero(self.field, self.size, self.size) if piece is None else piece[index[0]]

    def map(self, function: Callable[[MatrixSeries], MatrixSeries | None], field: Field) -> MultiSeries:
        """Return the series over ``field`` of the images of the slices under a linear map."""
        return MultiSeries(field, self.size, lambda k: None if (piece := self.slice(k)) is None else function(piece))


def convolution(
    left: Callable[[Index], MatrixSeries | None], right: Callable[[Index], MatrixSeries | None], index: Index
) -> list[tuple[MatrixSeries, MatrixSeries]]:
    """Return the pairs of slices that make up one slice of a product, but for the one with ``right(index)``."""
    return [
        (a, b)
        for lower in divisors(index)
        if any(lower) and (a := left(lower)) is not None and (b := right(minus(index, lower))) is not None
    ]
