r"""
The search for exponential solutions `\exp(\int u) z` among the choices of local types.

A solution has one local type at each point. :mod:`.sieve` finds the promising choices in a finite
field. The conjugates of a type that a choice takes are the roots of a divisor of its modulus; the
coefficients of these divisors generate the field of the solution. Over that field, `u` is the sum of the
types, and `z` a polynomial solution of `A - u I`.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, product
from math import gcd, lcm, prod

from ..algebra.fields import degree_over, polynomials_over
from ..algebra.fields.extensions import adjoin_plain_root
from ..algebra.fields.factorization import factor
from ..algebra.fields.large_number_fields import HIGH_DEGREE
from ..algebra.fields.modular import ModularMap
from ..algebra.fields.subfields import generated_subfield, mean
from ..algebra.types import Field, Function, Polynomial
from ..poles.cleared_system import ClearedSystem, Orders, quotients
from ..support.settings import limits
from . import sieve
from .local_types import Branch, LocalType
from .modular_series import reductions
from .polynomial_solver import polynomial_basis

_UNLUCKY_PRIMES = 100
_FIRST_SMALL_PRIME, _PRIMES_FOR_CYCLES = 100, 60

Divisors = Mapping[LocalType, Polynomial]
"""For each type in a choice, the divisor of its modulus whose roots are chosen."""


@dataclass(frozen=True)
class ExponentialSpan:
    r"""The solutions `\exp(\int u) z`, for `z` in the span of ``basis``, over the smallest field."""

    u: Function
    basis: list[list[Function]]


def over(system: ClearedSystem, field: Field) -> ClearedSystem:
    """Return the system over a simple extension of its constants."""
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
        if share := kind.share(system, terms, divisor, extended.ring):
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
    extended, ring = over(system, field), polynomials_over(field)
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


def points_of(system: ClearedSystem, pole: int | None) -> int:
    """Return the number of conjugate points."""
    return 1 if pole is None else int(system.poles.factors[pole].degree())


def stays_irreducible(system: ClearedSystem, pole: int | None) -> bool:
    r"""
    Return whether some prime shows that a pole of high degree is irreducible over the field of every solution.

    That field has a degree of at most `n`, so the power `\operatorname{lcm}(1, \dots, n)` of any automorphism fixes its
    normal closure. Over that closure the factors of the pole have one degree, which no cycle of the power exceeds.
    """
    if pole is None or (degree := points_of(system, pole)) < HIGH_DEGREE:
        return False
    power = lcm(*range(1, system.size + 1))
    for reduction in islice(reductions(system.constants, _FIRST_SMALL_PRIME), _PRIMES_FOR_CYCLES):
        with suppress(ZeroDivisionError):
            cycles = [int(f.degree()) for f, _ in reduction.squarefree(system.poles.factors[pole]).factor()]
            if any(2 * (length // gcd(length, power)) > degree for length in cycles):
                return True
    return False


def searched(system: ClearedSystem, groups: Sequence[Sequence[Branch]]) -> list[ExponentialSpan]:
    """Return the solutions that have one of the given types at each point."""
    whole: list[list[LocalType]] = []
    divided: list[list[LocalType]] = []
    for group in groups:
        pole = group[0].point.pole
        is_whole = all(branch.degree == points_of(system, pole) for branch in group)
        is_whole = is_whole and (len(group) == 1 or stays_irreducible(system, pole))
        (whole if is_whole else divided).append([branch.kind for branch in group])
    limits.check("combinations", prod(map(len, whole)), "the number of choices of local data")
    # At the first kind of point, all conjugates take the same type.
    choices = [{kind: kind.modulus for kind in kinds} for kinds in product(*whole)]
    if not divided:
        return [solutions for fixed in choices if (solutions := _solve(system, system.constants, fixed))]
    prime = max(sieve.FIRST_PRIME, 2 * (limits.solution_degree + system.size))
    for _ in range(_UNLUCKY_PRIMES):
        reduction = sieve.good_reduction(system, divided, prime)
        try:
            return [solutions for fixed in choices for solutions in _search(system, fixed, divided, reduction)]
        except ZeroDivisionError:
            prime = reduction.target.characteristic()
    raise AssertionError("only finitely many primes are unlucky")
