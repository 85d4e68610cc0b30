"""The formal solutions `y = R Z` of an operator over K(x), from those of its first-order system."""

from __future__ import annotations

from ....algebra import matrices, series
from ....algebra.fields.extensions import Embedding
from ....algebra.fields.functions import terms_of
from ....algebra.matrices.function_matrices import Rows
from ....algebra.series.division import Quotient
from ....algebra.types import Scalar
from ....local.expansion import Expansion
from . import simple_operators
from .solution_classes import SolutionClass, Span, in_order, normalised


def mapped_back(expansion: Expansion, relations: Rows) -> list[SolutionClass]:
    """Return the images of the solutions with one exponential part under the matrix ``relations``."""
    field, part = relations[0][0].parent(), expansion.part
    common = simple_operators.common_denominator(field, relations)
    pole = int(common.valuation())
    common *= ~common[pole]
    terms: dict[int, dict[tuple[int, int], Scalar]] = {}
    for i, row in enumerate(relations):
        for j, f in enumerate(row):
            for k, c in (f.numerator() * (common // f.denominator())).dict().items():
                terms.setdefault(int(k) - pole, {})[i, j] = c
    shape, embedding = (len(relations), len(relations[0])), Embedding(field.base_ring(), part.field)
    numerator = series.polynomial(
        {
            k * part.s: embedding.matrix(matrices.from_dict(embedding.source, *shape, term)).scale(part.c**k)
            for k, term in terms.items()
        }
    )
    divisor = series.polynomial(
        {
            k * part.s: matrices.diagonal(part.field, [embedding(c) * part.c**k])
            for k, c in terms_of(common.shift(-pole))
        }
    )
    spans = [Span.of(family, Quotient(numerator * family.series, divisor)) for family in expansion.families]
    return sorted(map(normalised, spans), key=in_order)
