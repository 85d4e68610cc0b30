"""Linear algebra on formal solutions that share their exponential part and their exponent."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from math import inf
from typing import NamedTuple

from ..algebra import fields
from ..algebra.fields import functions
from ..algebra.types import Function, Scalar
from ..results.single_solution import FormalSolution


class TooFewTerms(Exception):
    """The series have to be computed further."""


class Place(NamedTuple):
    r"""The term `t^{power} \log(z)^{logarithm}` of one unknown."""

    power: int
    logarithm: int
    unknown: int

    def rank(self) -> tuple[int, int, int]:
        """Return a key that is smallest for the dominant term."""
        return self.power, -self.logarithm, self.unknown


def with_series(y: FormalSolution, logs: Sequence[Sequence[Function]]) -> FormalSolution:
    """Return a solution like ``y`` with other series."""
    return FormalSolution(y._chart, y._c, y._s, y._q, y._exponent, logs)


def mapped(y: FormalSolution, image: Callable[[Function], Function]) -> FormalSolution:
    """Return a solution with the image of each series."""
    return with_series(y, [[image(f) for f in row] for row in y._logs])


def places(y: FormalSolution) -> Iterator[Place]:
    """Yield the places of the known terms."""
    for logarithm, row in enumerate(y._logs):
        for unknown, f in enumerate(row):
            yield from (Place(int(power), logarithm, unknown) for power in f.exponents())


def precision(y: FormalSolution, unknown: int | None = None) -> float:
    """Return the first power of `t` whose coefficient is not known, in one unknown or in any."""
    return min(functions.precision(f) for row in y._logs for f in (row if unknown is None else [row[unknown]]))


def is_zero(y: FormalSolution) -> bool:
    """Return whether a solution is provably zero."""
    return all(functions.is_zero(f) for row in y._logs for f in row)


def leading_place(y: FormalSolution) -> Place:
    """Return the place of the dominant term of a solution that is not zero."""
    place = min(places(y), key=Place.rank, default=None)
    if place is None or place.power >= precision(y):
        raise TooFewTerms
    return place


def coefficient(y: FormalSolution, place: Place) -> Scalar:
    """Return the coefficient at one place."""
    if place.logarithm >= len(y._logs):
        return y.field().zero()
    f = y._logs[place.logarithm][place.unknown]
    if place.power >= functions.precision(f):
        raise TooFewTerms
    return f[place.power]


def scaled(y: FormalSolution, weight: Scalar) -> FormalSolution:
    """Return a multiple, for a weight that is not zero."""
    return y if weight == 1 else mapped(y, lambda f: f * weight)


def added(y: FormalSolution, weight: Scalar, other: FormalSolution) -> FormalSolution:
    """Return ``y + weight * other``."""
    if not weight:
        return y
    ring = y._logs[0][0].parent()
    rows = zip_longest(y._logs, scaled(other, weight)._logs, fillvalue=[ring.zero()] * len(y._logs[0]))
    return with_series(y, [[functions.total(ring, pair) for pair in zip(*both, strict=True)] for both in rows])


def truncated(y: FormalSolution, terms: int) -> FormalSolution:
    """Return a solution with so many powers of `t` from its dominant term on."""
    if is_zero(y):
        return y
    end = leading_place(y).power + terms
    if precision(y) < end:
        raise TooFewTerms
    if precision(y) == inf and all(place.power < end for place in places(y)):
        return y

    def cut(f: Function) -> Function:
        if functions.is_zero(f):
            return f
        low = min(int(f.valuation()), end) if f else end
        return f.parent()([fields.tidy(f[k]) for k in range(low, end)]).shift(low).add_bigoh(end)

    return mapped(y, cut)


def echelon(basis: Sequence[FormalSolution]) -> list[FormalSolution]:
    """
    Return the basis in which each solution starts with the coefficient 1, at a place where the others have no term.

    Those with fewer logarithms come first, and then those that start earlier.
    """
    pending = list(basis)
    finished: list[FormalSolution] = []
    while pending:
        pivot = pending.pop(min(range(len(pending)), key=lambda i: leading_place(pending[i]).rank()))
        place = leading_place(pivot)
        pivot = scaled(pivot, ~coefficient(pivot, place))
        pending = [added(y, -coefficient(y, place), pivot) for y in pending]
        finished = [*(cleared(y, [pivot]) for y in finished), pivot]
    return sorted(finished, key=lambda y: max(place.logarithm for place in places(y)))


def cleared(y: FormalSolution, basis: Sequence[FormalSolution]) -> FormalSolution:
    """Return ``y`` without a known term at the leading places of an :func:`echelon` basis."""
    for member in basis:
        if (place := leading_place(member)).power < precision(y):
            y = added(y, -coefficient(y, place), member)
    return y


@dataclass(frozen=True)
class AffineSpace:
    """The solutions ``particular`` plus any combination of ``basis``. Finding them took divisions by ``pivots``."""

    particular: FormalSolution
    basis: Sequence[FormalSolution]
    pivots: Sequence[Scalar] = ()

    @staticmethod
    def spanned_by(basis: Sequence[FormalSolution]) -> AffineSpace:
        """Return the span of at least one solution."""
        return AffineSpace(with_series(basis[0], [[f.parent().zero() for f in basis[0]._logs[0]]]), basis)

    def where(self, functional: Callable[[FormalSolution], Scalar], value: Scalar) -> AffineSpace | None:
        """Return the subspace on which a linear functional has a value, or ``None`` if there is none."""
        weights, missing = [functional(y) for y in self.basis], value - functional(self.particular)
        if not any(weights):
            return None if missing else self
        # The member that starts last costs the others the fewest terms.
        chosen = max(
            (i for i, weight in enumerate(weights) if weight), key=lambda i: leading_place(self.basis[i]).rank()
        )
        pivot, inverse = self.basis[chosen], ~weights[chosen]
        basis = [added(y, -weights[i] * inverse, pivot) for i, y in enumerate(self.basis) if i != chosen]
        return AffineSpace(added(self.particular, missing * inverse, pivot), basis, [*self.pivots, weights[chosen]])
