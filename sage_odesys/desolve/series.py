"""The series solutions for a request."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.polynomial.laurent_polynomial_ring import LaurentPolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..algebra import fields
from ..algebra.fields import functions
from ..algebra.types import Expression, Function, Scalar
from ..families.matrix_operators.element import MatrixDifferentialOperator
from ..io import entries, shapes
from ..io.analytic import substituted
from ..io.expressions import function_kernels
from ..io.symbolic import to_symbolic
from ..results import generic
from ..results.formal_solutions import FormalSolutions
from ..results.single_solution import FormalSolution
from ..support.settings import limits
from . import fitting, forcing, germs, residuals
from .fitting import Constraint
from .germs import AffineSpace, TooFewTerms
from .modes import Mode
from .request import Request


@dataclass(frozen=True)
class Answer:
    """
    The sum of ``particular`` plus any combination of ``basis``. The conditions may allow the solutions ``undecided``.

    ``sources`` are the formal solutions that these were made from, and the conditions divided by ``pivots``.
    """

    particular: list[Mode]
    basis: list[Mode]
    undecided: list[Mode]
    sources: list[FormalSolutions]
    pivots: Sequence[Scalar]


def _inconsistent() -> ValueError:
    return ValueError("the equations contradict each other: there is no solution for this right-hand side")


def _is_integral(y: FormalSolution) -> bool:
    exponent = fields.as_rational(y._exponent)
    return not y._q and exponent is not None and exponent.denominator() == 1


def _groups(solutions: FormalSolutions) -> Iterator[list[FormalSolution]]:
    """Yield the solutions that are not in integer powers, in groups that can be added; larger exponents first."""

    def common(y: FormalSolution) -> tuple[Any, ...]:
        return id(y.field()), y._exponent

    for block in solutions:
        groups = [list(group) for _, group in groupby(block._representatives, common)]
        if all(fields.as_rational(group[0]._exponent) is not None for group in groups):
            groups.sort(key=lambda group: -QQ(Mode(group[0], group[0].field()).exponent()))
        yield from (group for group in groups if not _is_integral(group[0]))


class SeriesSolver:
    """The equations of a request, as the operator ``local`` in the local coordinate, with its right-hand sides."""

    def __init__(self, request: Request) -> None:
        self.request = request
        operator, rhs = MatrixDifferentialOperator.from_equations(request.equations, request.unknowns)
        given = [c for condition in request.conditions for c in (condition.value, *condition.weights.values())]
        values = shapes.labelled(given, "initial value")
        self._localise(operator, list(rhs))
        # Symbolic values would slow the series down, so they come in afterwards where the fields allow it.
        self._constants = entries.convert(values, within=self.local._rational_field())[0].base_ring()
        if not fields.embeds(self.local.constant_field(), self._constants):
            self._localise(operator._with(values)[0], list(rhs))
            self._constants = self.local.constant_field()

    def _localise(self, operator: Any, rhs: Sequence[Function]) -> None:
        request, x = self.request, self.request.variable
        self._forcings = None
        if any(function_kernels(f, x) for f in request.linear.rhs):
            coordinate = to_symbolic(operator._read_point(request.point).substitution)
            self._forcings = forcing.split([substituted(f, x, coordinate) for f in request.linear.rhs], x)
        if self._forcings is None:
            self.local, self._rhs, self._root = operator._localised(rhs, request.point)
            return
        # Solutions in integer powers are added up, so they need the same constants and the same root of the variable.
        plain = shapes.labelled(self._forcings[0].vector(operator.nrows()), "rhs")
        self._moved, values = operator._exact()[0].at(request.point)._with(plain)
        self.local, _, self._root = self._moved._unbranched(values)
        self._rhs = [self.local._field.zero()] * operator.nrows()

    def _constraints(self) -> list[Constraint]:
        line = functions.rational_functions(self._constants, str(self.request.variable))
        constraints = []
        for condition in self.request.conditions:
            given = shapes.labelled([condition.value, *condition.weights.values()], "initial value")
            value, *weights = map(functions.constant_value, entries.into(line, given))
            name = condition.left_side(self.request.unknowns, SR(self.request.point))
            constraints.append(Constraint(dict(zip(condition.weights, weights, strict=True)), value, name))
        return constraints

    def answer(self, order: int) -> Answer:
        """Return the solutions with ``order`` powers of the local coordinate each."""
        spare = 0
        while True:
            try:
                return self._answer(order, order + spare)
            except TooFewTerms:
                spare = max(spare + 1, 3 * spare // 2)
                limits.check("lazy_terms", spare, "the number of terms that cancel")

    def assumptions(self, answer: Answer) -> list[Expression]:
        """Return the polynomials in the parameters that an answer needs to be nonzero."""
        solutions = [mode.solution for mode in (*answer.particular, *answer.basis)]
        coefficients = [c for y in solutions for row in y._logs for f in row for c in f.coefficients()]
        return generic.merged(
            answer.sources[0].assumptions(), generic.denominators(coefficients), generic.nonzero_factors(answer.pivots)
        )

    def _forced(self, solutions: FormalSolutions, order: int) -> tuple[list[FormalSolution], list[FormalSolutions]]:
        """Return the summands of a particular solution, the one in integer powers first, and their own sources."""
        if not solutions._particular:
            raise _inconsistent()
        summands, sources = [solutions._particular_solution()], []
        for summand in (summand for summand in self._forcings or [] if summand.terms):
            y, source = forcing.forced_solution(self._moved, summand, order)
            if y is None:
                raise _inconsistent()
            summands = [y, *summands[1:]] if _is_integral(y) else [*summands, y]
            sources.append(source)
        return summands, sources

    def _in_integer_powers(self, y: FormalSolution) -> FormalSolution:
        """Return a solution with the exponent zero, over the field that holds the initial values."""
        field, name = self._constants, str(self.request.variable)
        ring, shift = LaurentSeriesRing(field, name), int(fields.as_rational(y._exponent) or 0)
        logs = [[functions.renamed(f, ring).shift(shift) for f in row] for row in y._logs]
        return FormalSolution(y._chart, field.one(), 1, LaurentPolynomialRing(field, name).zero(), field.zero(), logs)

    def _answer(self, order: int, computed: int) -> Answer:
        solutions = self.local.formal_solutions(computed * self._root, rhs=self._rhs)
        (plain, *others), sources = self._forced(solutions, computed)
        problem, constraints = solutions._problem, self._constraints()

        integral = [self._in_integer_powers(y) for y in solutions._representatives() if _is_integral(y)]
        space = AffineSpace(self._in_integer_powers(plain), integral)
        first = Mode(space.particular, self._constants)
        space = fitting.with_values(space, first, constraints) if constraints else space
        members = germs.echelon(space.basis)
        plain = germs.cleared(space.particular, members)
        if not sources:
            plain = residuals.terminated(problem, plain, is_forced=not problem.is_homogeneous())
        particular, basis = [] if germs.is_zero(plain) else [first.like(plain)], [*map(first.like, members)]

        for y in others:
            particular.append(Mode(y, y.field()))
            if constraints:
                fitting.vanishing(AffineSpace(y, []), particular[-1], constraints)
        undecided: list[Mode] = []
        for group in _groups(solutions):
            members = germs.echelon(group)
            for mode in Mode.conjugates(group[0], problem.field.base_ring()):
                if constraints:
                    fit = fitting.vanishing(AffineSpace.spanned_by(members), mode, constraints)
                    undecided += map(mode.like, fit.undecided)
                basis += map(mode.like, germs.echelon(fit.space.basis) if constraints else members)
        basis = [mode.like(residuals.terminated(problem, mode.solution, is_forced=False)) for mode in basis]
        return Answer(cut(particular, order), cut(basis, order), cut(undecided, 1), [solutions, *sources], space.pivots)


def cut(modes: Sequence[Mode], order: int) -> list[Mode]:
    """Return solutions with ``order`` powers of the local coordinate each."""
    return [mode.like(germs.truncated(mode.solution, int(order / abs(mode.coordinates.t_power)))) for mode in modes]
