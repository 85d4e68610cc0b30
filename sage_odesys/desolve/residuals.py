"""Single solutions substituted into their equations, which also shows when a series ends."""

from __future__ import annotations

from math import factorial, inf
from typing import Any

from sage.matrix.constructor import matrix

from ..algebra import fields
from ..algebra.fields import functions
from ..algebra.matrices import function_matrices
from ..errors import VerificationError
from ..families.matrix_operators.algorithms import arithmetic
from ..results.single_solution import FormalSolution
from . import germs


def _reach(problem: Any, y: FormalSolution) -> int:
    """Return a bound for the spread of the powers of `t` that one term gives in rational equations, once cleared."""
    degrees = [
        max(f.degree() for f in fields.clear_denominators([*arithmetic.all_coefficients([row]), value])[0])
        for row, value in zip(problem.entries, problem.rhs, strict=True)
    ]
    order, slope = max(map(arithmetic.order, problem.entries)), -min(y._q.exponents(), default=0)
    return int(y._s * (max(degrees) + 1) + order * (y._s + slope))


def substitute(problem: Any, y: FormalSolution, is_forced: bool) -> None:
    r"""
    Raise :class:`VerificationError` unless ``y`` solves an ``OperatorProblem``, as far as its terms reach.

    It becomes the first column of a block `\Phi t^C`. A forced solution gets the constant 1 as a last entry.
    """
    if germs.precision(y) == inf:
        powers = [0, *(place.power for place in germs.places(y))]
        end = 2 * (max(powers) - min(powers) + _reach(problem, y))
        y = germs.mapped(y, lambda f: f.add_bigoh(end))
    size, ring = len(y._logs), y._logs[0][0].parent()
    columns = [[functions.times(f, ring(factorial(k) * y._s**k)) for f in row] for k, row in enumerate(y._logs)]
    rows = function_matrices.transpose([[f.add_bigoh(germs.precision(y)) for f in column] for column in columns])
    if is_forced:
        problem, rows = problem.with_constant(), [*rows, [ring.one(), *[ring.zero()] * (size - 1)]]
    exponents = matrix(y.field(), size, size, {(k + 1, k): 1 for k in range(size - 1)}) + y._s * y._exponent
    problem.check_substitution(y._c, y._s, y._q, exponents, rows)


def terminated(problem: Any, y: FormalSolution, is_forced: bool) -> FormalSolution:
    """Return a solution without its O-terms, if its last known term is zero and the others solve the equations."""
    end = germs.precision(y)
    if end == inf or not functions.is_rational(problem.field):
        return y
    if max((place.power for place in germs.places(y)), default=end) >= end - 1:
        return y
    exact = germs.mapped(y, lambda f: f.parent()(f.list()).shift(f.valuation() if f else 0))
    try:
        substitute(problem, exact, is_forced)
    except VerificationError:
        return y
    return exact
