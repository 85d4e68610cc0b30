r"""
A particular solution of `Y' = A Y + b`.

The last entry of every solution of the homogeneous system with the matrix `[[A, b], [0, 0]]` is
constant. Among its regular solutions with integer exponents, one has the last entry 1.
"""

from __future__ import annotations

from dataclasses import dataclass

from ..algebra import matrices
from ..algebra.matrices import Matrix, linear
from ..algebra.series import MatrixSeries
from .expansion import Expansion, Family


@dataclass(frozen=True)
class Particular:
    r"""
    The solution `t^{exponent} \sum_k \Phi v_k \log(t)^k / k!`, with `\Phi` from ``series`` and `v_k` in
    ``vectors``.
    """

    series: MatrixSeries
    exponent: int
    vectors: list[Matrix]


def fewest_logarithms(last: Matrix, nilpotent: Matrix) -> list[Matrix]:
    """Return the shortest nonzero orbit `v, N v, N^2 v, ...` on which the row ``last`` is `1, 0, 0, ...`."""
    wanted = matrices.identity(last.field, last.ncols + 1).columns([0])
    power = nilpotent
    while (vector := linear.solve(last.stack(power), wanted)) is None:
        power = power * nilpotent
    return list(linear.orbit(nilpotent, vector))


def particular(expansion: Expansion) -> tuple[Family, Particular]:
    """
    Return the solution with last entry 1 and the fewest logarithms, given the integral expansion of the
    larger system.
    """
    for family in expansion.families:
        exponent = family.group.integer_exponent
        assert exponent is not None
        reaches_zero = 0 <= -exponent <= family.group.span + expansion.form.transformation.end
        if reaches_zero and (last := family.series[-exponent].rows([family.series.nrows - 1])):
            vectors = fewest_logarithms(last, matrices.plus_scalar(family.exponent_matrix, -exponent))
            return family, Particular(family.series, exponent, vectors)
    raise AssertionError("the constant last entry belongs to an integer exponent")
