"""The points at which local methods act, as users give them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from sage.rings.infinity import InfinityElement
from sage.rings.polynomial.polynomial_element import Polynomial as SagePolynomial
from sage.symbolic.expression import Expression

from ..algebra import fields
from ..algebra.fields import functions
from ..algebra.fields.extensions import adjoin_root, generic_root
from ..algebra.fields.factorization import factor
from ..algebra.types import Field, Function, Polynomial, Scalar
from . import entries


@dataclass(frozen=True, eq=False)
class Point:
    """
    The constant ``value`` of the variable of ``field``, which is K(x); if that is ``None``, ``sign`` times infinity.
    """

    field: Field
    value: Scalar | None
    sign: int = 1

    @property
    def constants(self) -> Field:
        """The given constants, extended by what the point needs."""
        return self.field.base_ring()

    @property
    def is_infinite(self) -> bool:
        return self.value is None

    @property
    def is_origin(self) -> bool:
        return self.value is not None and not self.value

    @property
    def substitution(self) -> Function:
        """
        The variable as a function of the local coordinate, which takes its name: `x + p` or `1/x`, up to the sign.
        """
        x = self.field.gen()
        return self.sign * ~x if self.value is None else x + self.field(self.value)

    def coordinate(self, x: Function) -> Function:
        """Return the local coordinate `x - p` or `1/x`, for a rational function ``x`` in place of the variable."""
        if self.value is None:
            return self.sign * ~x
        x, p = entries.convert({"the variable": x, "the point": self.value}, within=self.field)[1]
        return x - p


def is_infinity(value: Any) -> bool:
    """Return whether ``value`` is one of Sage's infinities."""
    return isinstance(value, InfinityElement) or (isinstance(value, Expression) and value.is_infinity())


def _root_of(polynomial: Polynomial) -> Scalar:
    """Return a root of a monic irreducible polynomial: the generator of its field, unless that needs denominators."""
    constants, factors, names = polynomial.base_ring(), factor(polynomial), [polynomial.variable_name()]
    if [power for _, power in factors] != [1]:
        found = ", ".join(str(f) for f, _ in factors)
        raise ValueError(f"{polynomial} is not irreducible over the constants; choose one of {found}")
    has_denominators = fields.is_number_field(constants) and any(c.denominator() != 1 for c in polynomial)
    if polynomial.degree() == 1 or has_denominators:
        return adjoin_root(polynomial, constants, names)[1]
    return generic_root(polynomial, names)


def read_point(point: Any, constants: Field, name: str) -> Point:
    """Return the point for a constant, an algebraic number, ``oo``, or a root of an irreducible polynomial."""
    line = functions.rational_functions(constants, name)
    if is_infinity(point):
        if str(point).lstrip("+-") != "Infinity":
            raise ValueError(f"infinity can be approached along oo or -oo, not along {point}; use change_variable()")
        return Point(line, None, -1 if str(point).startswith("-") else 1)
    if (
        isinstance(point, SagePolynomial)
        and not point.is_gen()
        and point.variable_name() not in fields.names_in(constants)
    ):
        point = point.change_variable_name(name)
    field, [f] = entries.convert({"the point": point}, within=line)
    if not functions.is_rational(field) or f.denominator().degree():
        raise TypeError(f"the point must be a constant, oo or an irreducible polynomial, not {point}")
    if f.numerator().degree() > 0:
        field, [f] = entries.convert({"the point": _root_of(f.numerator().monic())}, within=line)
    return Point(field, functions.constant_value(f))
