"""
Adjoining a root of an irreducible polynomial.

Whatever is adjoined, the result is a *simple* extension of the user's constant field, into which
that field coerces: towers are flattened at once.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from sage.arith.functions import lcm
from sage.categories.fields import Fields
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_quotient_ring import PolynomialQuotientRing_field
from sage.rings.polynomial.polynomial_quotient_ring_element import PolynomialQuotientRingElement
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.structure.factorization import Factorization
from sage.structure.unique_representation import UniqueRepresentation

from ... import storage
from ...support.interrupts import immediate
from .. import matrices
from ..matrices import Matrix
from ..matrices.kernels.denominators import Denominators, Row
from ..matrices.kernels.fraction_rows import denominators_of
from ..types import Field, Polynomial, Rational, Scalar
from . import (
    QUICK_TERMS,
    OpaqueField,
    RootNeeded,
    base_of,
    coordinates,
    degree_over,
    divide,
    fresh_name,
    from_coordinates,
    horner,
    is_number_field,
    is_parameter_field,
    is_wide_storey,
    names_in,
    polynomials_over,
    swells,
    tidy,
    wide_storeys,
)
from .factorization import factor, primitive_element
from .large_number_fields import is_wide, stalls_as_relative_field

GENERATOR_NAMES = "abcdfgh"
_TRIAL_DIVISION_BOUND = 10**4
_LARGEST_SCALE = 4000
"""Over a wide field, a modulus is made integral only if that takes a factor of at most so many bits."""
_POLISHED_DEGREE, _POLISHED_HEIGHT = 8, 2**256
"""Up to these bounds, PARI finds a smaller defining polynomial at once."""


class AlgebraicElement(PolynomialQuotientRingElement):
    """An element of an :class:`AlgebraicExtension`. Its coordinates multiply as one row, and divide by elimination."""

    _row: Row | None = None

    def _as_row(self, arithmetic: Denominators) -> Row:
        if self._row is None:
            self._row = arithmetic.row(dict(enumerate(self.lift().list())))
        return self._row

    def _mul_(self, other: AlgebraicElement) -> Scalar:
        field = self.parent()
        arithmetic, lower_degree = denominators_of(field.base_ring()), min(self.lift().degree(), other.lift().degree())
        if arithmetic is None or lower_degree < (0 if swells(field.base_ring()) else 1):
            return super()._mul_(other)
        (left, denominator), (right, divisor) = self._as_row(arithmetic), other._as_row(arithmetic)
        powers = field._powers(arithmetic)
        with immediate(max(map(arithmetic.size, [*left.values(), *right.values()])) > QUICK_TERMS):
            shifts = [({i + j: c for j, c in right.items()}, divisor) for i in left]
            product, denominator = arithmetic.combination(list(left.values()), shifts, denominator)
            row = arithmetic.combination(list(product.values()), [powers[k] for k in product], denominator)
            row = arithmetic.cancelled(*row)
            result = type(self)(
                field, field.polynomial_ring()(arithmetic.fractions(row, is_cancelled=True)), check=False
            )
        result._row = row
        return result

    def _div_(self, other: AlgebraicElement) -> Scalar:
        if not other:
            raise ZeroDivisionError(f"division by zero in {self.parent()}")
        if other.lift().degree() == 0:
            return self * self.parent()(~other.lift()[0])
        if is_wide_storey(field := self.parent()):
            return field(wide_storeys.quotient(self.lift(), other.lift(), field.modulus()))
        quotient, _ = matrices.from_rows(self.parent(), [[other, self]]).echelon()
        return quotient.columns([1]).entries()[0][0]

    def __invert__(self) -> Scalar:
        return self.parent().one()._div_(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return self.parent(), (self.list(),)


class AlgebraicExtension(UniqueRepresentation, PolynomialQuotientRing_field):
    """A quotient of a polynomial ring by an irreducible polynomial, over which polynomials can be factored."""

    Element = AlgebraicElement

    def __init__(self, base: Field, coefficients: tuple[Scalar, ...], name: str) -> None:
        # For dense polynomials over a number field, Sage would take a slow gcd of the modulus with itself.
        ring = PolynomialRing(base, name, sparse=is_number_field(base))
        PolynomialQuotientRing_field.__init__(self, ring, ring(list(coefficients)), (name,))
        self._refine_category_(Fields())
        self._power_rows: list[Row] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return storage.stored("extension", 1, self.base_ring(), tuple(self.modulus().list()), self.variable_name())

    def _repr_(self) -> str:
        return f"Extension in {self.gen()} with defining polynomial {self.modulus()} of {self.base_ring()}"

    def is_field(self, proof: bool = True) -> bool:
        return True

    def _powers(self, arithmetic: Denominators) -> list[Row]:
        """Return the coordinates of the powers of the generator that a product can hold."""
        if not self._power_rows:
            modulus = self.modulus()
            remainders = [modulus.parent().one()]
            for _ in range(2 * modulus.degree() - 2):
                remainders.append(divide(remainders[-1].shift(1), modulus)[1])
            self._power_rows = [arithmetic.row(dict(enumerate(remainder.list()))) for remainder in remainders]
        return self._power_rows

    def _factor_univariate_polynomial(self, polynomial: Polynomial) -> Factorization:
        return Factorization(factor(polynomial), unit=polynomial.leading_coefficient(), sort=False)


storage.reader("extension", 1)(AlgebraicExtension)


@dataclass(frozen=True)
class Embedding:
    """
    The inclusion of ``source`` in ``target``.

    Without ``generator_image``, the target is the source or a simple extension of it. With it,
    both are simple extensions of one field.
    """

    source: Field
    target: Field
    generator_image: Scalar | None = None

    def __call__(self, value: Scalar) -> Scalar:
        if self.generator_image is None:
            return self.target(self.source(value))
        return tidy(horner(coordinates(self.source(value)), self.generator_image))

    def matrix(self, matrix: Matrix) -> Matrix:
        """Return the image of a matrix."""
        if self.source is self.target:
            return matrix
        base = base_of(self.target)
        slices = [matrices.zero(base, matrix.nrows, matrix.ncols)] * degree_over(self.target, base)
        if self.generator_image is None:
            return matrices.from_slices(self.target, [matrix, *slices[1:]])
        power = self.target.one()
        for piece in matrices.slices_of(matrix):
            if piece:
                slices = [s + piece.scale(c) if c else s for s, c in zip(slices, coordinates(power), strict=True)]
            power *= self.generator_image
        return matrices.from_slices(self.target, slices)


def power_part(value: Rational, exponent: int) -> Rational:
    """Return a rational `r` such that ``value / r^exponent`` is an integer free of evident powers."""
    root = 1 / QQ(value.denominator())
    for base, power in ZZ(value / root**exponent).factor(limit=_TRIAL_DIVISION_BOUND):
        primitive, repetitions = base.perfect_power()
        root *= primitive ** (power * repetitions // exponent)
    return root


def _square_part(value: Scalar) -> Scalar:
    """Return `r` such that ``value / r^2`` is simpler than ``value``, where that is cheap."""
    field = value.parent()
    if field is QQ:
        return power_part(QQ(value), 2)
    if not is_parameter_field(field) or field.base_ring() is not QQ:
        return field.one()
    cleared = value.numerator() * value.denominator()
    root = 1 / field(value.denominator())
    for base, power in cleared.factor():
        root *= base ** (power // 2)
    return root * power_part(QQ(tidy(value / root**2).numerator().coefficients()[-1]), 2)


def simple_extension(modulus: Polynomial, name: str) -> Field:
    """Return the field generated by a root, called ``name``, of a monic irreducible polynomial."""
    base = modulus.base_ring()
    if base is QQ or (is_number_field(base) and not stalls_as_relative_field(modulus)):
        return base.extension(base[name](modulus.list()), name, check=False)
    return AlgebraicExtension(base, tuple(tidy(c) for c in modulus.list()), name)


def generic_root(irreducible: Polynomial, reserved: Iterable[str] = ()) -> Scalar:
    """Return the generator of the field that a monic irreducible polynomial defines, under an unused name."""
    name = fresh_name(GENERATOR_NAMES, [*reserved, *names_in(irreducible.base_ring())])
    return simple_extension(irreducible, name).gen()


def _root_field(modulus: Polynomial, name: str, polish: bool) -> tuple[Field, Scalar]:
    """Return a field with a plain defining polynomial, and the root of ``modulus`` that generates it."""
    ring, base, degree = modulus.parent(), modulus.base_ring(), modulus.degree()
    variable = ring.gen()
    root = variable
    if degree == 2:
        centre = -modulus[1] / 2
        radicand = centre**2 - modulus[0]
        scale = _square_part(radicand)
        modulus, root = ring([-radicand / scale**2, 0, 1]), ring([centre, scale])
    scale = lcm([c.denominator() for c in modulus.list()]) if is_number_field(base) else ZZ.one()
    if scale != 1 and not (is_wide(base) and scale.nbits() > _LARGEST_SCALE):
        modulus, root = modulus(variable / scale).monic(), root(variable / scale)
    is_small = base is QQ and 2 < degree <= _POLISHED_DEGREE and max(c.height() for c in modulus) < _POLISHED_HEIGHT
    if polish and is_small and root != variable:
        polished, old = modulus._pari_with_name("x").polredbest(1)
        modulus, root = ring(list(polished.Vecrev())), root(ring(list(old.lift().Vecrev())))
    field = simple_extension(modulus, name)
    return field, from_coordinates(field, (root % modulus).padded_list(degree))


def adjoin_root(
    irreducible: Polynomial, constants: Field, reserved: Iterable[str] = (), polish: bool = True
) -> tuple[Embedding, Scalar]:
    """
    Adjoin a root of a monic irreducible polynomial to its field of coefficients.

    INPUT:

    - ``irreducible`` -- a polynomial over ``constants`` or over a simple extension of it
    - ``constants`` -- the field of which the result is a simple extension
    - ``reserved`` -- names that the new generator must not take
    - ``polish`` -- whether to look for a smaller defining polynomial than a scaled ``irreducible``

    OUTPUT: the embedding into the new field, and the root

    EXAMPLES::

        sage: from sage_odesys.algebra.fields.extensions import adjoin_root
        sage: K.<r> = QuadraticField(2)
        sage: embed, root = adjoin_root(polygen(K)^2 - r, QQ)
        sage: embed.target.degree(), root^2 == embed(r)
        (4, True)
    """
    field = irreducible.base_ring()
    if irreducible.degree() == 1:
        return Embedding(field, field), -irreducible[0]
    if isinstance(field, OpaqueField):
        raise RootNeeded(irreducible)
    name = fresh_name(GENERATOR_NAMES, [*names_in(constants), *reserved])
    if field is constants:
        target, root = _root_field(polynomials_over(field)(irreducible.list()), name, polish)
        return Embedding(field, target), root
    primitive = primitive_element(irreducible)
    target, generator = _root_field(primitive.minimal_polynomial, name, polish)
    image = horner(primitive.old_generator, generator)
    return Embedding(field, target, tidy(image)), tidy(generator - primitive.shift * image)


def adjoin_plain_root(irreducible: Polynomial, constants: Field, reserved: Iterable[str]) -> tuple[Embedding, Scalar]:
    """Return the result of :func:`adjoin_root` without its search for a small defining polynomial."""
    return adjoin_root(irreducible, constants, reserved, polish=False)


def composed(first: Embedding, second: Embedding, constants: Field) -> Embedding:
    """Return the composition of two embeddings between ``constants`` and its simple extensions."""
    if second.source is second.target:
        return first
    if first.source is constants:
        return Embedding(constants, second.target)
    return Embedding(first.source, second.target, second(first(first.source.gen())))
