"""The series of a particular solution."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import factorial

from sage.rings.laurent_series_ring import LaurentSeriesRing

from ..algebra import matrices
from ..algebra.fields import functions
from ..algebra.matrices.function_matrices import Rows
from ..algebra.series import conversion
from ..algebra.types import Field, Function
from ..local.particular import Particular


def _series_ring(field: Field) -> Field:
    return LaurentSeriesRing(field.base_ring(), field.variable_name())


def zero_solution(field: Field, size: int) -> Rows:
    """Return the particular solution of homogeneous equations."""
    return [[_series_ring(field).zero()] * size]


def known_valuations(rhs: Sequence[Function]) -> dict[int, int]:
    """Return the valuations that are known in a right-hand side that is not provably zero."""
    starts = {i: v for i, f in enumerate(rhs) if (v := functions.known_valuation(f)) is not None}
    if not starts:
        raise functions.undecided(next(f for f in rhs if not functions.is_zero(f)), "the right-hand side")
    return starts


def written_out(
    solution: Particular, field: Field, order: int, require: Callable[[dict[int, int], str], None] | None
) -> Rows:
    r"""
    Return the coefficients of `1, \log z, \log(z)^2, \dots` in ``solution`` without its last entry.

    ``require`` is told up to which power each column of the series is used, and what for.
    """
    ring, one = _series_ring(field), field.base_ring().one()
    weights = matrices.side_by_side([v.scale(one / factorial(k)) for k, v in enumerate(solution.vectors)])
    series = solution.series.map(lambda term: term.rows(range(term.nrows - 1)) * weights)
    low = next(series.terms())[0]
    if require:
        require({j: low + order for j, _ in weights.support()}, f"a particular solution to order {order}")
    lists = zip(*conversion.coefficient_lists(series, low, low + order - 1), strict=True)
    return [[ring(terms).add_bigoh(order).shift(low + solution.exponent) for terms in column] for column in lists]
