"""Between matrix series and matrices over K(x) and K((x))."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from .. import matrices
from ..fields import has_parameters
from ..fields.functions import terms_of
from ..matrices import Matrix
from ..matrices.function_matrices import Rows
from ..types import Field, Polynomial, Scalar
from . import MatrixSeries, generated, polynomial


def of_polynomials(
    constants: Field, shape: tuple[int, int], entries: Mapping[tuple[int, int], Polynomial]
) -> MatrixSeries:
    """Return a matrix of polynomials as a polynomial whose coefficients are matrices."""
    lists = {position: f.list() for position, f in entries.items()}

    def coefficient(k: int) -> Matrix:
        terms = {position: values[k] for position, values in lists.items() if k < len(values) and values[k]}
        return matrices.from_dict(constants, *shape, terms)

    return generated(constants, shape, 0, max(map(len, lists.values()), default=1) - 1, coefficient)


def of_laurent_series(rows: Rows) -> MatrixSeries:
    """Return the known terms of a matrix of truncated series."""
    terms: dict[int, dict[tuple[int, int], Scalar]] = {0: {}}
    for i, row in enumerate(rows):
        for j, f in enumerate(row):
            for k, c in terms_of(f) if f else ():
                terms.setdefault(k, {})[i, j] = c
    constants, shape = rows[0][0].base_ring(), (len(rows), len(rows[0]))
    return polynomial({k: matrices.from_dict(constants, *shape, term) for k, term in terms.items()})


def coefficient_lists(series: MatrixSeries, first: int, last: int) -> list[list[list[Scalar]]]:
    """Return, for each entry of a matrix series, its coefficients from ``first`` to ``last``."""
    zero = series.zero.entries()
    terms = [series[k].entries() if series[k] is not series.zero else zero for k in range(last, first - 1, -1)][::-1]
    return [[[term[i][j] for term in terms] for j in range(series.ncols)] for i in range(series.nrows)]


class ScaledColumns(MatrixSeries):
    """The product of a series and a constant diagonal matrix."""

    _accumulates = False

    def __init__(self, source: MatrixSeries, scale: Matrix) -> None:
        super().__init__(source.field, source.nrows, source.ncols, source.start, source.end)
        self.source, self.scale = source, scale

    def _sources(self, k: int) -> Iterable[tuple[MatrixSeries, int]]:
        return [(self.source, k)]

    def _compute(self, k: int) -> Matrix:
        return self.source[k] * self.scale

    def rows(self, indices: Sequence[int]) -> MatrixSeries:
        return ScaledColumns(self.source.rows(indices), self.scale)


def _entries(series: MatrixSeries, k: int, columns: Sequence[int]) -> Mapping[tuple[int, int], Scalar]:
    """Return the nonzero entries in some columns of one coefficient."""
    if isinstance(series, ScaledColumns):
        found = series.source[k].columns(columns).scaled_entries(series.scale.block(columns))
    else:
        found = series[k].columns(columns).nonzero_entries()
    return {(i, columns[j]): entry for (i, j), entry in found.items()}


def _polynomials(series: MatrixSeries, first: int, stops: Sequence[int], ring: Field) -> list[Polynomial]:
    """Return, row by row, polynomials with at least the terms from ``first`` to the stop of their column."""
    backwards = range(max(stops) - 1, first - 1, -1)
    if has_parameters(series.field):
        # Each entry costs a gcd, so leave out those past the stop.
        entries = [_entries(series, k, [j for j, stop in enumerate(stops) if k < stop]) for k in backwards]
        return series.zero.polynomials_of(entries[::-1], ring)
    terms = [series[k] for k in backwards][::-1]
    return terms[0].polynomials(terms[1:], ring)


def series_columns(series: MatrixSeries, first: int, stops: Sequence[int], field: Field) -> Rows:
    """Return the columns of ``series`` from the term ``first`` on, which becomes the constant one, each to its stop."""
    power_series = field.power_series_ring()
    entries = _polynomials(series, first, stops, power_series._poly_ring())
    columns = []
    for j, stop in enumerate(stops):
        # The classes of the elements convert several times faster than their rings.
        zero = field(power_series(0, stop - first))
        column = (p and power_series.element_class(power_series, p, stop - first) for p in entries[j :: series.ncols])
        columns.append([field.element_class(field, f) if f else zero for f in column])
    return columns


def from_polynomial(finite: MatrixSeries, field: Field) -> Rows:
    """Return a matrix polynomial as a matrix over K(x)."""
    ring = field.ring()
    return [[field(ring(terms)) for terms in row] for row in coefficient_lists(finite, 0, max(int(finite.end), 0))]


def from_series(series: MatrixSeries, field: Field, bound: int) -> Rows:
    """Return a matrix series over the truncated series ``field``, up to `O(x^{bound})`."""
    rows = coefficient_lists(series, series.start, bound - 1)
    return [[field(terms).shift(series.start).add_bigoh(bound) for terms in row] for row in rows]
