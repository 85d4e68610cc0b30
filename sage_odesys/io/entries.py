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
from math import inf
from typing import Any

from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.lazy_series_ring import LazyLaurentSeriesRing

from ..algebra import fields
from ..algebra.fields import functions
from ..algebra.types import Field, Function
from .convert import Converter
from .scan import Scan, as_element, is_lazy_ring
from .variables import variable_name

_SPARE_TERMS = 20
"""A rational function among truncated series is expanded this far past all their O-terms."""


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


def _series_field(kind: Any, scan: Scan, converter: Converter) -> Field:
    """Return K((x)): the user's own ring, with its options, if the input has it."""
    own = [ring for ring in scan.series_rings if isinstance(ring, kind) and ring.base_ring() is converter.constants]
    return own[0] if own else kind(converter.constants, converter.name)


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
    scan = Scan()
    if within is not None:
        scan.add(within.one(), "the system")
    for label, value in elements.items():
        scan.add(value, label)
    converter = Converter(scan, _choose_variable(scan, variable if within is None else within.variable_name()))
    if not (scan.truncated or scan.lazy):
        return converter.rational, [converter.function(value, label) for label, value in elements.items()]
    known = {label: converter.with_o_term(v, label) for label, v in elements.items() if not is_lazy_ring(v.parent())}
    if (
        scan.lazy
        and all(bound == inf for _, bound in known.values())
        and not (within is not None and functions.is_truncated(within))
    ):
        field = _series_field(LazyLaurentSeriesRing, scan, converter)
        return field, [
            functions.expand(known[k][0], field, inf) if k in known else converter.lazy(v, field)
            for k, v in elements.items()
        ]
    field = _series_field(LaurentSeriesRing, scan, converter)
    poles = -min((functions.valuation_below(f, 0) for f, _ in known.values()), default=0)
    working = int(max([0, *(bound for _, bound in known.values() if bound < inf)]) + 2 * poles) + _SPARE_TERMS
    result = []
    for label, value in elements.items():
        if label in known:
            result.append(functions.with_precision(functions.expand(known[label][0], field, working), known[label][1]))
        else:
            value = converter.lazy(value, LazyLaurentSeriesRing(converter.constants, converter.name))
            low = int(functions.valuation_below(value, 0))
            result.append(field([value[k] for k in range(low, working)]).shift(low).add_bigoh(working))
    return field, result


def into(field: Field, values: Mapping[str, Any]) -> list[Function]:
    """Return the images of the values in a given coefficient field, or raise ``TypeError``."""
    common, images = convert(values, within=field)
    if common is field:
        return images
    if common != field and not (functions.coerces(common, field) and functions.coerces(field, common)):
        raise TypeError(f"the entries lie in {common}, not in {field}")
    return [field(image) for image in images]
