"""The formal solutions `y = R Z` of an operator over K(x), from those of its first-order system."""

from __future__ import annotations

from collections.abc import Iterable
from math import inf

from ....algebra import matrices, series
from ....algebra.fields.extensions import Embedding
from ....algebra.matrices import Matrix
from ....algebra.matrices.function_matrices import Rows
from ....algebra.series import MatrixSeries
from ....algebra.types import Scalar
from ....local.expansion import Expansion
from . import simple_operators
from .solution_classes import SolutionClass, Span, in_order, normalised


class _Quotient(MatrixSeries):
    """A series divided by the scalar polynomial with the given terms, whose constant one is 1."""

    def __init__(self, numerator: MatrixSeries, divisor: dict[int, Scalar]) -> None:
        super().__init__(numerator.field, numerator.nrows, numerator.ncols, numerator.start, inf)
        self._numerator, self._divisor = numerator, divisor

    def _sources(self, k: int) -> Iterable[tuple[MatrixSeries, int]]:
        return [(self._numerator, k)]

    def _compute(self, k: int) -> Matrix:
        total = self._numerator[k]
        for j, c in self._divisor.items():
            if 0 < j <= k - self.start:
                total -= self[k - j].scale(c)
        return total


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
    divisor = {int(k) * part.s: embedding(c) * part.c**k for k, c in common.shift(-pole).dict().items()}
    spans = [Span.of(family, _Quotient(numerator * family.series, divisor)) for family in expansion.families]
    return sorted(map(normalised, spans), key=in_order)
