"""Checks of a formal reduction by substitution. They use the arithmetic of series, and nothing of the solver."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import combinations
from math import ceil, inf, lcm

from ....algebra import matrices, series
from ....algebra.fields import functions
from ....algebra.fields.derivations import matrix_derivative
from ....algebra.fields.extensions import Embedding
from ....algebra.matrices import linear
from ....algebra.matrices.function_matrices import Rows
from ....algebra.series import MatrixSeries
from ....algebra.series.division import coordinates_of, inverse_pole
from ....algebra.types import Field
from ....errors import VerificationError


def _series(rows: Rows, bound: int) -> MatrixSeries:
    """Return the terms below ``bound`` of a matrix of rational functions or of series."""
    field, shape = rows[0][0].parent().base_ring(), (len(rows), len(rows[0]))
    entries = {(i, j): functions.terms_below(f, bound) for i, row in enumerate(rows) for j, f in enumerate(row)}
    orders = {0}.union(*entries.values())
    return series.polynomial(
        {k: matrices.from_dict(field, *shape, {p: f[k] for p, f in entries.items() if k in f}) for k in orders}
    )


def _precision(rows: Rows) -> int:
    return int(min(functions.precision(f) for row in rows for f in row))


@dataclass(frozen=True)
class Claim:
    """Matrices of truncated series in the root ``s`` of `t` that should satisfy `T' + T B = A T`."""

    transformation: Rows
    block: Rows
    s: int = 1

    def columns(self) -> MatrixSeries:
        """Return the known terms of `T`."""
        return _series(self.transformation, _precision(self.transformation))

    def check(self, rows: Rows, variable: str, order: Fraction) -> None:
        """Raise unless the residual is `O(t^{order})`, where `A` is ``rows``."""
        bound, known = ceil(order * self.s), _precision(self.transformation)
        t, b = self.columns(), _series(self.block, _precision(self.block))
        a = _series(rows, (bound - t.start) // self.s + 1)
        a = a.map(Embedding(a.field, t.field).matrix).substitute(1, self.s)
        if min(known + min(a.start, b.start, 0), t.start + _precision(self.block)) < bound:
            raise VerificationError("the series have too few terms for the stated order")
        slope = t.map(partial(matrix_derivative, name=variable))
        residual = series.combination([(1, 0, slope), (1, 0, t * b), (-1, 0, a * t)])
        for k, _ in residual.terms(bound - 1):
            raise VerificationError(f"substitution leaves a term of order {Fraction(k, self.s)}")


def check_blocks(rows: Rows, variable: str, claims: Sequence[Claim], order: int) -> int:
    """
    Check that the conjugates of the claims are independent, and return their number of columns.

    The residual must stay `O(t^{order})` when it is multiplied by a left inverse of all these columns.
    """
    base: Field = rows[0][0].parent().base_ring()
    s = lcm(*(claim.s for claim in claims))
    whole = coordinates_of([claim.columns().substitute(1, s // claim.s) for claim in claims], base)
    known = min((_precision(claim.transformation) * s // claim.s for claim in claims), default=inf)
    if (pole := inverse_pole(whole, known)) is None:
        raise VerificationError("the columns of the transformation are not seen to be independent")
    for claim in claims:
        claim.check(rows, variable, Fraction(pole, s) + order)
    return whole.ncols


def check_splitting(rows: Rows, variable: str, claim: Claim, blocks: Sequence[Rows], rank: int) -> None:
    """Check a splitting into ``blocks`` of a system whose pole has the order ``rank``."""
    t = claim.columns()
    if t.start < 0 or t.ncols != t.nrows or linear.rank(t[0]) < t.nrows:
        raise VerificationError("the transformation is not invertible at the origin")
    claim.check(rows, variable, Fraction(_precision(claim.transformation) - rank))
    leading = [linear.charpoly(_series(block, 1 - rank)[-rank]) for block in blocks]
    if any(f.gcd(g).degree() for f, g in combinations(leading, 2)):
        raise VerificationError("two leading blocks have a common eigenvalue")
