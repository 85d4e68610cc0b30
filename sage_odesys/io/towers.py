"""
Users' algebraic extensions of parameter fields, as fields that the package can compute in.

Sage does not know that a quotient ring over a quotient ring is a field, and its function fields
fail as coefficients of rational functions. Both are rebuilt, with the same generators.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from sage.rings.function_field.function_field import FunctionField
from sage.rings.polynomial.polynomial_quotient_ring import PolynomialQuotientRing_field
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.structure.element import get_coercion_model

from ..algebra import fields
from ..algebra.fields import functions
from ..algebra.fields.evaluation import Evaluation, rebuilt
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
    if isinstance(ring, PolynomialQuotientRing_field) and fields.ground_of(ring) is not fields.ground_of(field):
        return Evaluation(field)(value)
    if not isinstance(ring, FunctionField) and (field.has_coerce_map_from(ring) or not fields.is_extension(ring)):
        return field(value)
    if not fields.is_extension(ring):
        return field(value.element())
    if ring.variable_name() != field.variable_name():
        return field(lifted(value, fields.base_of(field)))
    return fields.from_coordinates(field, [lifted(c, fields.base_of(field)) for c in value.list()])


def _storeys(field: Field) -> list[Field]:
    """Return the extensions that make a tower over its parameters, from the lowest up."""
    return (
        [*_storeys(fields.base_of(field)), field] if fields.is_extension(field) and fields.has_parameters(field) else []
    )


def joined_tower(rings: Sequence[Field], parameters: Sequence[str], numbers: Field) -> Field:
    """Return a field that holds some towers, parameters and numbers: one of the towers, if that is enough."""
    with suppress(TypeError):
        common = as_field(get_coercion_model().common_parent(*rings))
        needed = {*parameters, *(name for ring in rings for name in fields.names_in(as_field(ring)))}
        if needed <= set(fields.names_in(common)) and fields.embeds(numbers, common):
            return common
    towers = [as_field(ring) for ring in rings]
    failure = f"the entries have no common field of constants: {' and '.join(map(str, [*rings, numbers]))}"
    if not all(map(fields.has_parameters, towers)):
        raise TypeError(failure)
    grounds = [fields.ground_of(tower) for tower in towers]
    names = list(
        dict.fromkeys([*(name for ground in grounds for name in ground.variable_names()), *sorted(parameters)])
    )
    try:
        field = PolynomialRing(get_coercion_model().common_parent(numbers, *(g.base_ring() for g in grounds)), names)
        field = field.fraction_field()
        for storey in (storey for tower in towers for storey in _storeys(tower)):
            if storey.variable_name() not in fields.names_in(field):
                field = rebuilt(storey, field)
                if [power for _, power in factor(fields.modulus_of(field))] != [1]:
                    raise TypeError(f"{storey.gen()} depends on the other roots")
            Evaluation(field)(storey.gen())
    except TypeError as error:
        raise TypeError(f"{failure}; {error}") from None
    return field
