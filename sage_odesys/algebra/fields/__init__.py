"""
One view of all constant fields.

A constant field is a tower of simple algebraic extensions over a *ground field*, which is ``QQ``
or a field of rational functions in parameters. Sage has a different class, with different method
names, for each kind of storey; the functions here hide that.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain, count
from typing import Any

from sage.rings.fraction_field import FractionField_generic
from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.function_field.function_field import FunctionField
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.polynomial.polynomial_quotient_ring import PolynomialQuotientRing_generic
from sage.rings.polynomial.polynomial_quotient_ring_element import PolynomialQuotientRingElement
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ...support.interrupts import immediate
from ..types import Field, Polynomial, Rational, Scalar
from . import large_number_fields

_RATIONAL_POLYNOMIALS = PolynomialRing(QQ, "y")

QUICK_DEGREE = 24
"""Up to this degree over ``QQ``, a single operation on a polynomial is too quick to need interrupting."""
QUICK_TERMS = 200
"""The same bound for the number of terms of a polynomial in the parameters."""


class OpaqueField:
    """The base of a working field that does not show its storeys, and so answers some questions by itself."""

    def as_rational(self, value: Any) -> Rational | None:
        """Return :func:`as_rational`."""
        raise NotImplementedError

    def factors(self, polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
        """Return monic irreducible polynomials, perhaps repeated, with the powers in which they divide one."""
        raise NotImplementedError


class RootNeeded(Exception):
    """An :class:`OpaqueField` has no extensions: the work has to start anew in an ordinary field."""

    def __init__(self, irreducible: Polynomial) -> None:
        super().__init__(irreducible)
        self.irreducible = irreducible


def is_number_field(field: Field) -> bool:
    """Return whether ``field`` is ``QQ`` or one of Sage's number fields."""
    return isinstance(field, NumberField)


def is_parameter_field(field: Field) -> bool:
    """Return whether ``field`` is the fraction field of a polynomial ring."""
    return isinstance(field, FractionField_generic)


def is_extension(field: Field) -> bool:
    """Return whether ``field`` is presented as a simple algebraic extension of another field."""
    if isinstance(field, FunctionField):
        return field.base_field() is not field
    return field is not QQ and isinstance(field, (NumberField, PolynomialQuotientRing_generic))


def is_storey(field: Field) -> bool:
    """Return whether ``field`` is an extension of a field other than ``QQ``; Sage is slow on fractions over these."""
    return is_extension(field) and base_of(field) is not QQ


def is_wide_storey(field: Field) -> bool:
    """Return whether ``field`` is a storey of so high a degree that :mod:`.wide_storeys` should divide in it."""
    if isinstance(field, PolynomialQuotientRing_generic):
        return bool(field.degree() >= large_number_fields.WIDE_DEGREE)
    return is_number_field(field) and is_storey(field) and field.relative_degree() >= large_number_fields.WIDE_DEGREE


def base_of(field: Field) -> Field:
    """Return the field below the extension ``field``."""
    return field.base_ring() if isinstance(field, PolynomialQuotientRing_generic) else field.base_field()


def modulus_of(field: Field) -> Polynomial:
    """Return the minimal polynomial of the generator of an extension over the field below."""
    if isinstance(field, PolynomialQuotientRing_generic):
        return field.modulus().monic()
    return (field.relative_polynomial() if is_number_field(field) else field.polynomial()).monic()


def defining_polynomial(field: Field) -> Polynomial:
    """Return the minimal polynomial of the generator of an extension, written in that generator."""
    return modulus_of(field).change_variable_name(field.variable_names()[0])


def degree_over(field: Field, base: Field) -> int:
    """Return the degree of ``field``, which is ``base`` or a simple extension of it."""
    return 1 if field is base else int(modulus_of(field).degree())


def coordinates(value: Scalar) -> list[Scalar]:
    """Return the coefficients of an element of an extension in the power basis."""
    return list(value.list())


def from_coordinates(field: Field, values: Sequence[Scalar]) -> Scalar:
    """Return the element of an extension with the given coefficients in the power basis."""
    if is_number_field(field) and field.is_absolute():
        return field._element_class(field, _RATIONAL_POLYNOMIALS(list(values)))
    if isinstance(field, PolynomialQuotientRing_generic):
        return field.element_class(field, field.polynomial_ring()(list(values)), check=False)
    return field(list(values))


def ground_of(field: Field) -> Field:
    """Return the field at the bottom of the tower."""
    while is_extension(field):
        field = base_of(field)
    return field


def has_parameters(field: Field) -> bool:
    """Return whether ``field`` is transcendental over ``QQ``."""
    return ground_of(field) is not QQ


def is_embedded(field: Field) -> bool:
    """Return whether the elements of a number field are definite complex numbers."""
    return field is QQ or (is_number_field(field) and field.is_absolute() and field.coerce_embedding() is not None)


