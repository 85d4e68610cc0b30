"""Homomorphisms from a subring of a constant field to a finite field."""

from __future__ import annotations

from dataclasses import dataclass, replace
from random import Random

from sage.rings.polynomial.polynomial_rational_flint import Polynomial_rational_flint
from sage.rings.rational_field import QQ

from ..types import Field, Polynomial, Scalar
from . import base_of, coordinates, horner, is_extension, modulus_of
from .polynomial_terms import to_terms, value_at


@dataclass(frozen=True)
class ModularMap:
    """
    The map to ``target`` that continues ``below`` and takes the generators of ``field`` to ``images``.

    Wherever the prime is unlucky, ``ZeroDivisionError`` is raised.
    """

    field: Field
    target: Field
    below: ModularMap | None = None
    images: tuple[Scalar, ...] = ()

    def __call__(self, value: Scalar) -> Scalar:
        value = self.field(value)
        if self.below is None:
            return self.target(value.numerator()) / self.target(value.denominator())
        if not is_extension(self.field):
            return self._evaluate(value.numerator()) / self._evaluate(value.denominator())
        return horner([self.below(c) for c in coordinates(value)], self.images[0])

    def _evaluate(self, polynomial: Polynomial) -> Scalar:
        assert self.below is not None
        if isinstance(polynomial, Polynomial_rational_flint) and self.target.is_prime_field():
            return self.below(polynomial(self.images[0].lift()))
        return self.target(value_at({k: self.below(c) for k, c in to_terms(polynomial).items()}, self.images))

    def polynomial(self, polynomial: Polynomial) -> Polynomial:
        """Return the polynomial with the reduced coefficients."""
        return self.target["x"]([self(c) for c in polynomial.list()])

    def squarefree(self, polynomial: Polynomial) -> Polynomial:
        """Return the image of a monic squarefree polynomial, whose roots must stay apart."""
        image = self.polynomial(polynomial)
        if image.gcd(image.derivative()).degree():
            raise ZeroDivisionError("the discriminant vanishes")
        return image

    def roots(self, polynomial: Polynomial) -> list[Scalar]:
        """Return the roots in ``target`` of a monic squarefree polynomial."""
        image = self.squarefree(polynomial)
        return [-image[0]] if image.degree() == 1 else sorted(image.roots(multiplicities=False), key=str)

    def continued(self, field: Field) -> list[ModularMap]:
        """Return all continuations to ``field``, which is the field of this map or a simple extension of it."""
        if field is self.field:
            return [self]
        return [ModularMap(field, self.target, self, (root,)) for root in self.roots(modulus_of(field))]

    def into(self, target: Field) -> ModularMap:
        """Return this map to a prime field, followed by the inclusion in ``target``."""
        below = self.below and self.below.into(target)
        return replace(self, target=target, below=below, images=tuple(map(target, self.images)))


def reduction_of(field: Field, target: Field) -> ModularMap:
    """
    Return a map to the prime field ``target``, in which the parameters have scattered values.

    EXAMPLES::

        sage: from sage_odesys.algebra.fields.modular import reduction_of
        sage: K.<i> = QuadraticField(-1)
        sage: reduction_of(K, GF(13))(i)^2
        12
    """
    if field is QQ:
        return ModularMap(field, target)
    if is_extension(field):
        if not (choices := reduction_of(base_of(field), target).continued(field)):
            raise ZeroDivisionError("the defining polynomial has no root")
        return choices[0]
    generator = Random(f"{target.order()} {field.variable_names()}")
    images = tuple(target(generator.randrange(int(target.order()))) for _ in field.gens())
    return ModularMap(field, target, reduction_of(field.base_ring(), target), images)
