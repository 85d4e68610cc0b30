"""The smallest field K(x) or K((x)) that holds some rational functions and series."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from math import inf
from typing import Any

from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.lazy_series_ring import LazyLaurentSeriesRing
from sage.symbolic.expression import Expression

from ..algebra import fields
from ..algebra.fields import functions
from ..algebra.types import Field, Function
from .constant_names import meaning
from .constants import Constants, with_positive_roots
from .convert import AmbiguousRootError, Converter
from .scan import Scan, is_lazy_ring, scanned
from .towers import as_field

_SPARE_TERMS = 20
"""A rational function among truncated series is expanded this far past all their O-terms."""


def _series_field(kind: Any, scan: Scan, converter: Converter) -> Field:
    """Return K((x)): the user's own ring, with its options, if the input has it."""
    own = [ring for ring in scan.series_rings if isinstance(ring, kind) and ring.base_ring() is converter.constants]
    return own[0] if own else kind(converter.constants, converter.name)


def _with_named_constants(elements: Mapping[str, Any], scan: Scan, within: Field | None) -> tuple[dict[str, Any], Scan]:
    """Return the elements with a symbol for each transcendental constant, and their scan."""
    grounds = [fields.ground_of(as_field(ring)) for ring in scan.extensions]
    parameters = [*scan.symbols, *(name for ground in grounds for name in fields.names_in(ground))]
    constants = Constants(list(scan.kernels), scan.names(), parameters)
    named = {label: constants.rewritten(v) if isinstance(v, Expression) else v for label, v in elements.items()}
    scan = scanned(named, within)
    scan.squares = constants.relations(scan.names())
    return named, scan


def in_one_field(
    elements: Mapping[str, Any], scan: Scan, name: str, within: Field | None
) -> tuple[Field, list[Function]]:
    """
    Return the field in the variable ``name`` for some scanned ring elements, and their images. It contains ``within``.
    """
    if scan.kernels or any(meaning(own) is not None for own in scan.names()):
        elements, scan = _with_named_constants(elements, scan, within)
    try:
        return _converted(elements, scan, name, within)
    except AmbiguousRootError:
        split = {label: with_positive_roots(v) if isinstance(v, Expression) else v for label, v in elements.items()}
    try:
        return _converted(split, replace(scanned(split, within), squares=scan.squares), name, within)
    except AmbiguousRootError as error:
        raise ValueError(*error.args) from None


def as_rational_functions(
    values: Mapping[str, Any], name: str, within: Field | None = None
) -> tuple[Field, list[Function]]:
    """Return the result of :func:`in_one_field` for values that are rational in the variable."""
    return in_one_field(values, scanned(values, within), name, within)


def _converted(
    elements: Mapping[str, Any], scan: Scan, name: str, within: Field | None
) -> tuple[Field, list[Function]]:
    converter = Converter(scan, name)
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
