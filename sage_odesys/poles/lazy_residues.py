r"""
The residue field `K[x]/(f)` of a pole of high degree, with elements that are not reduced modulo `f`.

A remainder or an inverse is as many times larger than the element as the degree of `f` is. So an element is held as a
rational function of `x`, beside its image modulo `f` and a prime. A nonzero image proves that the element is not zero.
An image that is a short fraction suggests a smaller rational function, which one division proves.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from math import factorial
from typing import Any

from sage.misc.fast_methods import WithEqualityById
from sage.rings.ring import Field as SageField
from sage.structure.element import FieldElement
from sage.structure.richcmp import op_EQ, op_NE

from ..algebra.fields import (
    OpaqueField,
    as_rational,
    divide,
    from_coordinates,
    functions,
    horner,
    inverse,
    is_storey,
    tidied,
    wide_storeys,
)
from ..algebra.fields.extensions import adjoin_plain_root
from ..algebra.fields.function_fields import Flattening
from ..algebra.types import Polynomial, Rational, Scalar
from . import lazy_factors


class LazyResidue(FieldElement):
    """
    A quotient whose ``bottom`` the pole does not divide, and whose ``top`` it divides only if that is zero.

    The ``image`` is ``None`` where the prime is unlucky.
    """

    def __init__(self, field: LazyResidues, top: Polynomial, bottom: Polynomial, image: Polynomial | None) -> None:
        FieldElement.__init__(self, field)
        self.top, self.bottom, self.image = top, bottom, image

    def _repr_(self) -> str:
        return f"({self.top})/({self.bottom})"

    def __bool__(self) -> bool:
        return bool(self.top)

    def is_one(self) -> bool:
        return bool(self == self.parent().one())

    def _richcmp_(self, other: LazyResidue, op: int) -> Any:
        if op not in (op_EQ, op_NE):
            return NotImplemented
        may_be_equal = self.image is None or other.image is None or self.image == other.image
        is_same = self.top == other.top and self.bottom == other.bottom
        return (is_same or (may_be_equal and not self - other)) == (op == op_EQ)

    def _neg_(self) -> LazyResidue:
        return LazyResidue(self.parent(), -self.top, self.bottom, None if self.image is None else -self.image)

    def _add_(self, other: LazyResidue) -> LazyResidue:
        if not (self and other):
            return self or other
        image = None if self.image is None or other.image is None else self.image + other.image
        field: LazyResidues = self.parent()
        if self.bottom == other.bottom:
            return field.quotient(self.top + other.top, self.bottom, image)
        mine, theirs = field.coprime(self.bottom, other.bottom)
        return field.quotient(self.top * theirs + other.top * mine, self.bottom * theirs, image)

    def _sub_(self, other: LazyResidue) -> LazyResidue:
        return self._add_(other._neg_())

    def _mul_(self, other: LazyResidue) -> LazyResidue:
        if not self or other.top == other.bottom:
            return self
        if not other or self.top == self.bottom:
            return other
        field: LazyResidues = self.parent()
        image = None if self.image is None or other.image is None else self.image * other.image % field.modular_pole
        (a, d), (c, b) = field.coprime(self.top, other.bottom), field.coprime(other.top, self.bottom)
        return field.quotient(a * c, b * d, image, is_coprime=True)

    def __invert__(self) -> LazyResidue:
        if not self:
            raise ZeroDivisionError("division by zero in a residue field")
        return LazyResidue(self.parent(), self.bottom, self.top, self.parent().inverse_image(self.image))

    def _div_(self, other: LazyResidue) -> LazyResidue:
        return self._mul_(~other)

    @cached_property
    def sides(self) -> tuple[Polynomial, Polynomial]:
        """The numerator and the denominator as polynomials over `K`."""
        return self.parent().unflattened(self.top), self.parent().unflattened(self.bottom)

    def lift(self) -> Polynomial:
        """Return the polynomial of the least degree with this value."""
        return wide_storeys.quotient(*self.sides, self.parent().pole)


class LazyResidues(WithEqualityById, OpaqueField, SageField):
    """The polynomials modulo a monic irreducible ``pole``."""

    Element = LazyResidue

    def __init__(self, pole: Polynomial) -> None:
        self.pole, self._constants = pole, pole.base_ring()
        SageField.__init__(self, self._constants, pole.parent().variable_names(), normalize=False)
        self._flattening = Flattening(pole.parent().fraction_field())
        self._flat_pole = self._flat(pole)[0]
        self._reduction, self.modular_pole = wide_storeys.lucky(lambda image: image.polynomial(pole), self._constants)
        self._powers: dict[tuple[int, int], LazyResidue] = {}
        self._guesses: dict[Polynomial, tuple[Polynomial, Polynomial]] = {}

    def _repr_(self) -> str:
        return f"Residue field of a pole of degree {self.pole.degree()}"

    def _coerce_map_from_(self, source: Any) -> bool:
        return bool(self._constants.has_coerce_map_from(source))

    def _element_constructor_(self, value: Any) -> LazyResidue:
        polynomial, image = self.pole.parent()(value), None
        with suppress(ZeroDivisionError):
            image = self._reduction.polynomial(polynomial) % self.modular_pole
        return self.quotient(*self._flat(polynomial), image, is_coprime=True)

    def _flat(self, polynomial: Polynomial) -> tuple[Polynomial, Polynomial]:
        value = self._flattening.element(functions.fraction(polynomial, polynomial.parent().one()))
        return value.numerator(), value.denominator()

    def unflattened(self, polynomial: Polynomial) -> Polynomial:
        """Return the ``top`` or the ``bottom`` of an element as a polynomial over `K`."""
        if polynomial.parent() is self.pole.parent():
            return polynomial
        return self._flattening.function(self._flattening.field(polynomial)).numerator()

    def coprime(self, first: Polynomial, second: Polynomial) -> tuple[Polynomial, Polynomial]:
        """Return two polynomials without their common factor. Over a storey, a gcd costs more than it saves."""
        if first == second:
            return first.parent().one(), first.parent().one()
        if first.is_constant() or second.is_constant() or is_storey(self._constants):
            return first, second
        common = first.gcd(second)
        return (first, second) if common.is_constant() else (first // common, second // common)

    def inverse_image(self, image: Polynomial | None) -> Polynomial | None:
        """Return the image of the inverse."""
        if image is None:
            return None
        divisor, cofactor, _ = image.xgcd(self.modular_pole)
        return cofactor if divisor.is_one() else None

    def _is_multiple(self, polynomial: Polynomial) -> bool:
        if polynomial.parent() is self.pole.parent():
            return not divide(polynomial, self.pole)[1]
        return not polynomial.quo_rem(self._flat_pole)[1]

    def _degree(self, polynomial: Polynomial) -> int:
        return int(polynomial.degree() if polynomial.parent() is self.pole.parent() else polynomial.degrees()[-1])

    def _shorter(self, top: Polynomial, bottom: Polynomial, image: Polynomial) -> tuple[Polynomial, Polynomial] | None:
        """Return a short fraction with the same value, if the image suggests one."""
        if wide_storeys.short_size(image, self.modular_pole) is None:
            return None
        if image not in self._guesses:
            if not (guess := wide_storeys.guessed(self.unflattened(top), self.unflattened(bottom), self.pole)):
                return None
            (a, b), (c, d) = map(self._flat, guess)
            self._guesses[image] = self.coprime(a * d, b * c)
        p, q = self._guesses[image]
        return (p, q) if self._is_multiple(top * q - bottom * p) and not self._is_multiple(q) else None

    def quotient(
        self, top: Polynomial, bottom: Polynomial, image: Polynomial | None, is_coprime: bool = False
    ) -> LazyResidue:
        """Return the element for a fraction and its image."""
        ring = top.parent()
        if not image:
            if self._is_multiple(top):
                return LazyResidue(self, ring.zero(), ring.one(), self.modular_pole.parent().zero())
            image = None
        is_long = self._degree(top) + self._degree(bottom) > wide_storeys.LOW_DEGREE
        if image and is_long and (shorter := self._shorter(top, bottom, image)):
            top, bottom = shorter
        elif not is_coprime:
            top, bottom = self.coprime(top, bottom)
        if not (leading := bottom.lc()).is_one():
            top, bottom = top * inverse(leading), bottom * inverse(leading)
        if ring is self.pole.parent():
            top, bottom = tidied(top), tidied(bottom)
        return LazyResidue(self, top, bottom, image)

    def _power_coefficient(self, power: int, k: int) -> LazyResidue:
        """Return the Taylor coefficient ``k`` of a positive power of the pole at its root."""
        if (power, k) not in self._powers:
            if power == 1:
                value = self(self.pole.derivative(k) / factorial(k))
            else:
                pairs = ((j, k - j) for j in range(1, k - power + 2))
                value = self.sum(
                    self._power_coefficient(1, i) * self._power_coefficient(power - 1, j) for i, j in pairs
                )
            self._powers[power, k] = value
        return self._powers[power, k]

    def taylor_coefficients(self, polynomial: Polynomial) -> Callable[[int], LazyResidue]:
        """
        Return the function that gives the Taylor coefficients of a nonzero polynomial at the root.

        A power of the pole is expanded apart. Otherwise its multiples would hide the factors of the coefficients.
        """
        rest, power = self.pole.parent()(polynomial.list()), 0
        while wide_storeys.may_divide(self.pole, rest) and not (division := divide(rest, self.pole))[1]:
            rest, power = division[0], power + 1

        @cache
        def own(k: int) -> LazyResidue:
            value: LazyResidue = self(rest.derivative(k) / factorial(k))
            return value

        if not power:
            return own
        return lambda k: self.sum(self._power_coefficient(power, j) * own(k - j) for j in range(power, k + 1))

    def as_rational(self, value: LazyResidue) -> Rational | None:
        if value.image is not None and value.image.degree() > 0:
            return None
        top, bottom = (divide(side, self.pole)[1] for side in value.sides)
        ratio = top[bottom.degree()] / bottom.leading_coefficient()
        return as_rational(ratio) if top == bottom * ratio else None

    @cached_property
    def root(self) -> Scalar:
        """A root of the pole in the usual residue field, whose elements are reduced."""
        return adjoin_plain_root(self.pole, self._constants, self.variable_names())[1]

    def reduced(self, value: Scalar) -> Scalar:
        """Return an element as one of the field of :attr:`root`."""
        offset, scale = self.root.list()[:2]
        coordinates = value.lift()(self.pole.parent()([offset, scale])).padded_list(self.pole.degree())
        return from_coordinates(self.root.parent(), coordinates)

    def from_reduced(self, value: Scalar) -> LazyResidue:
        """Return the inverse of :meth:`reduced`."""
        offset, scale = self.root.list()[:2]
        result: LazyResidue = self(horner(value.list(), (self.pole.parent().gen() - offset) / scale))
        return result

    def factors(self, polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
        return lazy_factors.factors(polynomial)
