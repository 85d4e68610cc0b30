"""
Number fields of high degree, such as the residue field of a pole of degree 40.

Sage inverts and factors there as if the result were as large as its worst-case bound, which takes minutes. The methods
here cost what the actual result costs.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice

from sage.arith.functions import lcm
from sage.arith.misc import primes
from sage.libs.pari import pari
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.rational_field import QQ

from ...support import interrupts
from ...support.interrupts import immediate
from ..types import Field, Polynomial, Rational, Scalar

HIGH_DEGREE, WIDE_DEGREE = 9, 17
_TINY_HEIGHT, _SMALL_HEIGHT = 2**8, 2**64
_PRIMES, _TRIALS = range(1000, 1400), 20


@lru_cache(maxsize=256)
def _suits(modulus: Polynomial) -> bool:
    is_plain = modulus.is_monic() and modulus.denominator() == 1
    return bool(is_plain and (modulus.degree() >= WIDE_DEGREE or max(c.height() for c in modulus) > _SMALL_HEIGHT))


def has_high_degree(field: Field) -> bool:
    """Return whether the functions here apply to ``field``, and are faster than Sage's."""
    is_absolute = isinstance(field, NumberField) and field.is_absolute()
    return is_absolute and field.degree() >= HIGH_DEGREE and _suits(field.polynomial())


def is_wide(field: Field) -> bool:
    """Return whether ``field`` also has so many coordinates that a matrix is better held by its entries."""
    return has_high_degree(field) and field.degree() >= WIDE_DEGREE


def stalls_as_relative_field(modulus: Polynomial) -> bool:
    """Return whether Sage may take minutes to extend a number field: it factors a discriminant, and takes a norm."""
    base = modulus.base_ring()
    if not (is_wide(base) or (base.is_absolute() and modulus.degree() >= WIDE_DEGREE)):
        return False
    if max(value.height() for c in (*modulus, base.polynomial()) for value in c.list()) > _TINY_HEIGHT:
        return True
    return any(f > _SMALL_HEIGHT**2 for f, _ in ZZ(base.polynomial().discriminant().numerator()).factor(limit=10**4))


def _from_pari(field: Field, value: Scalar) -> Scalar:
    coefficients = [QQ(c) for c in value.lift().Vecrev()]
    return field._element_class(field, field.polynomial_ring()(coefficients))


def _to_pari(value: Scalar) -> Scalar:
    return value.polynomial()._pari_with_name("y").Mod(value.parent().polynomial()._pari_with_name("y"))


@lru_cache(maxsize=32)
def rational_inverse(modulus: Polynomial, polynomial: Polynomial) -> Polynomial:
    """Return the inverse of a polynomial over ``QQ`` modulo a coprime one."""
    with immediate():
        result = 1 / polynomial._pari_with_name("y").Mod(modulus._pari_with_name("y"))
    return polynomial.parent()([QQ(c) for c in result.lift().Vecrev()])


def inverse(value: Scalar) -> Scalar:
    """Return the inverse by PARI's modular method. An elimination often asks for the same one again, up to a factor."""
    if value.is_rational():
        return value.parent()(~QQ(value))
    field, polynomial = value.parent(), value.polynomial()
    scale = ~polynomial.leading_coefficient()
    return field._element_class(field, rational_inverse(field.polynomial(), polynomial * scale) * scale)


def rational_divisor(coefficients: Iterable[Sequence[Rational]]) -> Polynomial:
    """Return the largest divisor over ``QQ`` of a nonzero polynomial, given the coordinates of its coefficients."""
    ring = QQ["y"]
    divisor = ring.zero()
    for coordinate in zip(*coefficients, strict=True):
        if (divisor := divisor.gcd(ring(list(coordinate)))).is_one():
            break
    return divisor.monic()


def characteristic_coefficients(rows: Sequence[Sequence[Polynomial]], modulus: Polynomial) -> list[Polynomial]:
    """
    Return, lowest first, the coefficients of the characteristic polynomial of a matrix modulo a monic polynomial.

    The method of Faddeev and LeVerrier divides by integers only, and ends after as many products as the rank is.
    """
    ring, size = modulus.parent(), len(rows)
    coefficients, current = [ring.one()], [list(row) for row in rows]
    for k in range(1, size + 1):
        interrupts.check()
        coefficients.append(-ring.sum(current[i][i] for i in range(size)) / k)
        for i in range(size):
            current[i][i] += coefficients[k]
        if k < size:
            columns = list(zip(*current, strict=True))
            current = [
                [ring.sum(a * b for a, b in zip(row, c, strict=True) if a and b) for c in columns] for row in rows
            ]
        if k == size or all(not f % modulus for row in current for f in row):
            break
    return [ring.zero()] * (size + 1 - len(coefficients)) + [c % modulus for c in reversed(coefficients)]


def charpoly(rows: Sequence[Sequence[Scalar]], ring: Field) -> Polynomial:
    """Return the characteristic polynomial of a matrix, in ``ring``."""
    field = ring.base_ring()
    modulus = field.polynomial()
    coefficients = characteristic_coefficients([[modulus.parent()(c.list()) for c in row] for row in rows], modulus)
    return ring([field._element_class(field, c) for c in coefficients])


