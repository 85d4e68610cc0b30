"""Factorisation of univariate polynomials over every constant field."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from typing import Any

from sage.rings.fast_arith import prime_range
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ...support.interrupts import immediate
from .. import matrices
from ..types import Polynomial, Scalar
from . import (
    QUICK_DEGREE,
    OpaqueField,
    as_rational,
    base_of,
    clear_denominators,
    coordinates,
    degree_over,
    fresh_name,
    has_parameters,
    is_extension,
    is_number_field,
    is_parameter_field,
    is_wide_storey,
    large_number_fields,
    names_in,
    over_fewest_constants,
    polynomials_over,
    tidied,
    tidy,
)
from .modular import reduction_of

_PRIMES = (1009, 1013, 1019, 1021, 1031, 1033, 1039, 1049, 1051, 1061, 1063, 1069)
MANY_PRIMES = tuple(prime_range(1000, 2000))
"""In a wide storey or for a high degree, where the method of norms stalls, it pays to try many."""


def sort_key(polynomial: Polynomial) -> tuple[Any, ...]:
    """Return a key that orders polynomials by degree, and linear ones by their rational root."""
    values = [(as_rational(c), c) for c in reversed(polynomial.list())]
    return polynomial.degree(), [(1, 0, str(c)) if value is None else (0, -value, "") for value, c in values]


def factor(*polynomials: Polynomial) -> list[tuple[Polynomial, int]]:
    """
    Return the monic irreducible factors of a product of nonzero polynomials, with multiplicities.

    EXAMPLES::

        sage: from sage_odesys.algebra.fields.factorization import factor
        sage: K = QQ['a'].fraction_field(); a = K.gen()
        sage: L.<b> = K.extension(polygen(K, 'y')^2 - a)
        sage: factor((polygen(L, 'X')^2 - a)^2)
        [(X - b, 2), (X + b, 2)]
    """
    total: list[tuple[Polynomial, int]] = []
    for polynomial in polynomials:
        for irreducible, power in _factor(polynomial):
            same = [i for i, (known, _) in enumerate(total) if known == irreducible]
            total.append((irreducible, int(power) + (total.pop(same[0])[1] if same else 0)))
    return sorted(total, key=lambda pair: sort_key(pair[0])) if len(total) > 1 else total


def _monic(polynomial: Polynomial) -> Polynomial:
    return polynomial.parent()([tidy(c) for c in polynomial.monic().list()])


def _gcd(first: Polynomial, second: Polynomial) -> Polynomial:
    """Return the monic gcd. Unlike Sage's, it keeps each remainder monic, so that no common factors pile up."""
    while second:
        second = _monic(second)
        first, second = second, tidied(first % second)
    return _monic(first)


