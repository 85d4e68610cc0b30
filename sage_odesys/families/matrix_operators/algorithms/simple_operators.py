r"""
Simple operators, and the reductions to them (El Bacha 2011, chapter 3). All matrices here are in `\theta`.

Every step divides the determinant of the operator, in the sense of Dieudonné, by a power of `x` and leaves
no pole. So the reductions end on every square matrix of full rank, whatever its leading coefficient.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from sage.matrix.constructor import matrix as sage_matrix

from ....algebra import fields, ore
from ....algebra.fields import functions
from ....algebra.matrices.function_matrices import Rows
from ....algebra.ore.calculus import Calculus, Entries, Line
from ....algebra.types import Field, Function, Polynomial, SageMatrix
from ....errors import PrecisionError
from ....support.settings import limits
from . import arithmetic, polynomial_matrices
from .workspace import Reduction, Workspace


def valuation(line: Line, k: int = 0) -> int:
    r"""Return the valuation of the known terms of a line that is written in `x^k \theta`; zero for a zero line."""
    terms = [(f, k * i) for entry in line for i, f in enumerate(entry) if not functions.is_zero(f)]
    if not terms:
        return 0
    is_lazy = functions.is_lazy(terms[0][0].parent())
    doubling = [min(2**j, limits.lazy_terms) for j in range(limits.lazy_terms.bit_length() + 1)]
    for bound in doubling if is_lazy else [inf]:
        if (lowest := min(functions.valuation_below(f, bound + drop) - drop for f, drop in terms)) < bound:
            return int(lowest)
    raise functions.undecided(terms[0][0], "a row or column of the operator")


def indicial_matrix(entries: Entries, ring: Field, k: int = 0) -> SageMatrix:
    r"""Return, over ``ring``, the constant term in `x` once each row has the valuation zero in `x^k \theta`."""

    def coefficient(f: Function, power: int) -> Function:
        if functions.precision(f) <= power:
            raise PrecisionError(
                f"the coefficient {f} does not determine the indicial matrix; it needs terms up to degree {power}"
            )
        if functions.is_zero(f) or functions.valuation_below(f, power + 1) > power:
            return ring.base_ring().zero()
        if functions.is_rational(f.parent()):
            top, bottom = f.numerator(), f.denominator()
            return fields.tidy(top[top.valuation()] / bottom[bottom.valuation()])
        return f[power]

    rows = []
    for row in entries:
        low = valuation(row, k)
        rows.append([ring([coefficient(f, low + k * i) for i, f in enumerate(entry)]) for entry in row])
    return sage_matrix(ring, rows)


def _degree_in_x(line: Line) -> int:
    """Return the largest degree of a numerator, or zero for series."""
    values = [f for entry in line for f in entry]
    return max((f.numerator().degree() for f in values if functions.is_rational(f.parent())), default=0)


def _divide_by_x(work: Workspace, target: int) -> None:
    """Divide a line by the highest power of `x` that is known to divide it."""
    line = work.lines[target]
    power = min(valuation(line), *(functions.precision(f) for entry in line for f in entry))
    work.scale(target, work.field.gen() ** -int(power))


def scaled_rows(field: Field, entries: Entries, track: bool) -> Workspace:
    """Return a workspace in which each row has the valuation zero and, if it is rational, no denominator."""
    work = Workspace(Calculus(field, euler=True, flatten=False), entries, track)
    for i, row in enumerate(entries):
        if functions.is_rational(field):
            work.scale(i, field(common_denominator(field, row)))
        _divide_by_x(work, i)
    return work


def common_denominator(field: Field, line: Rows) -> Polynomial:
    """Return the least common denominator of rational coefficients."""
    return fields.common_denominator(field.ring(), (f for entry in line for f in entry))


def _operators(field: Field, vector: Sequence[Polynomial]) -> dict[int, ore.Operator]:
    return {i: tuple(map(field, f.list())) for i, f in enumerate(vector) if f}


def linear_substitution(field: Field, entries: Entries) -> Reduction | None:
    """
    Return a simple `U L T` with a diagonal `U` and `T` over `K[1/x]`, or ``None`` if there is no such `T` (LinSubs).

    There is none as soon as the indicial matrix has a positive right minimal index (Theorem 3.5.1).
    """
    work, ring = scaled_rows(field, entries, track=True), fields.polynomials_over(field.base_ring())
    while basis := polynomial_matrices.left_minimal_basis(indicial_matrix(work.lines, ring).transpose()):
        if polynomial_matrices.degree(basis[-1]):
            return None
        with work.columns():
            weights = _operators(field, basis[0])
            target = max(weights, key=lambda j: _degree_in_x(work.lines[j]))
            work.combine(target, weights)
            _divide_by_x(work, target)
    return work.result()


def no_substitution() -> ValueError:
    """Return the error that says that :func:`linear_substitution` has no result."""
    return ValueError("no linear substitution makes this operator simple; 'eg' works on every operator of full rank")


@dataclass(frozen=True)
class Condition:
    r"""
    A ``row`` that the EG algorithm gave up for a combination, in which it had the factor ``weight`` `(\theta)`.

    On a solution of the new system, the row is annihilated by that factor. So it vanishes if it does at the
    powers of `x` that are roots of ``weight``.
    """

    row: Line
    weight: Polynomial


def eg_reduction(field: Field, entries: Entries, track: bool, growth: float = inf) -> tuple[Reduction, list[Condition]]:
    """
    Return a simple `P L`, and the conditions under which a solution of it solves `L` (EG_DV).

    The reduction stops early, with a form that may not be simple, once the order has risen by more than ``growth``.
    """
    largest = max(map(arithmetic.order, entries)) + growth
    work, ring = scaled_rows(field, entries, track), fields.polynomials_over(field.base_ring())
    conditions = []
    while basis := polynomial_matrices.left_minimal_basis(indicial_matrix(work.lines, ring)):
        weights = _operators(field, basis[0])
        target = max(weights, key=lambda i: (_degree_in_x(work.lines[i]), -len(weights[i]), i))
        if len(weights[target]) > 1:
            conditions.append(Condition(tuple(work.lines[target]), basis[0][target]))
        work.combine(target, weights)
        _divide_by_x(work, target)
        if (order := arithmetic.order(work.lines[target])) > largest:
            break
        size = len(entries) * order
        limits.check("dimension", size, "the size times the order of the operator in the EG algorithm")
    return work.result(), conditions
