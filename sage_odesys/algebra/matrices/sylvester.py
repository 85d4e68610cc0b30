"""Linear matrix equations, solved without passing to a system in all the entries."""

from __future__ import annotations

from .. import matrices
from ..types import Polynomial
from . import Matrix, linear


class Sylvester:
    """
    The equation `X B - A X = R`, prepared for many right-hand sides.

    ``annihilator`` is a monic polynomial `h` with `h(B) = 0` and `h(A)` invertible. Then
    `-h(A) X = X h(B) - h(A) X` is a polynomial expression in `A`, `R` and `B`.
    """

    def __init__(self, a: Matrix, b: Matrix, annihilator: Polynomial) -> None:
        self._a, self._b = a, b
        self._coefficients = annihilator.list()[-2:0:-1]
        self._inverse = -linear.inverse(linear.evaluate(annihilator, a))

    def __call__(self, right: Matrix) -> Matrix:
        horner = total = right
        for c in self._coefficients:
            horner = horner * self._b + right.scale(c)
            total = self._a * total + horner
        return self._inverse * total


class ShiftedSylvester:
    """The equations `X (B + k) - A X = R` for integers `k`, each prepared when it is first needed."""

    def __init__(self, a: Matrix, b: Matrix, annihilator: Polynomial) -> None:
        self._a, self._b, self._annihilator = a, b, annihilator
        self._solvers: dict[int, Sylvester] = {}

    def __call__(self, k: int, right: Matrix) -> Matrix:
        if not right:
            return right
        if k not in self._solvers:
            self._solvers[k] = Sylvester(matrices.plus_scalar(self._a, -k), self._b, self._annihilator)
        return self._solvers[k](right)


def solve_stein(a: Matrix, b: Matrix, right: Matrix) -> Matrix:
    """Return the solution of `X - A X B = R`, where `A` or `B` is nilpotent."""
    total = term = right
    while a and b and (term := a * (term * b)):
        total += term
    return total