def _factor(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    field = polynomial.base_ring()
    if isinstance(field, OpaqueField):
        return field.factors(polynomial)
    if polynomial.degree() > 0 and large_number_fields.has_high_degree(field):
        return large_number_fields.factors(polynomial)
    if polynomial.degree() > 0 and is_wide_storey(field):
        return _factor_below_first(polynomial)
    if polynomial.degree() <= 1:
        return [(_monic(polynomial), 1)] if polynomial.degree() == 1 else []
    if is_parameter_field(field):
        return _factor_with_parameters(polynomial)
    if is_extension(field) and not (is_number_field(field) and base_of(field) is QQ):
        is_long = polynomial.degree() >= large_number_fields.WIDE_DEGREE
        return (_factor_below_first if is_long and lies_below(polynomial) else _factor_by_norm)(polynomial)
    with immediate(polynomial.degree() * degree_over(field, QQ) > QUICK_DEGREE):
        return [(f.monic(), power) for f, power in polynomial.factor()]


def lies_below(polynomial: Polynomial) -> bool:
    """Return whether the coefficients of a polynomial over an extension lie in the field below."""
    return not any(any(coordinates(c)[1:]) for c in polynomial)


def _divisor_below(polynomial: Polynomial) -> Polynomial:
    """Return the largest monic divisor, over the field below, of a nonzero polynomial over an extension."""
    ring = polynomials_over(base_of(polynomial.base_ring()))
    divisor = ring.zero()
    for coordinate in zip(*map(coordinates, polynomial.list()), strict=True):
        if any(coordinate) and (divisor := _gcd(ring(list(coordinate)), divisor)).degree() == 0:
            break
    return divisor


def _factor_below_first(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    """Return factors, perhaps repeated. Those over the field below need no division, and the others no inverse."""
    ring, divisor = polynomial.parent(), _divisor_below(polynomial)
    pieces = [(ring(f.list()), power) for f, power in _factor(divisor)]
    if divisor.degree() < polynomial.degree():
        *lower, leading = (polynomial // ring(divisor.list())).list()
        pieces.append((ring([*(c / leading for c in lower), 1]), 1))
    return [
        (f, power * own)
        for piece, power in pieces
        for f, own in (_factor_by_norm(piece) if piece.degree() > 1 else [(piece, 1)])
    ]


def _factor_with_parameters(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    """Clear the denominators and factor in all variables at once."""
    field = polynomial.base_ring()
    if (plain := over_fewest_constants([polynomial])[0]).base_ring() is field.base_ring() is QQ:
        return [(polynomial.parent()([field(c) for c in f]), power) for f, power in _factor(plain)]
    flat = PolynomialRing(field.base_ring(), [*field.variable_names(), fresh_name("Y", names_in(field))])
    variable = flat.gens()[-1]
    cleared = flat.sum(flat(c) * variable**k for k, c in enumerate(clear_denominators(polynomial.list())[0]) if c)
    with immediate(cleared.degree() > QUICK_DEGREE):
        factors = cleared.factor()
    return [
        (_monic(polynomial.parent()([field(field.ring()(c)) for c in f.polynomial(variable).list()])), power)
        for f, power in factors
        if f.degree(variable)
    ]


@dataclass(frozen=True)
class PrimitiveElement:
    """
    The generator `g = y + k a` of `K(a)[y]/(f)` over `K`.

    ``shift`` is `k`, ``minimal_polynomial`` is that of `g` over `K`, and ``old_generator`` holds
    the coefficients of `a` as a polynomial in `g`.
    """

    shift: int
    minimal_polynomial: Polynomial
    old_generator: Sequence[Scalar]


def primitive_element(squarefree: Polynomial) -> PrimitiveElement:
    """Return a primitive element for a squarefree polynomial over an extension."""
    ring, field = squarefree.parent(), squarefree.base_ring()
    base = base_of(field)
    size = squarefree.degree() * degree_over(field, base)

    def flatten(element: Polynomial) -> list[Scalar]:
        return [c for i in range(squarefree.degree()) for c in coordinates(element[i])]

    for shift in count():
        powers = [ring.one()]
        for _ in range(size):
            powers.append(tidied(powers[-1] * ring([shift * field.gen(), 1]) % squarefree))
        columns = matrices.from_rows(base, [flatten(p) for p in (*powers, ring(field.gen()))]).transpose()
        reduced, pivots = columns.echelon()
        if pivots == list(range(size)):
            relation, generator = reduced.columns([size, size + 1]).transpose().entries()
            return PrimitiveElement(shift, polynomials_over(base)([-c for c in relation] + [1]), generator)
    raise AssertionError("only finitely many shifts fail")


def _images(monic: Polynomial) -> Iterator[Polynomial]:
    """Yield a polynomial over a slow field at some points modulo primes. Its factors divide each image."""
    field = monic.base_ring()
    is_wide = is_wide_storey(field) or monic.degree() >= large_number_fields.WIDE_DEGREE
    for prime in MANY_PRIMES if is_wide else _PRIMES if has_parameters(field) else ():
        with suppress(ZeroDivisionError):
            yield reduction_of(field, GF(prime)).polynomial(monic)


def is_squarefree(monic: Polynomial) -> bool:
    """Return whether a monic polynomial has no multiple root."""
    return any(f.is_squarefree() for f in _images(monic)) or bool(_gcd(monic, monic.derivative()).is_constant())


def _factor_by_norm(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    """Factor over an extension by Trager's method of norms."""
    ring, field = polynomial.parent(), polynomial.base_ring()
    monic = _monic(polynomial)
    if large_number_fields.prove_irreducibility(_images(monic), monic.degree()):
        return [(monic, 1)]
    squarefree = _monic(polynomial // _gcd(polynomial, polynomial.derivative()))
    if squarefree.degree() == 1:
        return [(squarefree, polynomial.degree())]
    primitive = primitive_element(squarefree)
    generator = ring([primitive.shift * field.gen(), 1])
    result = []
    for norm, _ in _factor(primitive.minimal_polynomial):
        value = ring.zero()
        for c in reversed(norm.list()):
            value = tidied((value * generator + ring(field(c))) % squarefree)
        irreducible = _gcd(squarefree, value)
        result.append((irreducible, polynomial.valuation(irreducible)))
    return result


def integer_shift(first: Polynomial, second: Polynomial) -> int | None:
    """Return the integer to add to the roots of ``first`` to get those of ``second``, both monic, or ``None``."""
    degree = first.degree()
    if degree != second.degree():
        return None
    shift = as_rational((first[degree - 1] - second[degree - 1]) / degree)
    if shift is None or shift.denominator() != 1:
        return None
    return int(shift) if degree == 1 or second(second.parent().gen() + shift) == first else None


def shift_classes(
    polynomials: Sequence[Polynomial], distance: Callable[[Polynomial, Polynomial], int | None] = integer_shift
) -> list[list[tuple[int, int]]]:
    """
    Group monic irreducible polynomials whose roots differ by integers, or by another kind of ``distance``.

    Each class is a list of pairs (offset from the lowest roots of the class, index in
    ``polynomials``), by increasing offset.
    """
    classes: list[list[tuple[int, int]]] = []
    for index, polynomial in enumerate(polynomials):
        for members in classes:
            shift = distance(polynomials[members[0][1]], polynomial)
            if shift is not None:
                members.append((shift, index))
                break
        else:
            classes.append([(0, index)])
    return [[(shift - min(members)[0], index) for shift, index in sorted(members)] for members in classes]
