"""
Users' algebraic extensions of parameter fields, as fields that the package can compute in.

Sage does not know that a quotient ring over a quotient ring is a field, and its function fields
fail as coefficients of rational functions. Both are rebuilt, with the same generators.
"""

from __future__ import annotations

from typing import Any

from sage.rings.function_field.function_field import FunctionField
from sage.rings.polynomial.polynomial_quotient_ring import PolynomialQuotientRing_field

from ..algebra import fields
from ..algebra.fields import functions
from ..algebra.fields.extensions import simple_extension
from ..algebra.fields.factorization import factor
from ..algebra.types import Field, Scalar


def as_field(ring: Any) -> Field:
    """Return a tower of quotient rings or of function fields as a constant field, after checking that it is one."""
    if isinstance(ring, PolynomialQuotientRing_field) or fields.is_number_field(ring):
        return ring
    if not fields.is_extension(ring):
        if isinstance(ring, FunctionField):
            return functions.rational_functions(ring.constant_base_field(), ring.variable_name())
        return ring.fraction_field()
    base = as_field(fields.base_of(ring))
    modulus = fields.polynomials_over(base)([lifted(c, base) for c in fields.modulus_of(ring).list()])
    if [power for _, power in factor(modulus)] != [1]:
        raise ValueError(f"the constants lie in {ring}, which is not a field")
    return simple_extension(modulus, ring.variable_name())


def lifted(value: Scalar, field: Field) -> Scalar:
    """Return an element of such a tower in ``field``, which is or contains its :func:`as_field`."""
    ring = value.parent()
    if not isinstance(ring, FunctionField) and (field.has_coerce_map_from(ring) or not fields.is_extension(ring)):
        return field(value)
    if not fields.is_extension(ring):
        return field(value.element())
    if ring.variable_name() != field.variable_name():
        return field(lifted(value, fields.base_of(field)))
    return fields.from_coordinates(field, [lifted(c, fields.base_of(field)) for c in value.list()])
