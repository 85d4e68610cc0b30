"""Lazy power series in several variables with constant matrices as coefficients, and a Pfaffian system made of them."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import inf

from ....algebra import matrices, series
from ....algebra.fields.extensions import Embedding
from ....algebra.fields.polynomial_terms import Index
from ....algebra.matrices import Matrix, linear
from ....algebra.series import MatrixSeries
from ....algebra.types import Field, Scalar
from .connection import Connection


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


def _polynomial(field: Field, size: int, terms: Mapping[Index, dict[tuple[int, int], Scalar]]) -> MultiSeries:
    slices: dict[Index, dict[int, Matrix]] = {}
    for index, entries in terms.items():
        slices.setdefault(index[1:], {})[index[0]] = matrices.from_dict(field, size, size, entries)
    return MultiSeries(field, size, lambda index: series.polynomial(slices[index]) if index in slices else None)


def _inverse(unit: MatrixSeries) -> MatrixSeries:
    """Return the inverse of a matrix polynomial with an invertible constant term."""
    first = linear.inverse(unit[0])

    def coefficient(k: int) -> Matrix:
        return -first * sum((term * result[k - i] for i, term in unit.terms(k) if i), unit.zero) if k else first

    result = series.generated(unit.field, (unit.nrows, unit.ncols), 0, inf if unit.end else 0, coefficient)
    return result


@dataclass(frozen=True)
class Component:
    r"""
    The equation `D x^p \theta Y = N Y` in one of the variables, with `\theta = x \, \partial / \partial x`.

    Here `p` is ``rank``, `N` is ``numerator``, and ``denominator`` is an invertible `D`, or ``None`` for one.
    """

    rank: int
    numerator: MultiSeries
    denominator: MultiSeries | None = None

    @cached_property
    def expanded(self) -> MultiSeries:
        """The series `D^{-1} N`."""
        numerator, denominator = self.numerator, self.denominator
        if denominator is None:
            return numerator
        inverses: list[MatrixSeries] = []

        def rule(index: Index) -> MatrixSeries | None:
            if not inverses:
                unit = denominator.slice(index)
                assert unit is not None
                inverses.append(_inverse(unit))
            summands = [(1, 0, own)] if (own := numerator.slice(index)) is not None else []
            if pairs := convolution(denominator.slice, result.slice, index):
                summands.append((-1, 0, series.sum_of_products(pairs)))
            return inverses[0] * series.combination(summands) if summands else None

        result = MultiSeries(numerator.field, numerator.size, rule, recursive=True)
        return result

    def extended(self, embedding: Embedding) -> Component:
        """Return the equation over a larger field."""
        if embedding.source is embedding.target:
            return self

        def image(side: MultiSeries) -> MultiSeries:
            return side.map(lambda piece: piece.map(embedding.matrix), embedding.target)

        return Component(self.rank, image(self.numerator), self.denominator and image(self.denominator))


def components_of(connection: Connection, order: Sequence[int] = ()) -> list[Component]:
    """
    Return the equations of a system with normal crossings, with the denominators of each row cleared.

    The variables, and with them the equations, are taken in ``order`` if it is given.
    """
    space, size, result = connection.space, connection.size, []
    order = order or range(len(space.names))
    for i in order:
        component, rank = connection.components[i], connection.ranks[i]
        left: dict[Index, dict[tuple[int, int], Scalar]] = {}
        right: dict[Index, dict[tuple[int, int], Scalar]] = {}
        for j, row in enumerate(component.scale(space.gens[i] ** (rank + 1)).entries()):
            numerators, denominator = space.cleared(row)
            scale = ~denominator[space.origin]
            for index, c in denominator.items():
                left.setdefault(permuted(index, order), {})[j, j] = c * scale
            for k, terms in enumerate(numerators):
                for index, c in terms.items():
                    right.setdefault(permuted(index, order), {})[j, k] = c * scale
        unit = _polynomial(space.constants, size, left) if len(left) > 1 else None
        result.append(Component(rank, _polynomial(space.constants, size, right), unit))
    return result
