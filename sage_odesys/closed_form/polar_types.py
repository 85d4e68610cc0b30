r"""
The local types at a wide pole `f`, where they are the same at all roots of `f`.

Such a type is the polar part `\sum u_k / f^{k+1}` of `y'/y`, with polynomials `u_k` of a lower degree than `f`. Its
terms `b_k` at a root are far larger than the `u_k`, so they are never written down. As for other types, the finite
eigenvalues of a `k`-simple form are the possible `b_k = u_k / f'^{k+1}`, once the higher terms are removed.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from ..algebra.fields import RootNeeded, as_rational, polynomials_over, tidied, tidy
from ..algebra.matrices.eigenvalues import eigenvalue_factors
from ..algebra.types import Field, Polynomial, Rational, Scalar
from ..local.simple import simple_form
from ..poles.cleared_system import ClearedSystem
from ..poles.places import local_system, place_of, poincare_rank, working_place
from .local_types import Branch, LocalType


@dataclass(frozen=True, eq=False)
class PolarType(LocalType):
    """The polar part ``top`` over the pole to the number of ``terms``. These are the mean of `b_0`, and then zeros."""

    top: Polynomial

    def share(self, system: ClearedSystem, terms: tuple[Scalar, ...], divisor: Polynomial, ring: Field) -> Polynomial:
        assert self.point.pole is not None
        pole = system.poles.factors[self.point.pole]
        total = self.top + (terms[0] - self.terms[0]) * pole.derivative() * pole ** (len(terms) - 1)
        return ring([ring.base_ring()(c) for c in tidied(total).list()])


@dataclass(frozen=True, eq=False)
class PolarBranch(Branch):
    r"""The polar part whose ``digits`` are `u_0, u_1, \dots`. Its ``indicial`` has the mean as its root."""

    digits: tuple[Polynomial, ...]

    @cached_property
    def kind(self) -> LocalType:
        assert self.point.pole is not None
        pole, constants = self.system.poles.factors[self.point.pole], self.system.constants
        length = max((k for k, digit in enumerate(self.digits) if digit), default=0) + 1
        top = pole.parent().sum(digit * pole ** (length - 1 - k) for k, digit in enumerate(self.digits[:length]))
        return PolarType(constants, self.point, (-self.indicial[0], *[constants.zero()] * (length - 1)), top)


def _integer_difference(first: Scalar, second: Scalar) -> Rational | None:
    difference = as_rational(first - second)
    return difference if difference is not None and difference.is_integer() else None


def _digits(system: ClearedSystem, pole: int, k: int) -> Iterator[tuple[Polynomial, ...]]:
    r"""Yield the `u_0, \dots, u_k` of the types that have no higher ones, each with the least exponent of its class."""
    point, poles = working_place(system, pole), system.poles
    factors = eigenvalue_factors(simple_form(local_system(system, point, k), k).finite_part[1])
    for f, _ in factors:
        if f.degree() > 1:
            raise RootNeeded(f)
    roots = [-f[0] for f, _ in factors]
    for root in roots:
        if k == 0 and any((_integer_difference(root, other) or 0) > 0 for other in roots):
            continue
        digit = (root * point.field(poles.factors[pole].derivative()) ** (k + 1)).lift()
        rest = system.shifted(digit, poles.power(pole, k + 1))
        for lower in _digits(rest, pole, k - 1) if k else [()]:
            yield *lower, digit


def polar_branches(system: ClearedSystem, pole: int) -> list[Branch]:
    """Return the types at a wide pole. If one does not lie in the residue field, raise ``RootNeeded``."""
    found = list(_digits(system, pole, poincare_rank(system, pole)))
    point, ring = place_of(system, pole), polynomials_over(system.constants)
    degree = system.poles.factors[pole].degree()
    # The residues of the higher digits add up to zero.
    return [PolarBranch(system, point, (), ring([-tidy(own[0][degree - 1] / degree), 1]), own) for own in found]
