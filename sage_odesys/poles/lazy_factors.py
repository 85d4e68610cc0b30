"""
Factors of polynomials over the fields of :mod:`.lazy_residues`.

Some steps spare the work in the reduced field: a prime may prove irreducibility; a power of the derivative of the pole
makes most coefficients short; and short coefficients factor as rational functions. Long roots often have short
differences: those that are integers give a gcd, and the others show once the mean of the roots is removed.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import count, islice

from sage.rings.finite_rings.finite_field_constructor import GF

from ..algebra.fields import polynomials_over, tidy, wide_storeys
from ..algebra.fields.extensions import adjoin_root
from ..algebra.fields.factorization import MANY_PRIMES, factor
from ..algebra.fields.function_fields import Flattening
from ..algebra.fields.large_number_fields import prove_irreducibility
from ..algebra.fields.modular import reduction_of
from ..algebra.types import Field, Polynomial, Scalar

Factors = list[tuple[Polynomial, int]]

_LARGEST_POWER = 12
_IMAGES_FOR_EACH_DEGREE = 12
_LARGEST_SHIFT, _IMAGES_FOR_SHIFTS = 50, 3
_SPECIALISATIONS = 4


def _images(monic: Polynomial) -> Iterator[Polynomial]:
    """Yield a polynomial at the roots of the pole modulo some primes. Its factors divide each image."""
    pole = monic.base_ring().pole
    for prime in MANY_PRIMES:
        with suppress(ZeroDivisionError):
            reduction = reduction_of(pole.base_ring(), GF(prime))
            for root in reduction.roots(pole):
                sides = [[reduction.polynomial(side)(root) for side in c.sides] for c in monic.list()]
                yield reduction.target["x"]([top / bottom for top, bottom in sides])


def _is_evidently_irreducible(monic: Polynomial) -> bool:
    images = islice(_images(monic), _IMAGES_FOR_EACH_DEGREE * monic.degree())
    return monic.degree() == 1 or prove_irreducibility(images, monic.degree())


def _with_scaled_roots(monic: Polynomial, scale: Scalar) -> Polynomial:
    return monic.parent()([c * scale ** (monic.degree() - j) for j, c in enumerate(monic.list())])


def _shortening_scale(monic: Polynomial) -> Scalar:
    """Return the power of the derivative of the pole whose products with the roots have the shortest polynomial."""
    field = monic.base_ring()
    slope, modulus = field(field.pole.derivative()), field.modular_pole

    def size(c: Scalar, exponent: int) -> int:
        base, short = (slope if exponent > 0 else ~slope).image, None
        if c.image is not None and base is not None:
            short = wide_storeys.short_size(c.image * pow(base, abs(exponent), modulus) % modulus, modulus)
        return int(modulus.degree()) if short is None else short

    exponents = sorted(range(-_LARGEST_POWER, _LARGEST_POWER + 1), key=abs)
    return slope ** min(exponents, key=lambda k: sum(size(c, k * j) for j, c in enumerate(monic.list()[::-1])))


def _factors_as_functions(monic: Polynomial) -> Factors:
    """Return the factors that a polynomial has with its coefficients taken as rational functions."""
    field = monic.base_ring()
    line = field.pole.parent().fraction_field()
    flat = Flattening(line, as_constants=True)
    values = [flat.element(line(top)) / flat.element(line(bottom)) for top, bottom in (c.sides for c in monic.list())]
    found = []
    for f, power in factor(polynomials_over(flat.field)(values)):
        coefficients = [flat.function(c) for c in f.list()]
        found.append((monic.parent()([field(c.numerator()) / field(c.denominator()) for c in coefficients]), power))
    return found


def _translated(polynomial: Polynomial, shift: Scalar | int) -> Polynomial:
    return polynomial(polynomial.parent()([shift, 1]))


def _divisor_by_shift(monic: Polynomial) -> Polynomial | None:
    """Return a proper monic divisor, if two roots are equal or differ by a small integer."""

    def partner(f: Polynomial, shift: int) -> Polynomial:
        return _translated(f, shift) if shift else f.derivative()

    images = list(islice(_images(monic), _IMAGES_FOR_SHIFTS))
    for shift in range(_LARGEST_SHIFT + 1):
        if all(image.gcd(partner(image, shift)).degree() > 0 for image in images):
            divisor, remainder = monic, partner(monic, shift)
            while remainder:
                divisor, remainder = remainder, divisor % remainder
            if divisor.degree() > 0:
                return divisor.monic()
    return None


def _irreducible_factors(monic: Polynomial) -> Factors:
    if _is_evidently_irreducible(monic):
        return [(monic, 1)]
    if (divisor := _divisor_by_shift(monic)) is not None:
        return [*factors(divisor), *factors(monic // divisor)]
    if mean := -monic[monic.degree() - 1] / monic.degree():
        return [(_translated(f, -mean), power) for f, power in factors(_translated(monic, mean))]
    field = monic.base_ring()
    pieces = factor(polynomials_over(field.root.parent())([field.reduced(c) for c in monic.list()]))
    return [(monic.parent()([field.from_reduced(c) for c in f.list()]), power) for f, power in pieces]


def factors(polynomial: Polynomial) -> Factors:
    """Return monic irreducible polynomials, perhaps repeated, with the powers in which they divide ``polynomial``."""
    zeros = polynomial.valuation()
    found, rest = [(polynomial.parent().gen(), zeros)] if zeros else [], polynomial.shift(-zeros).monic()
    if rest.degree() == 0:
        return found
    if _is_evidently_irreducible(rest):
        return [*found, (rest, 1)]
    scale = _shortening_scale(rest)
    for piece, power in _factors_as_functions(_with_scaled_roots(rest, scale)):
        found += [(_with_scaled_roots(f, ~scale), power * own) for f, own in _irreducible_factors(piece)]
    return found


def _specialisations(monic: Polynomial) -> Iterator[Polynomial]:
    """Yield a polynomial, with its coefficients taken as rational functions, at some integers."""
    ring = polynomials_over(monic.base_ring().pole.base_ring())
    for point in count(2):
        with suppress(ZeroDivisionError):
            yield ring([tidy(top(point) / bottom(point)) for top, bottom in (c.sides for c in monic.list())])


def _splits(quadratic: Polynomial) -> bool:
    return bool(factor(quadratic)[0][0].degree() == 1)


def splitting_constants(irreducible: Polynomial) -> Field | None:
    """Return an extension of the constants over which a monic quadratic polynomial seems to split, or ``None``."""
    field = irreducible.base_ring()
    if irreducible.degree() != 2:
        return None
    centred = _translated(irreducible, -irreducible[1] / 2)
    short = _with_scaled_roots(centred, _shortening_scale(centred))
    first, *others = islice((f for f in _specialisations(short) if f[0]), _SPECIALISATIONS)
    if _splits(first) or not all(_splits(f.parent()([-f[0] * first[0], 0, 1])) for f in others):
        return None
    return adjoin_root(first, field.pole.base_ring(), field.variable_names())[0].target
