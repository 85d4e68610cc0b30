"""
K(x) as a field of rational functions in all its variables at once.

Over `K = k(a, b)`, Sage reduces fractions in K(x) by Euclid's algorithm on coefficients that are
fractions themselves. In `k(a, b, x)` it calls Singular, which is faster by orders of magnitude.
"""

from __future__ import annotations

from sage.arith.functions import lcm
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ..types import Field, Function, Polynomial, Scalar
from . import is_parameter_field
from .functions import fraction


class Flattening:
    """An isomorphism from K(x) to ``field``, the fastest field to compute in; without parameters, the identity."""

    def __init__(self, functions: Field) -> None:
        self._functions = self.field = functions
        self._constants = constants = functions.base_ring()
        if is_parameter_field(constants):
            names = [*constants.variable_names(), functions.variable_name()]
            self.field = PolynomialRing(constants.base_ring(), names).fraction_field()
        self.variable = self.field.ring().gens()[-1]

    def _cleared(self, polynomial: Polynomial) -> tuple[Scalar, Scalar]:
        ring = self.field.ring()
        denominator = lcm([c.denominator() for c in polynomial.coefficients()])
        terms = [
            ring(c.numerator() * (denominator // c.denominator())) * self.variable**k
            for k, c in polynomial.dict().items()
        ]
        return sum(terms), ring(denominator)

    def __call__(self, f: Function) -> Scalar:
        if self.field is self._functions:
            return f
        if not f:
            return self.field.zero()
        (top, top_scale), (bottom, bottom_scale) = self._cleared(f.numerator()), self._cleared(f.denominator())
        return self.field(top * bottom_scale) / (bottom * top_scale)

    def _collected(self, polynomial: Scalar) -> Polynomial:
        constants = self._constants
        coefficients = polynomial.polynomial(self.variable).list()
        return self._functions.ring()([constants(constants.ring()(c)) for c in coefficients])

    def back(self, value: Scalar) -> Function:
        """Return the element of K(x) with the image ``value``."""
        if self.field is self._functions:
            return value
        if not value:
            return self._functions.zero()
        return fraction(self._collected(value.numerator()), self._collected(value.denominator()))

    def derivative(self, value: Scalar) -> Scalar:
        """Return the derivative in `x` of an element of ``field``."""
        return value.derivative(self.variable) if value else value