def find_in(field: Field, value: Scalar) -> Scalar | None:
    """Return the element of a number field that is equal to one of ``QQbar``, or ``None``."""
    polynomial = value.minpoly()
    roots = polynomial.roots(field, multiplicities=False) if polynomial.degree() == 1 or is_embedded(field) else []
    return next((root for root in roots if polynomial.degree() == 1 or QQbar(root) == value), None)


def embeds(source: Any, target: Field) -> bool:
    """
    Return whether ``source`` coerces into ``target``. Sage alone says so of every number field and every
    fraction field.
    """
    if is_number_field(source):
        while not is_number_field(target):
            target = base_of(target) if is_extension(target) else target.base_ring()
        if source is not QQ and is_embedded(source) and not target.has_coerce_map_from(source):
            # Sage does not relate embeddings into different models of the complex numbers.
            return find_in(target, QQbar(source.gen())) is not None
    return bool(target.has_coerce_map_from(source))


def as_rational(value: Scalar) -> Rational | None:
    """Return ``value`` as a rational number, or ``None`` if it is not one."""
    field = value.parent()
    if field is QQ:
        return QQ(value)
    if isinstance(field, OpaqueField):
        return field.as_rational(value)
    if is_extension(field):
        constant, *rest = coordinates(value)
        return None if any(rest) else as_rational(constant)
    numerator, denominator = value.numerator(), value.denominator()
    if not (numerator.is_constant() and denominator.is_constant()):
        return None
    return as_rational(numerator.constant_coefficient() / denominator.constant_coefficient())


def swells(field: Field) -> bool:
    """Return whether Sage leaves common constants in the fractions of ``field``."""
    return is_parameter_field(field) and field.ngens() > 1


def equal(first: Scalar, second: Scalar) -> bool:
    """Return whether two elements of one field are equal. Sage would multiply large fractions out to compare them."""
    field = first.parent()
    if first is second or is_number_field(field):
        return first is second or bool(first == second)
    if is_extension(field):
        return all(map(equal, coordinates(first), coordinates(second)))
    return bool(
        (first.numerator() == second.numerator() and first.denominator() == second.denominator()) or first == second
    )


def normal_fraction(field: Field, numerator: Polynomial, denominator: Polynomial) -> Scalar:
    """Return the quotient of coprime polynomials, the second monic. Sage's constructor would scale both again."""
    value = field._element_class.__new__(field._element_class)
    FractionFieldElement.__init__(value, field, numerator, denominator, False, False)
    return value


def tidy(value: Scalar) -> Scalar:
    """
    Return ``value`` with monic denominators.

    EXAMPLES::

        sage: from sage_odesys.algebra.fields import tidy
        sage: a, b = QQ['a,b'].fraction_field().gens()
        sage: tidy((2*a) / (4*b))
        1/2*a/b
    """
    field = value.parent()
    if isinstance(field, PolynomialQuotientRing_generic):
        return field([tidy(c) for c in value.list()])
    if not swells(field):
        return value
    leading = value.denominator().lc()
    if leading == 1:
        return value
    top, bottom = value.numerator() / leading, value.denominator() / leading
    return normal_fraction(field, top, bottom)


def tidied(polynomial: Polynomial) -> Polynomial:
    """Return ``polynomial`` without the common constants that Sage leaves in fractions of several parameters."""
    ring = polynomial.parent()
    return ring([tidy(c) for c in polynomial.list()]) if swells(ground_of(ring.base_ring())) else polynomial


def is_large(value: Scalar) -> bool:
    """Return whether one operation on ``value`` may take so long that an interrupt should not wait for it."""
    field = value.parent()
    if is_parameter_field(field):
        return bool(value.numerator().number_of_terms() > QUICK_TERMS)
    if is_number_field(field):
        return bool(field.absolute_degree() > QUICK_DEGREE)
    return not isinstance(field, OpaqueField) and any(map(is_large, coordinates(value)))


def _rational_inverse(f: Polynomial, modulus: Polynomial) -> Polynomial:
    """Return the inverse without reducing ``f`` first, which would swell its coefficients."""
    divisor, cofactor, _ = f.xgcd(modulus)
    if not divisor.is_one():
        raise ZeroDivisionError(f"{f} is not invertible modulo {modulus}")
    return cofactor


def inverse_modulo(f: Polynomial, modulus: Polynomial) -> Polynomial:
    """
    Return the inverse of a polynomial modulo a coprime one, by Euclid's algorithm.

    With parameters, Sage's ``inverse_mod`` calls Singular's ``lift``, which an interrupt cannot stop and may crash.
    """
    ring = modulus.parent()
    if is_number_field(ring.base_ring()):
        with immediate(modulus.degree() * degree_over(ring.base_ring(), QQ) > QUICK_DEGREE):
            return _rational_inverse(f, modulus) if ring.base_ring() is QQ else f.inverse_mod(modulus)
    previous, current = (modulus, ring.zero()), (f, ring.one())
    while current[0]:
        scale = inverse(current[0].leading_coefficient())
        with immediate(is_large(scale)):
            remainder, cofactor = (tidied(g * scale) for g in current)
        if remainder.degree() == 0:
            return cofactor
        with immediate(is_large(remainder[0])):
            quotient, rest = divide(previous[0], remainder)
            previous, current = (remainder, cofactor), (rest, previous[1] - quotient * cofactor)
    raise ZeroDivisionError(f"{f} is not invertible modulo {modulus}")


