r"""
The solutions `\Phi(t) t^C` whose exponents differ by integers, in a basis that depends on their span alone.

So all algorithms return the same series. The columns of `\Phi` need not be independent, as those of a
first-order system are: `1` and `\log x` both solve `\theta^2 y = 0`.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ....algebra import matrices
from ....algebra.fields import as_rational, degree_over
from ....algebra.fields.extensions import Embedding
from ....algebra.fields.factorization import sort_key
from ....algebra.matrices import Matrix, linear, stacked
from ....algebra.series import MatrixSeries
from ....algebra.types import Polynomial
from ....local.expansion import Family


@dataclass(frozen=True)
class Span:
    """
    A space of ``dimension`` solutions that ``series`` `t^c` spans; the eigenvalues of `c` are roots of
    ``factor``.
    """

    series: MatrixSeries
    c: Matrix
    factor: Polynomial
    dimension: int

    @staticmethod
    def of(family: Family, series: MatrixSeries) -> Span:
        """Return the span of ``series``, the image of the series of a family under a map that loses no solution."""
        return Span(series, family.exponent_matrix, family.group.factor, series.ncols)


@dataclass(frozen=True)
class SolutionClass(Span):
    """A span with independent solutions, whose leading terms are too. ``basis`` gives them from the old columns."""

    valuations: list[int]
    basis: Matrix

    @property
    def delays(self) -> list[int]:
        return [0] * self.dimension


def in_order(solutions: SolutionClass) -> tuple[Any, ...]:
    """Return the key that sorts classes by their lowest exponents."""
    return sort_key(solutions.factor(solutions.factor.parent().gen() - solutions.valuations[0]))


def integer_root(irreducible: Polynomial) -> int | None:
    """Return the root of a monic irreducible polynomial if it is an integer."""
    root = as_rational(-irreducible[0]) if irreducible.degree() == 1 else None
    return int(root) if root is not None and root.denominator() == 1 else None


def normalised(span: Span) -> SolutionClass:
    r"""
    Return the basis that is dual to the first independent rows of `\Phi_k M^i`, ordered by `k` and then `i`.

    Here `M` is `C` less its mean eigenvalue, so for an exponent in the field these rows are the coefficients
    of `t^k \log(t)^i / i!`. A solution that starts with a logarithm would have no term of `\Phi` at its
    valuation; it is added to the one whose row it descends from.
    """
    field, size, degree = span.c.field, span.c.nrows, span.factor.degree()
    centred = matrices.plus_scalar(span.c, span.factor[degree - 1] / degree).reduced()
    unseen, basis, k = matrices.identity(field, size), matrices.zero(field, size, 0), span.series.start
    functionals: list[Matrix] = []
    valuations: list[int] = []
    mixing = {}
    while len(valuations) < span.dimension:
        rows, ancestors = span.series[k], None
        while len(valuations) < span.dimension and rows and (seen := (rows * unseen).reduced()):
            pivots = seen.transpose().echelon()[1]
            new = range(len(valuations), len(valuations) + len(pivots))
            if ancestors is None:
                ancestors = list(new)
            else:
                ancestors = [ancestors[i] for i in pivots]
                mixing.update(dict.fromkeys(zip(ancestors, new, strict=True), field.one()))
            functionals.append(rows.rows(pivots).reduced())
            valuations += [k] * len(pivots)
            # Extending the dual basis by a few columns at a time keeps the long numbers out of the eliminations.
            dual = linear.solve(seen.rows(pivots), matrices.identity(field, len(pivots)))
            assert dual is not None
            columns = (unseen * dual).reduced()
            basis = (basis - columns * (functionals[-1] * basis).reduced()).augment(columns).reduced()
            unseen, rows = (unseen * linear.kernel(seen).basis).reduced(), functionals[-1] * centred
        k += 1
    one, added = matrices.identity(field, span.dimension), matrices.from_dict(field, basis.ncols, basis.ncols, mixing)
    basis *= one + added
    c = (one - added) * (stacked(functionals) * (span.c * basis)).reduced()
    return SolutionClass(span.series.map(lambda term: term * basis), c, span.factor, span.dimension, valuations, basis)


def over_base(embedding: Embedding, series: MatrixSeries, c: Matrix, factor: Polynomial, dimension: int) -> Span:
    """Return the span, over the smaller field, of ``dimension`` solutions over the larger one and their conjugates."""
    if embedding.source is embedding.target:
        return Span(series, c, factor, dimension)
    powers = [embedding.target.gen() ** r for r in range(degree_over(embedding.target, embedding.source))]

    def coordinates(matrix: Matrix) -> list[Matrix]:
        return list(matrices.slices_of(matrices.side_by_side([matrix.scale(power) for power in powers])))

    return Span(series.map(lambda term: coordinates(term)[0]), stacked(coordinates(c)), factor, dimension * len(powers))
