r"""
What an exponential solution can look like at one point: an unramified exponential part, with the least
exponent of a class modulo the integers.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from sage.rings.integer_ring import ZZ

from ..algebra.fields import has_parameters, modulus_of, polynomials_over, tidy
from ..algebra.fields.extensions import adjoin_plain_root
from ..algebra.fields.factorization import shift_classes
from ..algebra.fields.subfields import coordinates_over, rational_part
from ..algebra.fields.symmetric_functions import power_sums
from ..algebra.matrices.eigenvalues import eigenvalue_factors, rational_eigenvalues
from ..algebra.types import Field, Polynomial, Rational, Scalar
from ..local.local_system import ThetaSystem
from ..local.simple import simple_form
from ..poles.cleared_system import ClearedSystem
from ..poles.places import Place, germ_at, place_of

_LARGEST_INTEGER_PART = 100


@dataclass(frozen=True, eq=False)
class LocalType:
    r"""
    The solutions at ``point`` with `\theta y / y = \sum_k b_k t^{-k} + \dots`, where ``terms`` lists `b_0, b_1, \dots`.

    The field of the point is generated over ``constants`` by its root and the terms. So each root of
    ``modulus`` stands for one conjugate point with one conjugate type.
    """

    constants: Field
    point: Place
    terms: tuple[Scalar, ...]

    @cached_property
    def modulus(self) -> Polynomial:
        field, ring = self.point.field, polynomials_over(self.constants)
        return ring.gen() if field is self.constants else ring(modulus_of(field).list())

    @cached_property
    def rational_exponent(self) -> Rational:
        """The rational part of `b_0`, which all conjugates share."""
        return rational_part(self.terms[0])

    @cached_property
    def integer_part(self) -> int:
        """The integer to take out of `b_0` in the result: all of an integer, and otherwise a moderate part only."""
        part = int(self.rational_exponent.floor())
        return part if abs(part) <= _LARGEST_INTEGER_PART or self.terms[0] == part else 0

    def summed(self, polynomial: Polynomial, divisor: Polynomial, ring: Field) -> Polynomial:
        """
        Return in ``ring`` the sum of the conjugates of ``polynomial`` at the roots of a ``divisor`` of the
        modulus.
        """
        field, sums = ring.base_ring(), power_sums(divisor, self.modulus.degree())
        columns = [coordinates_over(c, self.constants) for c in polynomial.list()]
        return ring(
            [tidy(field.sum(field(c) * s for c, s in zip(column, sums, strict=True) if c)) for column in columns]
        )

    def numerator(self, system: ClearedSystem, terms: tuple[Scalar, ...] | None = None) -> Polynomial:
        """
        Return the share of this type in `y'/y`, or that of other ``terms``.

        At infinity it is a polynomial. At a pole, it is multiplied by the pole to the number of terms.
        """
        ring, terms = self.point.field[system.ring.variable_name()], terms or self.terms
        if self.point.pole is None:
            return -ring(list(terms[1:]))
        pole = ring([self.point.field(c) for c in system.poles.factors[self.point.pole]])
        cofactor = pole // ring([-self.point.root, 1])
        return ring.sum(b * cofactor ** (k + 1) * pole ** (len(terms) - k - 1) for k, b in enumerate(terms))


def local_types(system: ClearedSystem, pole: int | None) -> list[LocalType]:
    """
    Return the types at a pole or at infinity, one for each conjugacy class.

    The finite eigenvalues of a `k`-simple form are the possible `b_k`. Remove one, and lower `k`.
    """
    constants, names = system.constants, [system.ring.variable_name()]
    point = place_of(system, pole)
    start = germ_at(system, point).system
    if not start.k and point.field is not constants and has_parameters(constants):
        # Division is slow in such a field, and an apparent pole needs none.
        exponents = rational_eigenvalues(start.d[0], start.n[0])
        if exponents is not None:
            lowest = [e for e in exponents if not any(e > other and e - other in ZZ for other in exponents)]
            return [LocalType(constants, point, (point.field(e),)) for e in lowest]
    found = []
    pending: list[tuple[Place, tuple[Scalar, ...], ThetaSystem]] = [(point, (), start)]
    while pending:
        point, terms, local = pending.pop()
        k = start.k - len(terms)
        form = simple_form(local, k)
        factors = [f for f, _ in eigenvalue_factors(form.finite_part[1])]
        for f in factors if k else [factors[members[0][1]] for members in shift_classes(factors)]:
            embedding, b = adjoin_plain_root(f, constants, names)
            moved = Place(embedding.target, pole, None if point.root is None else embedding(point.root))
            longer = (b, *map(embedding, terms))
            if k:
                pending.append((moved, longer, form.system.extended(embedding).shifted({k: tidy(-b / k)} if b else {})))
            else:
                length = max((j for j, term in enumerate(longer) if term), default=0) + 1
                found.append(LocalType(constants, moved, longer[:length]))
    return found
