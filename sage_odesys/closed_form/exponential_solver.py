r"""
Exponential solutions `\exp(\int u) z`, over the algebraic closure of the constants.

A solution has one local type at each point. :mod:`.sieve` finds the promising choices in a finite
field. The conjugates of a type that a choice takes are the roots of a divisor of its modulus; the
coefficients of these divisors generate the field of the solution. Over that field, `u` is the sum of the
types, and `z` a polynomial solution of `A - u I`.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from ..algebra.fields import degree_over, polynomials_over
from ..algebra.fields.extensions import adjoin_plain_root
from ..algebra.fields.factorization import factor, sort_key
from ..algebra.fields.modular import ModularMap
from ..algebra.fields.subfields import generated_subfield, mean
from ..algebra.matrices.function_matrices import Rows
from ..algebra.types import Field, Function, Polynomial
from ..poles.cleared_system import ClearedSystem, Orders, cleared, quotients
from ..poles.places import all_points
from ..support.settings import limits
from . import sieve
from .local_types import LocalType, local_types
from .polynomial_solver import polynomial_basis

_UNLUCKY_PRIMES = 100

Divisors = Mapping[LocalType, Polynomial]
"""For each type in a choice, the divisor of its modulus whose roots are chosen."""


@dataclass(frozen=True)
class ExponentialSpan:
    r"""The solutions `\exp(\int u) z`, for `z` in the span of ``basis``, over the smallest field."""

    u: Function
    basis: list[list[Function]]


def _over(system: ClearedSystem, field: Field) -> ClearedSystem:
    if field is system.constants:
        return system
    ring = field[system.ring.variable_name()]
    return system.mapped(ring, lambda f: ring([field(c) for c in f.list()]))


def _logarithmic_derivative(
    system: ClearedSystem, extended: ClearedSystem, divisors: Divisors, reduced: bool = False
) -> tuple[Polynomial, Orders]:
    """Return the numerator and denominator of `u`; if ``reduced``, without the integer parts of the residues."""
    poles, shares = extended.poles, []
    for kind, divisor in divisors.items():
        terms = (kind.terms[0] - kind.integer_part, *kind.terms[1:]) if reduced else kind.terms
        if share := kind.summed(kind.numerator(system, terms), divisor, extended.ring):
            shares.append(
                (share, poles.common([]) if kind.point.pole is None else poles.power(kind.point.pole, len(terms)))
            )
    common = poles.common(orders for _, orders in shares)
    return extended.ring.sum(share * poles.cofactor(common, orders) for share, orders in shares), common


def _integer_powers(system: ClearedSystem, extended: ClearedSystem, divisors: Divisors) -> list[Polynomial]:
    """Return the numerator and the denominator of the rational function that reducing `u` moves into `z`."""
    sides: list[list[tuple[Polynomial, int]]] = [[], []]
    for kind, divisor in divisors.items():
        if kind.point.pole is not None and (power := kind.integer_part):
            points = extended.poles.factors[kind.point.pole]
            if divisor.degree() < points.degree():
                points //= points.gcd(
                    kind.summed(kind.numerator(system, (kind.point.field.one(),)), divisor, extended.ring)
                )
            sides[0 if power > 0 else 1].append((points.monic(), abs(power)))
    for side in sides:
        limits.check("solution_degree", sum(f.degree() * k for f, k in side), "the degree of a factor of a solution")
    return [extended.ring.prod(f**k for f, k in side) for side in sides]


def _solve(system: ClearedSystem, field: Field, divisors: Divisors) -> ExponentialSpan | None:
    """Return the solutions with the chosen types, if there are any."""
    extended, ring = _over(system, field), polynomials_over(field)
    divisors = {kind: ring([field(c) for c in divisor.list()]) for kind, divisor in divisors.items()}
    if not (basis := polynomial_basis(extended.shifted(*_logarithmic_derivative(system, extended, divisors)))):
        return None
    top, bottom = _integer_powers(system, extended, divisors)
    numerator, orders = _logarithmic_derivative(system, extended, divisors, reduced=True)
    [u] = quotients([numerator], extended.poles.product(orders))
    return ExponentialSpan(u, [quotients([top * f for f in vector], bottom) for vector in basis])


def _lift(
    system: ClearedSystem, choice: sieve.Choice, kinds: Sequence[LocalType], start: ModularMap
) -> tuple[Field, Divisors]:
    """Return the field of a choice and its divisors. A root is adjoined only where conjugates choose differently."""
    constants, names = system.constants, [system.ring.variable_name()]
    labels = {kind: own for kind in kinds if (own := [label for other, label in choice if other is kind])}
    reduction, chosen = start, []
    pending = [(kind, kind.modulus) for kind in labels]
    while pending:
        kind, f = pending.pop()
        image = reduction.polynomial(f)
        roots = [label for label in labels[kind] if not image(label)]
        if not roots:
            continue
        if len(roots) == f.degree():
            chosen.append((kind, f))
        elif len(factors := factor(f)) > 1:
            pending += [(kind, g) for g, _ in factors]
        else:
            degree = f.degree() * degree_over(reduction.field, constants)
            limits.check("splitting_degree", degree, "the degree of the field that separates conjugate local data")
            embedding, root = adjoin_plain_root(f, constants, names)
            # Fixing a root of the smaller side at least halves the number of conjugates of the choice.
            label = roots[0] if 2 * len(roots) <= f.degree() else next(r for r in reduction.roots(f) if r not in roots)
            old = [] if reduction is start else [reduction.field.gen()]
            matching = [
                new
                for new in start.continued(embedding.target)
                if new(root) == label and all(new(embedding(a)) == reduction(a) for a in old)
            ]
            if not matching:
                raise ZeroDivisionError("the reduction does not continue")
            reduction, ring = matching[0], polynomials_over(embedding.target)
            chosen, pending = (
                [(k, ring([embedding(c) for c in g.list()])) for k, g in side] for side in (chosen, pending)
            )
            pending.append((kind, ring([-root, 1])))
            pending.append((kind, ring([embedding(c) for c in f.list()]) // ring([-root, 1])))
    ring = polynomials_over(reduction.field)
    products = {kind: ring.prod(f for other, f in chosen if other is kind).list() for kind in labels}
    field, values = generated_subfield([c for product in products.values() for c in product], constants, names)
    coefficients = iter(values)
    return field, {kind: polynomials_over(field)([next(coefficients) for _ in f]) for kind, f in products.items()}


def _search(
    system: ClearedSystem, fixed: Divisors, groups: Sequence[Sequence[LocalType]], reduction: ModularMap
) -> list[ExponentialSpan]:
    """Return the solutions, given the types at the points without a choice and the ``groups`` at the others."""
    constants, kinds = system.constants, [kind for group in groups for kind in group]
    offset = constants.sum(mean(kind.terms[0], constants) * kind.modulus.degree() for kind in fixed)
    shifted = system.shifted(*_logarithmic_derivative(system, system, fixed))
    found, dimension = [], 0
    seen: set[sieve.Choice] = set()
    for choice in sieve.candidates(shifted, groups, offset, reduction):
        if choice in seen:
            continue
        field, divisors = _lift(system, choice, kinds, reduction)
        conjugates = reduction.continued(field)
        seen.update(frozenset((k, r) for k, f in divisors.items() for r in image.roots(f)) for image in conjugates)
        if solutions := _solve(system, field, {**fixed, **divisors}):
            found.append(solutions)
            dimension += len(conjugates) * len(solutions.basis)
            if dimension == system.size:
                break
    return found


def _order(constants: Field, solutions: ExponentialSpan) -> tuple[object, ...]:
    u = solutions.u
    return bool(u), degree_over(u.parent().base_ring(), constants), sort_key(u.denominator()), sort_key(-u.numerator())


def exponential_solutions(matrix: Rows) -> list[ExponentialSpan]:
    """Return the solutions of one `u` from each conjugacy class, the rational ones first."""
    system, fixed, groups = cleared(matrix), {}, []
    for pole in all_points(system):
        if not (group := local_types(system, pole)):
            return []
        if len(group) == 1 and group[0].modulus.degree() == (
            1 if pole is None else system.poles.factors[pole].degree()
        ):
            fixed[group[0]] = group[0].modulus
        else:
            groups.append(group)
    if not groups:
        return [solutions] if (solutions := _solve(system, system.constants, fixed)) else []
    prime = max(sieve.FIRST_PRIME, 2 * (limits.solution_degree + system.size))
    for _ in range(_UNLUCKY_PRIMES):
        reduction = sieve.good_reduction(system, groups, prime)
        try:
            return sorted(_search(system, fixed, groups, reduction), key=partial(_order, system.constants))
        except ZeroDivisionError:
            prime = reduction.target.characteristic()
    raise AssertionError("only finitely many primes are unlucky")
