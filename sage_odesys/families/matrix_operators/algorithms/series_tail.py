r"""
The terms of regular solutions past their highest exponent, where each order is an equation of size `n`.

With `C = \lambda + N` and a nilpotent `N`, order `k` reads `\sum_i A_i(0) \Phi_k (C + k)^i = R_k`.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import inf

from ....algebra import matrices
from ....algebra.matrices import Matrix, linear
from ....algebra.series import MatrixSeries
from ....algebra.types import Scalar
from . import polynomial_matrices
from .theta_operator import ThetaOperator


def regular_step(operator: ThetaOperator, exponent: Scalar, nilpotent: Matrix, right: Matrix) -> Matrix:
    r"""
    Return the `X` with `L_0(X x^{exponent + N}) = right \, x^{exponent + N}`, away from the eigenvalues.

    It is the sum of `G_i \, right \, N^i`, where the `G_i` are the Taylor coefficients of `L_0^{-1}`.
    """
    total = matrices.zero(right.field, right.nrows, right.ncols)
    if right:
        first, *later = polynomial_matrices.taylor(operator.indicial, exponent)
        inverses = [linear.inverse(first)]
        total = inverses[0] * right
        while right := (right * nilpotent).reduced():
            terms = [a * g for a, g in zip(later, reversed(inverses), strict=False)]
            inverses.append(-(inverses[0] * sum(terms[1:], terms[0])).reduced())
            total += inverses[-1] * right
    return total.reduced()


class SeriesTail(MatrixSeries):
    r"""The series `\Phi` of the solutions `\Phi x^{root + N}` with the terms ``first``, past which no exponent lies."""

    def __init__(self, operator: ThetaOperator, root: Scalar, first: Sequence[Matrix], nilpotent: Matrix) -> None:
        super().__init__(nilpotent.field, operator.size, nilpotent.ncols, 0, inf)
        self._operator, self._root, self._first, self._nilpotent = operator, root, first, nilpotent.reduced()
        self.c = matrices.plus_scalar(self._nilpotent, root)
        self._jets: dict[int, Matrix] = {}

    def _jet(self, k: int) -> Matrix:
        if k not in self._jets:
            self._jets[k] = self._operator.jet(self._terms[k], matrices.plus_scalar(self.c, k)).reduced()
        return self._jets[k]

    def _compute(self, k: int) -> Matrix:
        if k < len(self._first):
            return self._first[k]
        right = self.zero
        for j, block in self._operator.wide.terms(k):
            if j and self._terms[k - j] is not self.zero:
                right -= block * self._jet(k - j)
        return regular_step(self._operator, self._root + k, self._nilpotent, right.reduced())
