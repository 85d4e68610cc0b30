r"""
The eigenvalues of a matrix of functions at the origin, by the local algorithms with the derivation zero.

Then a gauge transformation is a similarity, and the exponential parts of `x^{-N} M` are the expansions of its
eigenvalues up to `O(x^N)`. No condition on the Jordan structure is needed.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import floor, inf
from typing import TypeVar

from sage.rings.infinity import Infinity
from sage.rings.laurent_series_ring import LaurentSeriesRing

from ....algebra import fields
from ....algebra.fields import functions
from ....algebra.fields.factorization import factor
from ....algebra.matrices import function_matrices
from ....algebra.matrices.function_matrices import Rows
from ....algebra.series import conversion
from ....algebra.series.division import Quotient
from ....algebra.types import Function, Rational
from ....errors import PrecisionError
from ....local import exponential_tree, forms, newton
from ....local.exponential_tree import Part
from ....local.germ import completion, germ_of
from ....local.local_system import ZERO, ThetaSystem
from ....support.settings import limits
from . import characteristic

Result = TypeVar("Result")


def determined(rows: Rows, compute: Callable[[Rows], Result]) -> Result:
    """Return ``compute(rows)``; lazy series are truncated later and later, until their terms are enough."""
    field = rows[0][0].parent()
    if not functions.is_lazy(field):
        return compute(rows)
    ring, bound = LaurentSeriesRing(field.base_ring(), field.variable_name()), min(8, limits.lazy_terms)

    def truncated(f: Function) -> Function:
        total = sum((ring(c).shift(k) for k, c in functions.terms_below(f, bound).items()), ring.zero())
        return total if functions.is_zero(f) else total.add_bigoh(bound)

    while True:
        try:
            return compute([[truncated(f) for f in row] for row in rows])
        except PrecisionError as error:
            if bound == limits.lazy_terms:
                raise limits.exceeded("lazy_terms", str(error)) from None
            bound = min(2 * bound, limits.lazy_terms)


def least_valuation(rows: Rows) -> int:
    """Return the least valuation of a known term, or zero if there is none."""
    return int(min((functions.valuation_below(f, inf) for row in rows for f in row if f), default=0))


def leading_exponents(rows: Rows) -> list[Rational]:
    """Return the valuations of the eigenvalues, in increasing order."""
    return characteristic.root_valuations(characteristic.coefficients(rows))


def _system(rows: Rows, bound: int) -> ThetaSystem:
    """Return the known terms of `x^{-bound} M` as a system, where ``bound`` exceeds the valuation of `M`."""
    rows, low = completion(rows), least_valuation(rows)
    scale = rows[0][0].parent().gen() ** (-low - 1)
    limits.check("series_terms", bound - low, "the number of terms")
    return replace(germ_of([[f * scale for f in row] for row in rows]).system, k=bound - low, derivation=ZERO)


def reducing_transformation(rows: Rows) -> Rows:
    """Return a polynomial `T` that gives `T^{-1} M T` the largest valuation, and then the least leading rank."""
    field = functions.rational_functions(rows[0][0].parent().base_ring(), rows[0][0].parent().variable_name())
    if all(functions.is_zero(f) for row in rows for f in row):
        return function_matrices.identity(field, len(rows))
    if (exponent := leading_exponents(rows)[0]) is Infinity:
        raise ValueError("the matrix is nilpotent, so similarities raise its valuation without end")
    form = forms.moser_reduction(_system(rows, int(exponent.floor()) + 1))
    return conversion.from_polynomial(form.transformation, field)


@dataclass(frozen=True)
class Branch:
    """A class of eigenvalues: the terms ``part``, of which those down to the degree ``depth`` set it apart."""

    part: Part
    depth: Fraction | float = inf


def _branches(system: ThetaSystem, names: Sequence[str]) -> Iterator[Branch]:
    """Yield the polar parts of the eigenvalues. A summand of size one is its own eigenvalue."""
    constants = system.field
    pending = [(Branch(Part(constants.one())), system)]
    while pending:
        branch, system = pending.pop()
        part = branch.part
        if system.size == 1:
            terms = Quotient(system.n, system.d, 0).terms(system.k - 1)
            q = {system.k - j: term.entries()[0][0] for j, term in terms}
            yield replace(branch, part=replace(part, q={**part.q, **q}, multiplicity=1))
            continue
        above, children = branch.depth, []
        for edge in newton.edges(system):
            if not edge.slope:
                yield Branch(replace(part, multiplicity=edge.length), above)
                continue
            above = edge.slope / part.s
            for longer, summand in exponential_tree.branches(edge, part, constants, names):
                children.append((Branch(longer, above if summand.size < system.size else branch.depth), summand))
        pending += reversed(children)


def _distinct_eigenvalues(rows: Rows) -> int:
    return sum(int(f.degree()) for f, _ in factor(characteristic.exact_polynomial(rows)[0]))


def expansions(rows: Rows, order: int) -> list[tuple[Part, Function]]:
    """
    Return each class of eigenvalues with its series in `t`, which has ``order`` terms in `x` past its valuation.

    A series goes on until it differs from all others. For a rational matrix the classes are those of the
    eigenvalues themselves; for truncated series, whose unknown terms count as zero, those of their beginnings.
    """
    field = rows[0][0].parent()
    constants, names = field.base_ring(), [field.variable_name(), *fields.names_in(field.base_ring())]
    finite = [exponent for exponent in leading_exponents(rows) if exponent is not Infinity]
    low = least_valuation(rows)
    bound = int(max(finite).ceil() if finite else low) + order
    while True:
        found = list(_branches(_system(rows, bound), names))
        count = sum(branch.part.s * fields.degree_over(branch.part.field, constants) for branch in found)
        if count == len(rows) or functions.is_truncated(field) or count == _distinct_eigenvalues(rows):
            break
        bound += bound - low
    result = []
    for branch in found:
        part = exponential_tree.simplified(branch.part)
        ring, end = LaurentSeriesRing(part.field, fields.fresh_name("tuvw", names)), part.s * bound
        value = ring.zero()
        if part.q:
            first = end - max(part.q)
            cut = max(first + part.s * order, first if branch.depth == inf else floor(end - part.s * branch.depth) + 1)
            terms = [fields.tidy(part.q.get(end - k, 0) * part.c**bound) for k in range(first, cut)]
            value = ring(terms).shift(first).add_bigoh(cut)
        result.append((part, value))
    return sorted(result, key=lambda pair: Fraction(int(pair[1].valuation()), pair[0].s) if pair[1] else inf)
