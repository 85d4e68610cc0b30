"""From a user's variables and entries to one field of rational functions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ....algebra import fields
from ....algebra.fields.extensions import simple_extension
from ....algebra.fields.function_fields import RationalFunctions
from ....algebra.fields.polynomial_terms import exponent_tuple, is_fraction, is_polynomial, value_at
from ....algebra.types import Field, Function
from ....io import entries
from ....io.scan import Scan, as_element
from ....io.towers import as_field, lifted


def _evaluated(polynomial: Any, space: RationalFunctions) -> Function:
    """Return a polynomial in some of the variables, with constant coefficients, in ``space``."""
    terms = {exponent_tuple(k): space.constant(lifted(c, space.constants)) for k, c in polynomial.dict().items()}
    point = [space.gens[space.names.index(name)] for name in polynomial.parent().variable_names()]
    return space.field(value_at(terms, point))


def _is_storey(ring: Any) -> bool:
    """Return whether ``ring`` is an extension that :class:`RationalFunctions` rebuilds on top of the variables."""
    return fields.is_extension(ring) and fields.base_of(ring) is not QQ


def _over_storey(value: Any, names: Sequence[str]) -> Any:
    """Return a function with coefficients in such an extension in our field, and any other value unchanged."""
    if is_fraction(value) and _is_storey(value.base_ring()):
        return _over_storey(value.numerator(), names) / _over_storey(value.denominator(), names)
    ring = value.parent()
    below = ring.base_ring() if is_polynomial(value) and set(ring.variable_names()) <= set(names) else ring
    if not _is_storey(below) or set(names) & set(fields.names_in(below)):
        return value
    space = RationalFunctions(as_field(below), names)
    return space.constant(lifted(value, space.constants)) if below is ring else _evaluated(value, space)


def _imported(f: Function, space: RationalFunctions) -> Function:
    """Return a function from a field with the same storeys and names, in any order, in ``space``."""
    field = f.parent()
    if field is space.field:
        return f
    if not set(space.names) & set(fields.names_in(field)):
        return space.constant(f)
    if not fields.is_extension(field):
        if space.below:
            return _evaluated(f.numerator(), space) / _evaluated(f.denominator(), space)
        ring = space.field.ring()
        return fields.tidy(space.field(ring(f.numerator())) / ring(f.denominator()))
    if space.below:
        return fields.from_coordinates(space.field, [_imported(c, space.below) for c in fields.coordinates(f)])
    root = space.constant(space.constants.gen())
    return sum(_imported(c, space) * root**k for k, c in enumerate(fields.coordinates(f)))


def _constants_in(field: Field, names: Sequence[str]) -> Field:
    """Return the field that remains of a constant field when the variables are taken out of its parameters."""
    if not set(names) & set(fields.names_in(field)):
        return field
    if not fields.is_extension(field) and fields.has_parameters(field):
        parameters = [name for name in field.variable_names() if name not in names]
        numbers = _constants_in(field.base_ring(), names)
        return PolynomialRing(numbers, parameters).fraction_field() if parameters else numbers
    if field.variable_names()[0] in names:
        raise ValueError(f"the variable {field.variable_names()[0]} is also the name of a constant, in {field}")
    below = RationalFunctions(_constants_in(fields.base_of(field), names), names)
    coefficients, denominator = below.cleared([_imported(c, below) for c in fields.modulus_of(field).list()])
    if any(any(k) for terms in (*coefficients, denominator) for k in terms):
        raise TypeError(f"the entries contain a root of {fields.modulus_of(field)}, which is not a rational function")
    modulus = [fields.tidy(terms.get(below.origin, 0) / denominator[below.origin]) for terms in coefficients]
    return simple_extension(fields.polynomials_over(below.constants)(modulus), field.variable_names()[0])


def read(values: Mapping[str, Any], names: Sequence[str]) -> tuple[RationalFunctions, list[Function]]:
    """
    Return the smallest field of functions that holds the values, keyed by what errors call them, and their
    images.
    """
    elements, scan = {label: as_element(value, label) for label, value in values.items()}, Scan()
    for label, value in elements.items():
        scan.add(value, label)
        if scan.truncated or scan.lazy:
            raise TypeError(f"{label} is a series, but a Pfaffian system needs rational functions")
    for base, _, label in scan.radicals.values():
        if set(names) & set(map(str, base.variables())):
            raise TypeError(f"{label} contains a root of {base}, which is not a rational function")
    if scan.extensions:
        elements = {label: _over_storey(value, names) for label, value in elements.items()}
    generators = [name for field in (*scan.number_fields, *scan.extensions) for name in fields.names_in(field)]
    # With a new symbol as the variable, all of ours are parameters. They are listed so that no root takes their names.
    unused = fields.fresh_name("z", [*names, *scan.symbols, *generators])
    if not scan.extensions and not set(names) & set(generators):
        missing = [name for name in names if name not in scan.symbols]
        elements.update({f"the variable {name}": QQ[name].gen() for name in missing})
    field, images = entries.convert(elements, unused)
    space = RationalFunctions(_constants_in(field.base_ring(), names), names)
    return space, [_imported(f.numerator()[0] / f.denominator()[0], space) for f in images[: len(values)]]
