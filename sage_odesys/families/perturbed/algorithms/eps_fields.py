"""
The fields K, K(x) and K(x, eps) of a perturbed system.

Each is held as a constant field of the algebra: rational functions in all symbols at once, with the algebraic
constants on top. So the local algorithms, run over K(x), factor and adjoin roots as they do with parameters.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ....algebra import fields
from ....algebra.fields import functions
from ....algebra.fields.extensions import simple_extension
from ....algebra.fields.flattening import Flattening
from ....algebra.fields.polynomial_terms import exponent_tuple, is_fraction, is_polynomial
from ....algebra.types import Field, Function, Scalar


def is_storey(field: Field) -> bool:
    """Return whether ``field`` is an extension other than an absolute number field."""
    return fields.is_extension(field) and not (fields.is_number_field(field) and field.is_absolute())


class Evaluation:
    """
    The map into ``field`` that sends each symbol to its entry in ``images``, or else to its namesake.

    It raises ``TypeError`` for a value that has no image.
    """

    def __init__(self, field: Field, images: Mapping[str, Scalar] | None = None) -> None:
        self._field = ground = field
        self._images = {}
        while is_storey(ground):
            self._images[ground.variable_names()[0]] = field(ground.gen())
            ground = fields.base_of(ground)
        self._ring = self._numbers = ground
        if fields.is_parameter_field(ground):
            self._ring, self._numbers = ground.ring(), ground.base_ring()
            self._images.update(self._ring.gens_dict())
        for name, image in (images or {}).items():
            is_plain = fields.is_parameter_field(image.parent()) and image.denominator().is_one()
            self._images[name] = image.numerator() if is_plain else image
        self._roots: dict[Field, Scalar] = {}

    def _symbol(self, name: str) -> Scalar:
        if name not in self._images:
            raise TypeError(f"{name} does not belong to {self._field}")
        return self._images[name]

    def _horner(self, coefficients: list[Scalar], point: Scalar) -> Scalar:
        result = self._field.zero()
        for c in reversed(coefficients):
            result = result * point + self._field(self._image(c))
        return result

    def _root(self, ring: Field) -> Scalar:
        if ring not in self._roots:
            root = self._symbol(ring.variable_names()[0])
            if self._horner(fields.modulus_of(ring).list(), root):
                raise TypeError(f"{ring.gen()} has another meaning in {self._field}")
            self._roots[ring] = root
        return self._roots[ring]

    def _image(self, value: Any) -> Scalar:
        """Return the image, as a polynomial for as long as it is one."""
        ring = value.parent()
        if ring is ZZ or (fields.is_number_field(ring) and self._numbers.has_coerce_map_from(ring)):
            return self._numbers(value)
        if fields.is_extension(ring):
            constant, *rest = coordinates = fields.coordinates(value)
            return self._horner(coordinates, self._root(ring)) if any(rest) else self._image(constant)
        if is_fraction(value):
            return self._field(self._image(value.numerator())) / self._field(self._image(value.denominator()))
        if not is_polynomial(value):
            raise TypeError(f"{value} does not belong to {self._field}")
        result = self._ring.zero()
        for exponents, c in value.dict().items():
            term = self._image(c)
            for name, k in zip(ring.variable_names(), exponent_tuple(exponents), strict=True):
                term = term * self._symbol(name) ** k if k else term
            result = result + term
        return result

    def __call__(self, value: Any) -> Scalar:
        return fields.tidy(self._field(self._image(value)))


def _rebuilt(storey: Field, base: Field) -> Field:
    """Return the extension of ``base`` by the generator of ``storey``."""
    modulus = map(Evaluation(base), fields.modulus_of(storey).list())
    return simple_extension(fields.polynomials_over(base)(list(modulus)), storey.variable_names()[0])


def without(field: Field, names: Collection[str]) -> Field:
    """Return ``field`` without the parameters ``names``, on which its algebraic generators must not depend."""
    if not set(names) & set(fields.names_in(field)):
        return field
    if is_storey(field):
        return _rebuilt(field, without(fields.base_of(field), names))
    rest = [name for name in field.variable_names() if name not in names]
    return PolynomialRing(field.base_ring(), rest).fraction_field() if rest else field.base_ring()


class Adjunction:
    """
    The rational ``functions`` in one more symbol, and the same as a constant ``field`` with the element
    ``symbol``.
    """

    def __init__(self, constants: Field, name: str) -> None:
        self.functions = functions.rational_functions(constants, name)
        self._below = Adjunction(fields.base_of(constants), name) if is_storey(constants) else None
        self.field: Field
        self.symbol: Scalar
        if self._below is None:
            self._flattening = Flattening(self.functions)
            self.field = self._flattening.field
            self.symbol = self.field(self._flattening.variable)
        else:
            self.field = _rebuilt(constants, self._below.field)
            self.symbol = self.field(self._below.symbol)

    def element(self, f: Function) -> Scalar:
        """Return one of ``functions`` as an element of ``field``."""
        return self._flattening(f) if self._below is None else Evaluation(self.field)(f)

    def function(self, value: Scalar) -> Function:
        """Return an element of ``field`` as one of ``functions``."""
        if self._below is None:
            return self._flattening.back(value)
        ring, result = self.functions.ring(), self.functions.zero()
        for k, c in enumerate(fields.coordinates(value)):
            if f := self._below.function(c):
                result += functions.fraction(
                    ring(f.numerator().list()) * ring.base_ring().gen() ** k, ring(f.denominator().list())
                )
        return result


def root_name(parameter: str, root: int) -> str:
    """Return the name of the symbol whose power ``root`` is the parameter."""
    return parameter if root == 1 else f"{parameter}_root{root}"


@dataclass(frozen=True, eq=False)
class Frame:
    """The fields for the given ``constants`` and names, with the symbol `t` whose power ``root`` is the parameter."""

    constants: Field
    variable: str
    parameter: str
    root: int = 1

    @cached_property
    def in_x(self) -> Adjunction:
        """K(x)."""
        return Adjunction(self.constants, self.variable)

    @cached_property
    def in_t(self) -> Adjunction:
        """K(x)(t)."""
        return Adjunction(self.in_x.field, root_name(self.parameter, self.root))

    @cached_property
    def constants_with_t(self) -> Adjunction:
        """K(t)."""
        return Adjunction(self.constants, root_name(self.parameter, self.root))

    @cached_property
    def in_x_over_t(self) -> Adjunction:
        """K(t)(x)."""
        return Adjunction(self.constants_with_t.field, self.variable)

    @property
    def field(self) -> Field:
        """K(x, t), where the entries lie."""
        return self.in_t.field

    @property
    def x(self) -> Scalar:
        return self.field(self.in_x.symbol)

    @property
    def names(self) -> list[str]:
        """The names that new generators must avoid."""
        return [self.parameter, *fields.names_in(self.field)]

    def with_root(self, root: int) -> Frame:
        """Return the frame for another root of the parameter."""
        return self if root == self.root else replace(self, root=root)

    def with_constants(self, constants: Field) -> Frame:
        """Return the frame for other constants."""
        if self.parameter in fields.names_in(constants):
            raise ValueError(f"{self.parameter} is also the name of a constant, in {constants}")
        return self if constants is self.constants else replace(self, constants=constants)

    @staticmethod
    def degree(value: Scalar) -> int:
        """Return the largest total degree of a numerator or denominator in an element of ``field``."""
        if is_storey(value.parent()):
            return max(map(Frame.degree, fields.coordinates(value)))
        return int(max(value.numerator().degree(), value.denominator().degree()))

    def evaluation(self, x: Scalar | None = None) -> Evaluation:
        """Return the map into ``field`` that knows the powers of `t`, and sends the variable to ``x``."""
        t = self.in_t.symbol
        images = {root_name(self.parameter, int(d)): t ** (self.root // d) for d in ZZ(self.root).divisors()}
        return Evaluation(self.field, images if x is None else {**images, self.variable: x})
