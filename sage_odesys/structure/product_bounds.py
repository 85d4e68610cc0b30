"""Bounds for the poles of the solutions of a tensor product, from the local data of its two factors."""

from __future__ import annotations

from dataclasses import replace
from itertools import product

from sage.rings.integer_ring import ZZ

from ..algebra.fields import RootNeeded
from ..algebra.fields.factorization import integer_shift
from ..algebra.matrices.eigenvalues import eigenvalue_factors
from ..algebra.types import Polynomial
from ..closed_form.rational_solver import least_valuation
from ..local.exponential_tree import exponential_parts
from ..local.local_system import ThetaSystem
from ..local.simple import simple_form
from ..poles import residues
from ..poles.cleared_system import ClearedSystem
from ..poles.indicial import Indicial, least_integer_sum
from ..poles.places import Place, germ_at, is_wide, local_system, place_of, poincare_rank, working_place


def _exponents(system: ThetaSystem, sign: int) -> list[Polynomial]:
    """Return the minimal polynomials of the exponents of the regular solutions, times ``sign``."""
    matrix = simple_form(system, 0).finite_part[1]
    return [f for f, _ in eigenvalue_factors(matrix.scale(sign))] if matrix.nrows else []


def _integer_sums(first: ThetaSystem, second: ThetaSystem) -> list[int]:
    shifts = (integer_shift(f, g) for f, g in product(_exponents(second, -1), _exponents(first, 1)))
    return [shift for shift in shifts if shift is not None]


def is_regular(system: ClearedSystem, pole: int | None) -> bool:
    return (
        not poincare_rank(system, pole)
        or not simple_form(local_system(system, working_place(system, pole), 0), 0).system.defect
    )


def regular_bound(first: ClearedSystem, dual: ClearedSystem, pole: int | None) -> int | None:
    """Return :func:`least_valuation` of the product at a regular point: the least integer sum of exponents."""
    if pole is not None and is_wide(first, pole):
        return least_integer_sum(Indicial(first, pole), Indicial(dual, pole))
    rational = [residues.rational_exponents(system, pole) or [] for system in (first, dual)]
    if [*map(len, rational)] == [first.size, dual.size]:
        return min((int(a + b) for a, b in product(*rational) if a + b in ZZ), default=None)
    point = place_of(first, pole)
    return min(_integer_sums(local_system(first, point, 0), local_system(dual, point, 0)), default=None)


def irregular_bound(first: ClearedSystem, dual: ClearedSystem, pole: int | None) -> int | None:
    """Return a lower bound for the valuation, at a point in the constants or at a wide pole."""
    try:
        return _bound_by_parts(first, dual, working_place(first, pole))
    except RootNeeded:
        assert pole is not None
        return least_valuation(first.tensor_product(dual), pole)


def _bound_by_parts(first: ClearedSystem, dual: ClearedSystem, point: Place) -> int | None:
    """Only opposite exponential parts give a rational product."""
    germ, opposite, bounds = germ_at(first, point), germ_at(dual, point).system, []
    for part in exponential_parts(germ):
        if max(part.q, default=0) <= opposite.k * part.s:
            negative = replace(part, q={j: -c for j, c in part.q.items()})
            bounds += [
                -(-k // part.s) for k in _integer_sums(part.applied_to(germ.system), negative.applied_to(opposite))
            ]
    return min(bounds, default=None)
