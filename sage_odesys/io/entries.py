"""
From values of any kind to elements of one coefficient field K(x) or K((x)).

EXAMPLES::

    sage: from sage_odesys.io.entries import convert
    sage: a, x = var('a, x')
    sage: field, entries = convert({"f": sqrt(2) / (x - a), "g": 1/2}, variable=x)
    sage: field.base_ring().base_ring().polynomial(), entries
    (x^2 - 2, [sqrt2/(x - a), 1/2])
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from sage.symbolic.expression import Expression

from ..algebra import fields
from ..algebra.fields import functions
from ..algebra.types import Field, Function
from .analytic import analytic_functions
from .coefficient_fields import in_one_field
from .expressions import with_o_terms
from .scan import Scan, as_element, scanned
from .variables import variable_name


def _choose_variable(scan: Scan, variable: Any) -> str:
    if variable is not None:
        name = variable_name(variable)
    elif len(scan.series) == 1:
        name = next(iter(scan.series))
    else:
        # A symbol that some entry has among its coefficients is a parameter.
        names = [name for name in scan.candidates if name not in scan.parameters] or scan.candidates
        if len(names) > 1:
            raise ValueError(f"the variable is ambiguous: it could be {' or '.join(names)}; choose it with variable=")
        name = names[0] if names else fields.fresh_name("xz", _taken_names(scan))
    for other, label in scan.series.items():
        if other != name:
            raise ValueError(f"{label} is a series in {other}, but the variable is {name}")
    for field in (*scan.number_fields, *scan.extensions):
        if name in fields.names_in(field):
            raise ValueError(f"the variable {name} is also the name of a constant, in {field}")
    return name


def _taken_names(scan: Scan) -> list[str]:
    return [name for field in (*scan.number_fields, *scan.extensions) for name in fields.names_in(field)]


def convert(
    values: Mapping[str, Any], variable: Any = None, within: Field | None = None
) -> tuple[Field, list[Function]]:
    """
    Return the smallest coefficient field that holds all values, and their images in it.

    INPUT:

    - ``values`` -- the values, keyed by what error messages call them
    - ``variable`` -- the variable, if it is known
    - ``within`` -- a coefficient field that the result must contain; it fixes the variable
    """
    elements = {label: as_element(value, label) for label, value in values.items()}
    if within is not None and all(value.parent() is within for value in elements.values()):
        return within, list(elements.values())
    scan = scanned(elements, within)
    if scan.truncated:
        elements = {label: with_o_terms(v) if isinstance(v, Expression) else v for label, v in elements.items()}
    name = _choose_variable(scan, variable if within is None else within.variable_name())
    if not (scan.analytic or scan.irrational_in([name])):
        return in_one_field(elements, scan, name, within)
    if not (scan.lazy or scan.truncated):
        return analytic_functions(elements, name, within, keep_kind=scan.analytic)

    # Among series, a function with a formula is one more series.
    formulas = {
        label: v for label, v in elements.items() if (own := scanned({label: v})).analytic or own.irrational_in([name])
    }
    is_analytic = within is not None and functions.is_analytic(within)
    field, images = analytic_functions(formulas, name, within if is_analytic else None, keep_kind=True)
    series = {**elements, **{label: f.series() for label, f in zip(formulas, images, strict=True)}}
    within = field.series_ring() if is_analytic else within
    return in_one_field(series, scanned(series, within), name, within)


def into(field: Field, values: Mapping[str, Any]) -> list[Function]:
    """Return the images of the values in a given coefficient field, or raise ``TypeError``."""
    common, images = convert(values, within=field)
    if common is field:
        return images
    if common != field and not (functions.coerces(common, field) and functions.coerces(field, common)):
        raise TypeError(f"the entries lie in {common}, not in {field}")
    return [field(image) for image in images]