def prove_irreducibility(images: Iterable[Polynomial], degree: int) -> bool:
    """Return whether the factors of some images modulo primes leave no possible degree for a proper factor."""
    possible = set(range(1, degree))
    for image in images:
        sums = {0}
        for f, power in image.factor():
            sums = {total + k * int(f.degree()) for total in sums for k in range(power + 1)}
        if not (possible := possible & sums):
            return True
    return False


def _images(polynomial: Polynomial) -> Iterator[Polynomial]:
    """Yield a polynomial modulo some primes of degree one that keep its degree."""
    values = [polynomial.base_ring().polynomial(), *(c.polynomial() for c in polynomial)]
    fractions = [(f.numerator(), f.denominator()) for f in values]
    for prime in primes(_PRIMES.start, _PRIMES.stop):
        if any(denominator % prime == 0 for _, denominator in fractions):
            continue
        ring = GF(prime)["y"]
        modulus, *coefficients = (ring([c % prime for c in f.list()]) / ring.base_ring()(d) for f, d in fractions)
        for root in (root for root, power in modulus.roots() if power == 1):
            if (image := ring([c(root) for c in coefficients])).degree() == polynomial.degree():
                yield image


def _monic(polynomial: Polynomial) -> Polynomial:
    return polynomial if polynomial.is_monic() else polynomial * inverse(polynomial.leading_coefficient())


def _reconstructed(field: Field, residue: Scalar, modulus: Scalar) -> Scalar | None:
    """Return the element with a given image modulo an integer, if that is large enough to tell."""
    denominator, coordinates = ZZ.one(), []
    for c in residue.liftall().Vecrev():
        try:
            value = (ZZ(c) * denominator).rational_reconstruction(modulus)
        except ArithmeticError:
            return None
        coordinates.append(value / denominator)
        if ((denominator := denominator * value.denominator()) ** 2).nbits() > modulus.nbits():
            return None
    return field._element_class(field, field.polynomial_ring()(coordinates))


def _lifted_root(polynomial: Polynomial) -> Scalar | None:
    """Return a root of moderate height, by Newton's method from a prime that stays prime in the field; or ``None``."""
    field, coefficients = polynomial.base_ring(), [c.polynomial() for c in polynomial.list()]
    modulus = field.polynomial()
    scale = lcm(f.denominator() for f in (modulus, *coefficients))
    inert = (
        p for p in primes(_PRIMES.start, 3 * _PRIMES.stop) if scale % p and modulus.change_ring(GF(p)).is_irreducible()
    )
    if (prime := next(inert, None)) is None:
        return None
    lifts = [f._pari_with_name("y") for f in (modulus, *coefficients)]
    most_bits = 8 * max(c.height().nbits() for f in (modulus, *coefficients) for c in f.list()) + 64 * field.degree()

    def image(power: Scalar) -> Scalar:
        one = pari(1).Mod(power)
        return pari([(f * one).Mod(lifts[0] * one) for f in lifts[1:]]).Polrev("x")

    linear = [f for f, power in zip(*image(prime).factor(), strict=True) if f.poldegree() == 1 and power == 1]
    for f in linear:
        power, root = prime, -f[0] / f[1]
        slope = 1 / image(prime).deriv().subst("x", root)
        while power.nbits() < most_bits:
            interrupts.check()
            power *= power
            g, root, slope = image(power), root.liftall(), slope.liftall()
            root = (g.pollead() ** 0) * root - g.subst("x", root) * slope
            slope *= 2 - g.deriv().subst("x", root) * slope
            if (value := _reconstructed(field, root, power)) is not None and not polynomial(value):
                return value
    return None


def _searched_factors(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    if polynomial.degree() == 1 or prove_irreducibility(islice(_images(polynomial), _TRIALS), polynomial.degree()):
        return [(_monic(polynomial), 1)]
    ring, field, degree = polynomial.parent(), polynomial.base_ring(), polynomial.degree()
    polynomial = _monic(polynomial)
    mean = -polynomial[degree - 1] / degree
    if (root := _lifted_root(polynomial) if polynomial(mean) else mean) is not None:
        return [(ring([-root, 1]), 1), *_searched_factors(polynomial // ring([-root, 1]))]
    with immediate():
        terms = pari([_to_pari(c) for c in polynomial.list()]).Polrev("x")
        factors, powers = field.polynomial()._pari_with_name("y").nffactor(terms)
    return [
        (_monic(ring([_from_pari(field, c) for c in f.Vecrev()])), int(power))
        for f, power in zip(factors, powers, strict=True)
    ]


def factors(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    """Return monic irreducible polynomials, perhaps repeated, with the powers in which they divide ``polynomial``."""
    ring, divisor = polynomial.parent(), rational_divisor(c.list() for c in polynomial.list())
    pieces = [(ring(f.monic().list()), power) for f, power in divisor.factor()]
    if divisor.degree() < polynomial.degree():
        pieces.append((polynomial // ring(divisor.list()), 1))
    return [(f, power * own) for piece, power in pieces for f, own in _searched_factors(piece)]
