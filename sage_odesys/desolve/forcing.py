r"""
Right-hand sides that have no Laurent series: sums of `\exp(q) \, x^\rho \log(x)^k` times functions that have one.

Here `x` is the local coordinate. With `y = \exp(q) \, x^\rho \sum_k u_k \log(x)^k`, the `u_k` solve equations whose
right-hand sides are those functions.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from sage.functions.log import exp, log
from sage.rings.polynomial.laurent_polynomial_ring import LaurentPolynomialRing
from sage.symbolic.expression import Expression
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..algebra import ore
from ..algebra.fields import functions
from ..algebra.ore.calculus import Entries
from ..algebra.types import Field, Function
from ..errors import NoSeriesError
from ..families.matrix_operators.algorithms import arithmetic
from ..io import entries, shapes
from ..io.expressions import function_kernels, rational_value, replaced
from ..io.normal_forms import cancelled
from ..io.symbolic import to_symbolic
from ..results.formal_solutions import FormalSolutions
from ..results.single_solution import FormalSolution
from . import residuals

_WAVES = ("sin", "cos", "sinh", "cosh")


@dataclass(frozen=True, eq=False)
class Forcing:
    r"""
    The right-hand side `\exp(q) \, x^\rho \sum_k f_k \log(x)^k`; ``terms`` has the entry `i` of `f_k` at `(k, i)`.
    """

    q: Expression
    rho: Expression
    terms: dict[tuple[int, int], Expression] = field(default_factory=dict)

    def depth(self) -> int:
        """Return the number of powers of the logarithm."""
        return 1 + max((k for k, _ in self.terms), default=0)

    def vector(self, size: int) -> list[Expression]:
        """Return `f_0, f_1, ...` as one list."""
        return [self.terms.get((k, i), SR.zero()) for k in range(self.depth()) for i in range(size)]


class _Splitter:
    r"""Writes expressions in `x` as polynomials in a symbol for `\log x`, and takes `\exp(q) x^\rho` out of terms."""

    def __init__(self, x: Expression) -> None:
        self.x, self.logarithm = x, SR.symbol()

    def _function(self, expression: Expression) -> Function | None:
        """Return an expression as a function with a Laurent series, if it is one."""
        try:
            _, [f] = entries.convert({"the right-hand side": expression}, str(self.x))
            functions.known_valuation(f)
        except NoSeriesError:
            return None
        return f

    def _polar_part(self, expression: Expression) -> Expression:
        f = self._function(expression)
        terms = {} if f is None else functions.terms_below(f, 0)
        return SR.sum(to_symbolic(c) * self.x**k for k, c in terms.items())

    def _valuation(self, expression: Expression) -> int:
        f = self._function(expression)
        return 0 if f is None else functions.known_valuation(f) or 0

    def _unit(self, base: Expression) -> Expression:
        return cancelled(base / self.x ** self._valuation(base), self.x)

    def _rewritten(self, part: Expression) -> Expression | None:
        if not part.has(self.x) or part.operator() is None:
            return None
        name, first = str(part.operator()), part.operands()[0]
        if name in _WAVES and not self._polar_part(first).is_trivial_zero():
            unit = SR.one() if name.endswith("h") else SR(-1).sqrt()
            up, down = exp(unit * first), exp(-unit * first)
            return (up + down) / 2 if name.startswith("cos") else (up - down) / (2 * unit)
        if name == "log" and (valuation := self._valuation(first)):
            return valuation * self.logarithm + log(self._unit(first))

        return None

    def _factor(self, factor: Expression) -> tuple[Expression, Expression, Expression]:
        r"""Return `q`, `\rho` and the rest of one factor."""
        if factor.has(self.x) and factor.operator() == exp:
            q = self._polar_part(factor.operands()[0])
            return q, SR.zero(), factor if q.is_trivial_zero() else exp(cancelled(factor.operands()[0] - q, self.x))
        if factor.has(self.x) and factor.operator() is operator.pow:
            base, exponent = factor.operands()
            if not base.has(self.x):
                q = self._polar_part(exponent)
                return q * log(base), SR.zero(), base ** cancelled(exponent - q, self.x)
            if rational_value(exponent) is None and not exponent.has(self.x):
                return SR.zero(), self._valuation(base) * exponent, self._unit(base) ** exponent
        return SR.zero(), SR.zero(), factor

    def terms(self, expression: Expression) -> list[tuple[Expression, Expression, int, Expression]]:
        r"""Return `q`, `\rho`, the power of the logarithm and the rest, for each term."""
        total, result = replaced(expression, self._rewritten).expand(), []
        for term in total.operands() if total.operator() is add_vararg else [total]:
            power = int(term.degree(self.logarithm))
            plain = term / self.logarithm**power
            if power < 0 or plain.has(self.logarithm):
                raise NoSeriesError(f"the right-hand side {expression} is no polynomial in log({self.x})")
            qs, rhos, rests = zip(
                *map(self._factor, plain.operands() if plain.operator() is mul_vararg else [plain]), strict=True
            )
            result.append((SR.sum(qs).expand(), SR.sum(rhos).expand(), power, SR.prod(rests)))
        return result


def split(rhs: Sequence[Expression], x: Expression) -> list[Forcing] | None:
    """Return the summands of a right-hand side, of which the first is a plain one, or ``None`` if that is all."""
    splitter, summands = _Splitter(x), [Forcing(SR.zero(), SR.zero())]
    for i, expression in enumerate(rhs):
        terms = (
            splitter.terms(expression) if function_kernels(expression, x) else [(SR.zero(), SR.zero(), 0, expression)]
        )
        for q, rho, power, rest in terms:
            alike = (s for s in summands if (s.q - q).is_trivial_zero() and rational_value(rho - s.rho) is not None)
            if (summand := next(alike, None)) is None:
                summands.append(summand := Forcing(q, rho))
            summand.terms[power, i] = summand.terms.get((power, i), SR.zero()) + rest * x ** (rho - summand.rho)
    return None if len(summands) == 1 and summands[0].depth() == 1 else summands


def shifted(field: Field, matrix: Entries, slope: Function, depth: int = 1) -> Entries:
    r"""Return the matrix in `d/dx` for the `u_k` in `y = h \sum_k u_k \log(x)^k`, where `h'/h` is ``slope``."""
    rows, columns = len(matrix), len(matrix[0])
    step = arithmetic.diagonal((slope, field.one()), columns * depth)
    for i in range(columns * (depth - 1)):
        step[i][i + columns] = ((i // columns + 1) * ~field.gen(),)
    result: Entries = [[()] * (columns * depth)] * (rows * depth)
    for coefficient in reversed(arithmetic.coefficient_matrices(field, matrix)):
        result = [list(row) for row in arithmetic.product(field, result, step)]
        for k in range(depth):
            for i, row in enumerate(coefficient, k * rows):
                for j, f in enumerate(row, k * columns):
                    result[i][j] = ore.add(result[i][j], ore.normalized([f]))
    return result


def forced_solution(local: Any, forcing: Forcing, order: int) -> tuple[FormalSolution | None, FormalSolutions]:
    """Return a solution for an operator at the origin, if there is one, and the result that it was made from."""
    x, depth, unknowns = SR.var(local._field.variable_name()), forcing.depth(), local.ncols()
    slope = forcing.q.derivative(x) + forcing.rho / x
    values = [slope, forcing.q, forcing.rho, *forcing.vector(local.nrows())]
    local, (slope, q, rho, *rhs) = local._with(shapes.labelled(values, "rhs"))
    result = local._new_from(shifted(local._field, local._in(False), slope, depth), False).regular_solutions(
        order, rhs=rhs
    )
    if not result._particular:
        return None, result
    chart, ring = result._problem.chart, result._particular[0][0].parent()
    constants, root = ring.base_ring(), chart.root // local._chart.root
    logs = [[ring.zero()] * unknowns for _ in range(len(result._particular) + depth - 1)]
    for power, row in enumerate(residuals.terminated(result._problem, result._particular_solution(), True)._logs):
        for position, f in enumerate(row):
            k, j = divmod(position, unknowns)
            logs[power + k][j] = functions.total(ring, [logs[power + k][j], functions.times(f, ring(root**k))])
    growth = {k * root: constants(c) for k, c in functions.terms_below(q, 0).items()}
    exponent = constants(functions.terms_below(rho, 1).get(0, 0)) * root
    polynomial = LaurentPolynomialRing(constants, str(x))(growth)
    return FormalSolution(chart, constants.one(), 1, polynomial, exponent, logs), result
