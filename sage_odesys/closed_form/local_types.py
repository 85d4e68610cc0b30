r"""
What an exponential solution can look like at one point: an unramified exponential part, with the least
exponent of a class modulo the integers.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from sage.rings.integer_ring import ZZ

from ..algebra.fields import degree_over, has_parameters, modulus_of, polynomials_over, tidied, tidy
from ..algebra.fields.extensions import Embedding, adjoin_plain_root
from ..algebra.fields.factorization import shift_classes
from ..algebra.fields.large_number_fields import HIGH_DEGREE
from ..algebra.fields.subfields import coordinates_over, rational_part
from ..algebra.fields.symmetric_functions import power_sums
from ..algebra.matrices.eigenvalues import eigenvalue_factors, rational_eigenvalues
from ..algebra.types import Field, Polynomial, Rational, Scalar
from ..local.local_system import ThetaSystem
from ..local.simple import simple_form
from ..poles import residues
from ..poles.cleared_system import ClearedSystem
from ..poles.indicial import Indicial
from ..poles.places import Place, germ_at, is_wide, place_of, poincare_rank, reduced_factors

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

    def share(self, system: ClearedSystem, terms: tuple[Scalar, ...], divisor: Polynomial, ring: Field) -> Polynomial:
        """Return the sum of the conjugates of :meth:`numerator` at the roots of a ``divisor`` of the modulus."""
        pole = None if self.point.pole is None else system.poles.factors[self.point.pole]
        if pole is None or not HIGH_DEGREE <= pole.degree() == divisor.degree() == self.modulus.degree():
            return self.summed(self.numerator(system, terms), divisor, ring)
        # The sum of b(a)/(x - a) over all roots a is (b f' mod f)/f, and its derivatives give the higher powers.
        offset, scale = self.point.root.list()[:2]
        generator, total = (pole.parent().gen() - offset) / scale, pole.parent().zero()
        for k, b in enumerate(terms):
            top = pole.parent()(b.list())(generator) * pole.derivative() % pole
            for j in range(1, k + 1):
                top = top * pole.derivative() - top.derivative() * pole / j
            total = total * pole + top
        return ring([ring.base_ring()(c) for c in tidied(total).list()])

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


@dataclass(frozen=True, eq=False)
class Branch:
    r"""
    A conjugacy class of types whose exponent `b_0` is not adjoined yet: it is a root of ``indicial``.

    ``terms`` lists `b_1, b_2, \dots`, in the field of ``point``.
    """

    system: ClearedSystem
    point: Place
    terms: tuple[Scalar, ...]
    indicial: Polynomial

    @property
    def degree(self) -> int:
        """The number of conjugates, at all roots of the pole together."""
        return degree_over(self.point.field, self.system.constants) * int(self.indicial.degree())

    @property
    def rational_exponent(self) -> Rational:
        """The rational part of `b_0`."""
        degree = self.indicial.degree()
        return -rational_part(self.indicial[degree - 1]) / degree

    @cached_property
    def kind(self) -> LocalType:
        """The type, in the field that it generates."""
        point, terms, _ = _continued(self.system, self.point, self.terms, self.indicial)
        length = max((j for j, term in enumerate(terms) if term), default=0) + 1
        return LocalType(self.system.constants, point, terms[:length])


def _continued(
    system: ClearedSystem, point: Place, terms: tuple[Scalar, ...], f: Polynomial
) -> tuple[Place, tuple[Scalar, ...], Embedding]:
    """Adjoin a root of ``f`` as the next lower term."""
    embedding, b = adjoin_plain_root(f, system.constants, [system.ring.variable_name()])
    moved = Place(embedding.target, point.pole, None if point.root is None else embedding(point.root))
    return moved, (b, *map(embedding, terms)), embedding


def branches(system: ClearedSystem, pole: int | None) -> list[Branch]:
    """
    Return the types at a pole or at infinity, one for each conjugacy class.

    The finite eigenvalues of a `k`-simple form are the possible `b_k`. Remove one, and lower `k`.
    """
    point = place_of(system, pole)
    if (exponents := _rational_exponents(system, point)) is not None:
        lowest = [e for e in exponents if not any(e > other and e - other in ZZ for other in exponents)]
        return [Branch(system, point, (), polynomials_over(point.field)([-e, 1])) for e in lowest]
    if pole is not None and is_wide(system, pole) and (indicial := Indicial(system, pole)).is_regular:
        factors = list(dict.fromkeys(reduced_factors(indicial.factors())))
        return [Branch(system, point, (), factors[members[0][1]]) for members in shift_classes(factors)]
    start, found = germ_at(system, point).system, []
    pending: list[tuple[Place, tuple[Scalar, ...], ThetaSystem]] = [(point, (), start)]
    while pending:
        point, terms, local = pending.pop()
        k = start.k - len(terms)
        form = simple_form(local, k)
        factors = [f for f, _ in eigenvalue_factors(form.finite_part[1])]
        if not k:
            found += [Branch(system, point, terms, factors[members[0][1]]) for members in shift_classes(factors)]
            continue
        for f in factors:
            moved, longer, embedding = _continued(system, point, terms, f)
            shift = {k: tidy(-longer[0] / k)} if longer[0] else {}
            pending.append((moved, longer, form.system.extended(embedding).shifted(shift)))
    return found


def _rational_exponents(system: ClearedSystem, point: Place) -> list[Rational] | None:
    """Return the exponents at a simple pole with a slow field if they are rational, without a division."""
    if point.field is system.constants or poincare_rank(system, point.pole):
        return None
    if (exponents := residues.rational_exponents(system, point.pole)) is not None:
        return sorted(set(exponents)) if len(exponents) == system.size else None
    if not has_parameters(system.constants):
        return None
    start = germ_at(system, point).system
    return rational_eigenvalues(start.d[0], start.n[0])
