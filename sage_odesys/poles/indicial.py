"""The exponents at a wide pole, from the pencil of a 0-simple form over its working field."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import product

from ..algebra.fields import divide, polynomials_over
from ..algebra.fields.factorization import factor, integer_shift
from ..algebra.matrices import linear
from ..algebra.types import Polynomial, Rational
from ..local.simple import simple_form
from . import residues
from .cleared_system import ClearedSystem
from .places import local_system, working_place


@dataclass(frozen=True)
class Indicial:
    """The polynomial whose roots are the exponents of the regular solutions at a wide ``pole``."""

    system: ClearedSystem
    pole: int

    @cached_property
    def _polynomial(self) -> Polynomial:
        form = simple_form(local_system(self.system, working_place(self.system, self.pole), 0), 0)
        return linear.charpoly(form.finite_part[1])

    @cached_property
    def rational_roots(self) -> list[Rational]:
        """The rational exponents, repeated."""
        if (exponents := residues.rational_exponents(self.system, self.pole)) is not None:
            return exponents
        f, fractions = self.system.poles.factors[self.pole], [c.sides for c in self._polynomial.list()]
        bottoms = list(dict.fromkeys(bottom for _, bottom in fractions))
        cleared = [top * f.parent().prod(g for g in bottoms if g != bottom) for top, bottom in fractions]
        return residues.rational_roots([divide(c, f)[1] for c in cleared])

    @property
    def is_regular(self) -> bool:
        """Whether all solutions are regular."""
        return self.system.pole_order(self.pole) <= 1 or bool(self._polynomial.degree() == self.system.size)

    def factors(self) -> list[Polynomial]:
        """Return the minimal polynomials of the exponents, repeated, over the working field."""
        if len(self.rational_roots) == self.system.size:
            ring = polynomials_over(working_place(self.system, self.pole).field)
            return [ring([-root, 1]) for root in self.rational_roots]
        return [f for f, power in factor(self._polynomial) for _ in range(power)]


def least_integer_sum(first: Indicial, second: Indicial) -> int | None:
    """Return the least integer that is the sum of an exponent of one system and one of another, at the same pole."""
    if any(len(side.rational_roots) == side.system.size for side in (first, second)):
        sums = (a + b for a, b in product(first.rational_roots, second.rational_roots))
        return min((int(total) for total in sums if total.is_integer()), default=None)
    opposites = [f.parent()([c * (-1) ** (f.degree() - k) for k, c in enumerate(f.list())]) for f in second.factors()]
    shifts = (integer_shift(f, g) for f, g in product(opposites, first.factors()))
    return min((shift for shift in shifts if shift is not None), default=None)
