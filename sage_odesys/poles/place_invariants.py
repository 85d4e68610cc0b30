"""The invariants at one singular point, computed on the diagonal blocks of the system."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from ..algebra.fields import polynomials_over
from ..algebra.fields.factorization import sort_key
from ..algebra.matrices.eigenvalues import eigenvalue_factors
from ..algebra.types import Polynomial
from ..local.exponential_tree import Part, exponential_parts
from ..local.forms import moser_reduction
from ..local.local_system import ThetaSystem
from ..local.simple import simple_form
from . import residues
from .cleared_system import ClearedSystem
from .indicial import Indicial
from .lazy_residues import LazyResidues
from .lowering import is_apparent
from .places import (
    Place,
    germ_at,
    in_fastest_field,
    is_singular,
    is_wide,
    local_system,
    place_of,
    reduced,
    reduced_factors,
    working_place,
)

Exponents = Callable[[Place, Part], list[Polynomial]]
"""The minimal polynomials, repeated, of the exponents that go with an exponential part."""


@dataclass(frozen=True)
class PlaceInvariants:
    """The exponential ``parts`` at a point, each with the minimal polynomials of its exponents, repeated."""

    point: Place
    apparent: bool
    parts: list[tuple[Part, list[Polynomial]]]


def _exponents(system: ThetaSystem, ramification: int = 1) -> list[Polynomial]:
    matrix = simple_form(system, 0).finite_part[1].scale(~system.field(ramification))
    return [f for f, power in eigenvalue_factors(matrix) for _ in range(power)]


def _reduced_part(part: Part) -> Part:
    if not isinstance(part.field, LazyResidues):
        return part
    return replace(part, c=reduced(part.c), q={j: reduced(value) for j, value in part.q.items()})


def _irregular_parts(system: ClearedSystem, own: Exponents | None, point: Place) -> list[tuple[Part, list[Polynomial]]]:
    """Return the nonzero exponential parts at a working place, with their exponents, in the ordinary fields."""
    germ, found = germ_at(system, point), []
    for part in exponential_parts(germ):
        if part.q:
            exponents = own(point, part) if own else _exponents(part.applied_to(germ.system), part.s)
            found.append((_reduced_part(part), reduced_factors(exponents)))
    return found


def invariants_at(system: ClearedSystem, pole: int | None, own: Exponents | None = None) -> PlaceInvariants:
    """
    Return the invariants at a pole or at infinity. The blocks below the diagonal do not change them.

    The function ``own`` may give other exponents than those of the system.
    """
    point = place_of(system, pole)
    regular: list[Polynomial] = []
    irregular: list[list[int]] = []
    for block, piece in system.diagonal_blocks:
        if not is_singular(piece, pole):
            regular += [polynomials_over(point.field).gen()] * len(block)
            continue
        if len(exponents := residues.rational_exponents(piece, pole) or []) == len(block):
            regular += [polynomials_over(point.field)([-e, 1]) for e in exponents]
            continue
        if pole is not None and is_wide(piece, pole):
            indicial = Indicial(piece, pole)
            regular += reduced_factors(indicial.factors())
            if not indicial.is_regular:
                irregular.append(block)
            continue
        regular += _exponents(local_system(piece, point, 0))
        if moser_reduction(germ_at(piece, point).system).system.defect:
            irregular.append(block)
    parts = []
    if count := sum(int(f.degree()) for f in regular):
        zero, regular = Part(point.field.one(), multiplicity=count), sorted(regular, key=sort_key)
        if own:
            working = working_place(system, pole)
            regular = reduced_factors(own(working, replace(zero, c=working.field.one())))
        parts.append((zero, regular))
    if irregular:
        owner = {i: k for k, block in enumerate(irregular) for i in block}
        rows = [{j: f for j, f in row.items() if owner.get(j) == owner.get(i)} for i, row in enumerate(system.rows)]
        blocks = replace(system, rows=rows).block(sorted(owner))
        parts += in_fastest_field(system, pole, partial(_irregular_parts, blocks, own))
    may_be_apparent = pole is not None and system.pole_order(pole) > 0 and not irregular
    return PlaceInvariants(point, may_be_apparent and is_apparent(system, point), parts)
