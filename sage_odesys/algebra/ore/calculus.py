"""Operators in either derivation, over the fastest field that holds their coefficients."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

from sage.arith.misc import gcd
from sage.rings.rational_field import QQ

from .. import fields, ore
from ..fields import functions
from ..fields.function_fields import Flattening
from ..types import Field, Function
from . import Operator

Line: TypeAlias = Sequence[Operator]
Entries: TypeAlias = Sequence[Line]


def mapped_coefficients(function: Callable[[Function], Function], entries: Entries) -> Entries:
    """Return the matrix with ``function`` applied to every coefficient."""
    return [[ore.normalized(map(function, entry)) for entry in row] for row in entries]


class Calculus:
    r"""
    Products of operators in `D`, or in `\theta` if ``euler``, with coefficients in ``field``.

    With ``flatten``, that is the fastest field isomorphic to the given one; :meth:`into` and :meth:`back` convert.
    """

    def __init__(self, field: Field, euler: bool = False, flatten: bool = True) -> None:
        self.is_rational, self._euler = functions.is_rational(field), euler
        flat = Flattening(field) if self.is_rational and flatten else None
        self._flat = flat if flat is not None and flat.field is not field else None
        self.field = self._flat.field if self._flat else field
        self._x = self._flat.symbol if self._flat else field.gen()

    def into(self, entries: Entries) -> Entries:
        """Return a matrix over ``field``."""
        return mapped_coefficients(self._flat.element, entries) if self._flat else entries

    def back(self, entries: Entries) -> Entries:
        """Return a matrix over the given field."""
        return mapped_coefficients(self._flat.function, entries) if self._flat else entries

    def derivative(self, f: Function) -> Function:
        """Apply the derivation to a function."""
        if functions.is_zero(f):
            return f
        result = self._flat.derivative(f) if self._flat else functions.derivative(f)
        return functions.times(self._x, result) if self._euler else result

    def multiply(self, left: Operator, right: Operator) -> Operator:
        """Return the product of two operators."""
        return ore.multiply(left, right, self.derivative)

    def adjoint(self, operator: Operator) -> Operator:
        """Return the image under the anti-automorphism that changes the sign of the derivation."""
        return ore.adjoint(operator, self.derivative)

    def pivot(self, values: Sequence[Function]) -> int | None:
        """Return the index of the simplest nonzero value, or ``None`` if all are zero."""
        if self.is_rational:
            degrees = [(f.numerator().degree() + f.denominator().degree(), i) for i, f in enumerate(values) if f]
            return min(degrees)[1] if degrees else None
        if functions.all_vanish(values, "a pivot of the reduction"):
            return None
        known = [(f, v, i) for i, f in enumerate(values) if (v := functions.known_valuation(f)) is not None]
        return min((functions.has_unknown_terms([f]), v, i) for f, v, i in known)[2]

    def cofactors(self, value: Function, pivot: Function) -> tuple[Function, Function]:
        """Return `a \\ne 0` and `b` with ``a * value + b * pivot == 0``. No series is divided, so none is truncated."""
        return (self.field.one(), -value / pivot) if self.is_rational else (pivot, -value)

    def primitive_factor(self, values: Iterable[Function]) -> Function:
        """Return the factor that makes rational functions coprime polynomials with coprime coefficients."""
        nonzero = [f for f in values if f] if self.is_rational else []
        if not nonzero:
            return self.field.one()
        ring = self.field.ring()
        denominator, divisor = fields.common_denominator(ring, nonzero), ring.zero()
        for f in nonzero:
            if not (divisor and divisor.is_constant()):
                divisor = divisor.gcd(f.numerator())
        factor = self.field(denominator) / divisor
        scaled = [f * factor for f in nonzero]
        constants = [c / f.denominator().constant_coefficient() for f in scaled for c in f.numerator().coefficients()]
        return factor / (gcd(constants) if ring.base_ring() is QQ else constants[-1])
