"""The series solutions of a square operator of full rank, in its own unknowns."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf

from ....algebra import matrices
from ....algebra.fields.extensions import adjoin_plain_root
from ....algebra.fields.factorization import factor, integer_shift, shift_classes
from ....algebra.matrices import Matrix, linear
from ....algebra.ore.calculus import Entries
from ....algebra.types import Field
from ....local import precision
from ....local.expansion import Expansion
from ....local.exponential_tree import Part
from ....local.germ import Germ
from ....local.simple import simple_form
from ....support.settings import limits
from . import arithmetic, frobenius_pfluegel, simple_operators
from .series_tail import SeriesTail
from .solution_classes import SolutionClass, Span, in_order, integer_root, normalised, over_base
from .theta_operator import ThetaOperator, as_series, of_pencil, theta_operator

ALGORITHMS = ("poole", "frobenius", "pfluegel")
REDUCTIONS = ("substitution", "eg", "pencil")

_PENCIL_DEGREE, _EG_GROWTH = 24, 8
"""
The pencil loses one power of `x` in a pass and EG any number, but EG can raise the order exponentially. So by
default EG is tried past this degree in `x`, as long as the order grows by no more than this.
"""


class Companion:
    """
    The solutions of an operator with one exponential part, by the recurrence of its companion pencil.

    For a simple operator and the part zero this is Poole's method (BCE_V2). Otherwise the pencil is
    sheared until it is simple, which brings no spurious solutions.
    """

    def __init__(self, operator: ThetaOperator, variable: str, part: Part, integral: bool) -> None:
        k = -(-max(part.q, default=0) // part.s)
        self.germ = Germ(operator.companion(k), operator.companion_unknown(), variable)
        self.expansion = Expansion(self.germ, part, integral)
        is_direct = not part.q and max(operator.orders) > 1 and operator.is_simple
        found = []
        for family in self.expansion.families:
            group = family.group
            solutions = normalised(Span.of(family, family.series.map(lambda term: term.rows(range(operator.size)))))
            if is_direct and group.factor.degree() == 1 and len(group.members) == len(group.relatives):
                # Past the last resonance the same terms come from smaller equations.
                root, first = -group.factor[0], [solutions.series[i] for i in range(group.span + 1)]
                series = SeriesTail(operator, root, first, matrices.plus_scalar(solutions.c, -root))
                solutions = replace(solutions, series=series)
            found.append((solutions, family))
        self._found = sorted(found, key=lambda pair: in_order(pair[0]))
        self.classes = [solutions for solutions, _ in self._found]

    def knows_count(self) -> bool:
        """Return whether the input determines the number of solutions."""
        unknown = self.germ.unknown
        return unknown is None or precision.stays_regular(self.expansion.form, unknown * self.expansion.part.s)

    def precision_needed(self, index: int, wanted: dict[int, int]) -> float | None:
        """
        Return ``None`` if the columns `j` of one class are determined below the powers ``wanted[j]``, and else
        a number of terms of the scaled operator that is enough, or infinity.
        """
        solutions, family = self._found[index]
        bounds: dict[int, int] = {}
        for i, j in solutions.basis.support():
            if j in wanted:
                bounds[i] = max(bounds.get(i, wanted[j]), wanted[j])
        return precision.precision_needed(self.germ, self.expansion, family, bounds)


def _by_root(operator: ThetaOperator, algorithm: str, integral: bool) -> Iterator[Span]:
    """Yield the classes of regular solutions by the method of Frobenius or of Barkatou and Pflügel."""
    form = simple_form(operator.companion(), 0)
    if not form.finite_part[0].dimension:
        return
    is_direct = algorithm == "frobenius" and operator.is_simple
    solved = operator if is_direct else of_pencil(form.system)
    method = frobenius_pfluegel.frobenius if algorithm == "frobenius" else frobenius_pfluegel.pfluegel
    factors = factor(*linear.charpoly_factors(form.finite_part[1]))
    for members in shift_classes([f for f, _ in factors]):
        lowest, multiplicities = factors[members[0][1]][0], {offset: factors[i][1] for offset, i in members}
        if integral and integer_root(lowest) is None:
            continue
        limits.check("exponent_gap", max(multiplicities), "the largest integer difference of two exponents")
        embedding, root = adjoin_plain_root(lowest, lowest.base_ring(), [])
        extended = solved.extended(embedding)
        series = SeriesTail(extended, root, *method(extended, root, multiplicities))
        span = over_base(embedding, series, series.c, lowest, sum(multiplicities.values()))
        if not is_direct:
            span = replace(span, series=form.transformation.map(lambda v: v.rows(range(operator.size))) * span.series)
        yield span


def _without_spurious(field: Field, solutions: SolutionClass, conditions: Sequence[simple_operators.Condition]) -> Span:
    """Return the largest space, closed under `C`, on which the rows that the EG algorithm gave up vanish."""
    c, series = solutions.c, solutions.series
    constraints = matrices.zero(c.field, 0, c.ncols)
    for condition in conditions:
        row = theta_operator(field, [condition.row])
        for irreducible, _ in factor(solutions.factor.parent()(condition.weight.list())):
            k = integer_shift(solutions.factor, irreducible)
            if k is not None and k >= 0:
                limits.check("exponent_gap", k, "the power at which a spurious solution shows")
                constraints = constraints.stack(row.image(series.__getitem__, c, k))
    space = linear.kernel(constraints)
    while (smaller := linear.kernel(space.annihilator().stack(space.annihilator() * c))).dimension < space.dimension:
        space = smaller
    restricted = series.map(lambda term: term * space.basis)
    return Span(restricted, c.rows(space.pivots) * space.basis, solutions.factor, space.dimension)


@dataclass(frozen=True)
class OperatorExpansion:
    """The solutions with the exponential part ``part``, as ``families`` whose exponents differ by integers."""

    part: Part
    families: Sequence[SolutionClass]
    is_exact: bool = True

    def exponent_matrix(self) -> Matrix:
        """Return `C` for the families side by side, each divided by its lowest power of `t`."""
        blocks = [matrices.plus_scalar(family.c, family.valuations[0]) for family in self.families]
        return matrices.block_diagonal(self.part.field, blocks)


class Solver:
    r"""
    The solutions of a square matrix in `\theta` whose completion by zeros has full rank.

    ``algorithm`` and ``reduction`` choose the way to the regular ones. With ``integral``, only those with
    integer exponents are found.
    """

    def __init__(
        self, field: Field, entries: Entries, algorithm: str, reduction: str | None, integral: bool = False
    ) -> None:
        self.field, self.entries = field, entries
        self._algorithm, self._reduction, self._integral = algorithm, reduction, integral
        self.operator = theta_operator(field, entries)
        self.zero_part = Part(field.base_ring().one())
        self._companions: list[tuple[Part, Companion]] = []

    def companion(self, part: Part) -> Companion:
        """Return the solutions by the companion pencil, on which the proofs about precision rest."""
        part = replace(part, multiplicity=0)
        for known, companion in self._companions:
            if known.field is part.field and known == part:
                return companion
        self._companions.append((part, Companion(self.operator, self.field.variable_name(), part, self._integral)))
        return self._companions[-1][1]

    def classes(self, part: Part) -> Sequence[SolutionClass]:
        """Return the solutions with one exponential part."""
        return self.companion(part).classes if part.q else self._regular

    def _solve(self, operator: ThetaOperator) -> Sequence[SolutionClass]:
        variable = self.field.variable_name()
        if self._algorithm != "poole":
            return [normalised(span) for span in _by_root(operator, self._algorithm, self._integral)]
        if operator is self.operator:
            return self.companion(self.zero_part).classes
        return Companion(operator, variable, self.zero_part, self._integral).classes

    def _reduced_spans(self) -> list[Span] | None:
        """Return the regular solutions through a simple operator, or ``None`` to leave the reduction to the pencil."""
        field, entries = arithmetic.completion(self.field, self.entries)
        if self._reduction != "eg" and (substitution := simple_operators.linear_substitution(field, entries)):
            t = as_series(field.base_ring(), substitution.right)
            found = self._solve(theta_operator(field, substitution.form))
            return [Span(t * z.series, z.c, z.factor, z.dimension) for z in found]
        if self._reduction == "substitution":
            raise simple_operators.no_substitution()
        if self._reduction is None and self.operator.wide.end <= _PENCIL_DEGREE:
            return None
        reduction, conditions = simple_operators.eg_reduction(
            field, entries, False, inf if self._reduction else _EG_GROWTH
        )
        if not (operator := theta_operator(field, reduction.form)).is_simple:
            return None
        return [_without_spurious(field, solutions, conditions) for solutions in self._solve(operator)]

    @cached_property
    def _regular(self) -> Sequence[SolutionClass]:
        by_pencil = self._reduction == "pencil" or (self._reduction is None and self.operator.wide.end == inf)
        spans = None if self.operator.is_simple or by_pencil else self._reduced_spans()
        found = self._solve(self.operator) if spans is None else [normalised(span) for span in spans if span.dimension]
        return sorted(found, key=in_order)
