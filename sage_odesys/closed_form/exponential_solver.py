r"""
Exponential solutions `\exp(\int u) z`, over the algebraic closure of the constants.

The choices of one local type at each point grow exponentially with the number of points. Where they are many, three
steps come before :mod:`.exponential_search`: the `p`-curvature may exclude all solutions, the diagonal blocks of a
triangular system give all `u`, and :mod:`.local_relations` settles the types at one point, one at a time.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from math import prod

from sage.rings.rational_field import QQ

from ..algebra import matrices, series
from ..algebra.fields import RootNeeded, base_of, coordinates, degree_over, functions, horner, modulus_of, tidy
from ..algebra.fields.extensions import adjoin_plain_root
from ..algebra.fields.factorization import sort_key
from ..algebra.fields.large_number_fields import HIGH_DEGREE
from ..algebra.fields.subfields import coordinates_over, generated_subfield
from ..algebra.matrices import linear
from ..algebra.matrices.function_matrices import Rows
from ..algebra.types import Field, Function, Scalar
from ..poles import residues
from ..poles.cleared_system import ClearedSystem, cleared
from ..poles.lazy_factors import splitting_constants
from ..poles.places import all_points, germ_at, is_wide
from ..support import progress
from ..support.settings import limits
from . import local_relations, rational_solver
from .exponential_search import ExponentialSpan, over, points_of, searched, stays_irreducible
from .local_types import Branch, branches
from .modular_series import lacks_exponential_solutions
from .polar_types import polar_branches

_SHORT_SEARCH = 2**13
"""Up to this number of choices, the search is the fastest way."""
_LONGEST_RELATION, _LARGEST_FIELD, _MOST_FAILURES = 500, 4, 4
"""The degree bound, the degree of a type, and the number of types left open, up to which local solutions are tried."""


def _order(constants: Field, solutions: ExponentialSpan) -> tuple[object, ...]:
    u = solutions.u
    return bool(u), degree_over(u.parent().base_ring(), constants), sort_key(u.denominator()), sort_key(-u.numerator())


def _is_long_search(system: ClearedSystem, groups: Sequence[Sequence[Branch]]) -> bool:
    points = [points_of(system, group[0].point.pole) for group in groups]
    counts = [sum(branch.degree for branch in group) // own for group, own in zip(groups, points, strict=True)]
    if any(own >= HIGH_DEGREE and count > len(g) for g, own, count in zip(groups, points, counts, strict=True)):
        # The types themselves would need a large field.
        return True
    # Modulo a suitable prime, the roots of one pole fall into few orbits.
    return prod(count ** min(own, 2) for count, own in zip(counts, points, strict=True)) > _SHORT_SEARCH


def _in_smallest_field(u: Function, constants: Field) -> Function:
    """Return a function over one or two storeys above the constants as one over the field of its coefficients."""
    name, top, bottom = u.parent().variable_name(), u.numerator().list(), u.denominator().list()
    field, values = u.parent().base_ring(), [*top, *bottom]
    if field is not constants and base_of(field) is not constants:
        embedding, root = adjoin_plain_root(modulus_of(field), constants, [name])
        values = [tidy(horner([*map(embedding, coordinates(c))], root)) for c in values]
    field, values = generated_subfield(values, constants, [name])
    return functions.fraction(field[name](values[: len(top)]), field[name](values[len(top) :]))


def _candidates_with(system: ClearedSystem, branch: Branch, bound: int) -> list[Function] | None:
    """Return some `u`, among them those of all solutions with one type; ``None`` if its local solutions do not tell."""
    kind, constants = branch.kind, system.constants
    field = kind.point.field
    local = germ_at(over(system, field), kind.point).system
    local = replace(
        local, n=series.combination([(1, 0, local.n), *((-b, local.k - k, local.d) for k, b in enumerate(kind.terms))])
    )
    matrix = [
        [functions.over(functions.rational_functions(field, system.ring.variable_name()), f) for f in row]
        for row in system.matrix()
    ]
    smaller = local_relations.subsystem(matrix, local, kind.point, bound)
    if smaller is None or (len(smaller) > 1 and field is not constants):
        return None
    found = [solutions.u for solutions in exponential_solutions(smaller)] if smaller else []
    return found if field is constants else [_in_smallest_field(u, constants) for u in found]


def _narrowed(system: ClearedSystem, groups: list[list[Branch]]) -> list[Function]:
    """Remove types from ``groups`` until the search is short, and return the `u` of the solutions that have them."""
    least = sum(points_of(system, g[0].point.pole) * min(branch.rational_exponent for branch in g) for g in groups)
    if (bound := int(QQ(-least).floor())) < 0:
        groups[0].clear()
    if not 0 <= bound <= min(_LONGEST_RELATION, limits.solution_degree):
        return []
    found: list[Function] = []
    failures = 0
    choices = [g for g in groups if sum(branch.degree for branch in g) > points_of(system, g[0].point.pole)]
    trials = [(group, branch) for group in choices for branch in group if branch.degree <= _LARGEST_FIELD]
    for group, branch in sorted(trials, key=lambda trial: max(other.degree for other in trial[0])):
        if (candidates := _candidates_with(system, branch, bound)) is None:
            failures += 1
        else:
            found += candidates
            group.remove(branch)
        if not group or failures > _MOST_FAILURES or not _is_long_search(system, groups):
            break
    return found


def _values(solutions: ExponentialSpan, constants: Field, point: int) -> list[Sequence[Scalar]]:
    """Return rows over the constants with the span of the values of all conjugates at an ordinary point."""
    vectors = [[f.numerator()(point) / f.denominator()(point) for f in z] for z in solutions.basis]
    return [row for z in vectors for row in zip(*(coordinates_over(c, constants) for c in z), strict=True)]


def _completed(
    matrix: Rows, system: ClearedSystem, found: Sequence[ExponentialSpan], candidates: Sequence[Function]
) -> list[ExponentialSpan]:
    """Return the solutions ``found``, and those for each candidate `u` that is of a further class."""
    point = next(k for k in count() if all(f(k) for f in system.poles.factors))
    result, values = list(found), [row for solutions in found for row in _values(solutions, system.constants, point)]
    for k, u in enumerate(progress.track(candidates, "candidates for exponential solutions")):
        if len(values) == system.size or any(u.parent() is other.parent() and u == other for other in candidates[:k]):
            continue
        rows = [[functions.over(u.parent(), f) for f in row] for row in matrix]
        for i, row in enumerate(rows):
            row[i] -= u
        solutions = ExponentialSpan(u, rational_solver.solutions(rows, ()))
        own = _values(solutions, system.constants, point)
        if own and linear.rank(matrices.from_rows(system.constants, values + own)) > len(values):
            result.append(solutions)
            values += own
    return result


def _types(system: ClearedSystem, pole: int | None) -> list[Branch] | Field:
    """Return the local types at a point, or else larger constants that seem to spare extending a wide residue field."""
    if pole is None or not is_wide(system, pole) or len(residues.rational_exponents(system, pole) or ()) == system.size:
        return branches(system, pole)
    try:
        whole = polar_branches(system, pole)
    except RootNeeded as need:
        return splitting_constants(need.irreducible) or branches(system, pole)
    return whole if len(whole) <= 1 or stays_irreducible(system, pole) else branches(system, pole)


def _solutions(matrix: Rows) -> list[ExponentialSpan]:
    system, groups = cleared(matrix), []
    is_large = system.size > 1 and sum(f.degree() for f in system.poles.factors) >= HIGH_DEGREE
    if is_large and len(system.diagonal_blocks) == 1 and lacks_exponential_solutions(system):
        return []
    for pole in progress.track(all_points(system), "local types"):
        if not isinstance(group := _types(system, pole), list):
            found = _solutions(over(system, group).matrix())
            return _completed(matrix, system, [], [_in_smallest_field(own.u, system.constants) for own in found])
        if not group:
            return []
        groups.append(group)
    if not _is_long_search(system, groups):
        return searched(system, groups)
    if len(system.diagonal_blocks) > 1:
        # The first block in which a solution does not vanish has a solution with the same u.
        blocks = [[[matrix[i][j] for j in block] for i in block] for block, _ in system.diagonal_blocks]
        return _completed(matrix, system, [], [found.u for block in blocks for found in _solutions(block)])
    candidates = _narrowed(system, groups)
    return _completed(matrix, system, searched(system, groups) if all(groups) else [], candidates)


def exponential_solutions(matrix: Rows) -> list[ExponentialSpan]:
    """Return the solutions of one `u` from each conjugacy class, the rational ones first."""
    return sorted(_solutions(matrix), key=partial(_order, matrix[0][0].parent().base_ring()))