def inverse(value: Scalar) -> Scalar:
    """Return the inverse of a nonzero element; in one of Sage's own quotient rings, through :func:`inverse_modulo`."""
    field = value.parent()
    if field is QQ:
        return ~value
    if large_number_fields.has_high_degree(field):
        return large_number_fields.inverse(value)
    if getattr(type(value), "__invert__", None) is PolynomialQuotientRingElement.__invert__:
        return field(inverse_modulo(value.lift(), modulus_of(field)))
    with immediate(is_number_field(field) and is_large(value)):
        return ~value


def power(value: Scalar, exponent: int) -> Scalar:
    """Return a power, through :func:`inverse` if it is negative."""
    return value**exponent if exponent >= 0 else inverse(value) ** -exponent


def divide(dividend: Polynomial, divisor: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Return the quotient and the remainder by a monic polynomial; no step lets common constants pile up."""
    ring, degree = dividend.parent(), divisor.degree()
    if not is_parameter_field(ring.base_ring()):
        quotient, remainder = dividend.quo_rem(divisor)
        return quotient, remainder
    values, lower = dividend.list(), [(j, c) for j, c in enumerate(divisor.list()[:-1]) if c]
    for k in reversed(range(len(values) - degree)):
        for j, c in lower:
            values[k + j] = tidy(values[k + j] - c * values[k + degree])
    return ring(values[degree:]), ring(values[:degree])


def common_denominator(ring: Field, fractions: Iterable[Scalar]) -> Polynomial:
    """Return the least common denominator of some fractions of the polynomials ``ring``."""
    result = ring.one()
    for fraction in fractions:
        denominator = fraction.denominator()
        if not (denominator.is_constant() or denominator == result):
            result = denominator if result.is_one() else _multiple(result, denominator)
    return result


def _multiple(first: Polynomial, second: Polynomial) -> Polynomial:
    """Return the least common multiple. A division is much cheaper than a gcd, and often enough."""
    return first if second.divides(first) else first.lcm(second)


def clear_denominators(fractions: Sequence[Scalar]) -> tuple[list[Polynomial], Polynomial]:
    """Return the numerators of some fractions, at least one, over their least common denominator, and that."""
    common = common_denominator(fractions[0].parent().ring(), fractions)
    numerators = [
        f.numerator() if f.denominator() == common else f.numerator() * (common // f.denominator()) for f in fractions
    ]
    return numerators, common


def horner(coefficients: Sequence[Scalar], point: Scalar) -> Scalar:
    """Return the value at ``point`` of the polynomial with the given coefficients, lowest first."""
    field = point.parent()
    result = field.zero()
    for c in reversed(coefficients):
        result = result * point + field(c)
    return result


def over_fewest_constants(polynomials: list[Polynomial]) -> list[Polynomial]:
    """
    Return polynomials of one ring over its number field if they are free of the parameters, and over ``QQ``
    if they can.
    """
    ring = polynomials[0].parent()
    field = ring.base_ring()
    if is_parameter_field(field):
        if not all(c.numerator().is_constant() and c.denominator().is_constant() for f in polynomials for c in f):
            return polynomials
        lists = [
            [c.numerator().constant_coefficient() / c.denominator().constant_coefficient() for c in f]
            for f in polynomials
        ]
        return over_fewest_constants([*map(ring.change_ring(field.base_ring()), lists)])
    if field is QQ or any(as_rational(c) is None for f in polynomials for c in f):
        return polynomials
    return [ring.change_ring(QQ)([as_rational(c) for c in f]) for f in polynomials]


def names_in(field: Field) -> list[str]:
    """Return the names of all generators and parameters of ``field``."""
    if field is QQ:
        return []
    if is_extension(field):
        return [field.variable_names()[0], *names_in(base_of(field))]
    below = field.constant_base_field() if isinstance(field, FunctionField) else field.base_ring()
    return [*field.variable_names(), *names_in(below)]


def fresh_name(candidates: Sequence[str], taken: Iterable[str]) -> str:
    """Return the first of the letters or words ``candidates`` that is not taken, or else a numbered one."""
    used = set(taken)
    numbered = (f"{candidates[0]}{i}" for i in count(1))
    return next(name for name in chain(candidates, numbered) if name not in used)


def polynomials_over(field: Field, candidates: str = "XYZ") -> Field:
    """Return a univariate polynomial ring over ``field`` whose variable hides no name of it."""
    return PolynomialRing(field, fresh_name(candidates, names_in(field)))
