"""Maps between constant fields that go by the names of their symbols."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from .. import fields
from ..types import Field, Scalar
from .extensions import simple_extension
from .polynomial_terms import exponent_tuple, is_fraction, is_polynomial


class Evaluation:
    """
    The map into ``field`` that sends each symbol to its entry in ``images``, or else to its namesake.

    It raises ``TypeError`` for a value that has no image.
    """

    def __init__(self, field: Field, images: Mapping[str, Scalar] | None = None) -> None:
        self._field = ground = field
        self._images = {}
        while fields.is_storey(ground):
            self._images[ground.variable_names()[0]] = field(ground.gen())
            ground = fields.base_of(ground)
        self._ring = self._numbers = ground
        self._namesakes: set[str] = set()
        if fields.is_parameter_field(ground):
            self._ring, self._numbers = ground.ring(), ground.base_ring()
            self._images.update(self._ring.gens_dict())
            self._namesakes = set(self._ring.variable_names()) - set(images or ())
        for name, image in (images or {}).items():
            is_plain = fields.is_parameter_field(image.parent()) and image.denominator().is_one()
            self._images[name] = image.numerator() if is_plain else image
        self._roots: dict[Field, Scalar] = {}

    def _symbol(self, name: str) -> Scalar:
        if name not in self._images:
            raise TypeError(f"{name} does not belong to {self._field}")
        return self._images[name]

    def _at_root(self, coefficients: Sequence[Scalar], root: Scalar) -> Scalar:
        return fields.horner([self._image(c) for c in coefficients], self._field(root))

    def _keeps(self, ring: Field) -> bool:
        """Return whether the map only renumbers the variables of a ring of polynomials, which Sage does by itself."""
        return ring.base_ring() is self._numbers and self._namesakes.issuperset(ring.variable_names())

    def _root(self, ring: Field) -> Scalar:
        if ring not in self._roots:
            root = self._symbol(ring.variable_names()[0])
            if self._at_root(fields.modulus_of(ring).list(), root):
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
            return self._at_root(coordinates, self._root(ring)) if any(rest) else self._image(constant)
        if is_fraction(value):
            return self._field(self._image(value.numerator())) / self._field(self._image(value.denominator()))
        if not is_polynomial(value):
            raise TypeError(f"{value} does not belong to {self._field}")
        if isinstance(value, MPolynomial) and self._keeps(ring) and self._ring.ngens() > 1:
            return self._ring(value)
        result = self._ring.zero()
        for exponents, c in value.dict().items():
            term = self._image(c)
            for name, k in zip(ring.variable_names(), exponent_tuple(exponents), strict=True):
                term = term * self._symbol(name) ** k if k else term
            result = result + term
        return result

    def __call__(self, value: Any) -> Scalar:
        return fields.tidy(self._field(self._image(value)))


def rebuilt(storey: Field, base: Field) -> Field:
    """Return the extension of ``base`` by the generator of ``storey``."""
    modulus = map(Evaluation(base), fields.modulus_of(storey).list())
    return simple_extension(fields.polynomials_over(base)(list(modulus)), storey.variable_names()[0])


def without_symbols(field: Field, names: Collection[str]) -> Field:
    """Return ``field`` without the parameters ``names``, on which its algebraic generators must not depend."""
    if not set(names) & set(fields.names_in(field)):
        return field
    if fields.is_storey(field):
        return rebuilt(field, without_symbols(fields.base_of(field), names))
    rest = [name for name in field.variable_names() if name not in names]
    return PolynomialRing(field.base_ring(), rest).fraction_field() if rest else field.base_ring()
