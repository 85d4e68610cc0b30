"""Between matrix series and matrices over K(x) and K((x))."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from math import inf

from .. import matrices
from ..fields import is_parameter_field
from ..fields.functions import terms_of
from ..matrices import Matrix, linear
from ..matrices.function_matrices import Rows
from ..types import Field, Function, Polynomial, Scalar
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


class _Quotients(MatrixSeries):
    """The series whose row `i` is that of ``numerators``, divided by the entry `i` of the diagonal ``divisors``."""

    def __init__(self, numerators: MatrixSeries, divisors: MatrixSeries) -> None:
        super().__init__(numerators.field, numerators.nrows, numerators.ncols, 0, inf)
        self._numerators, self._inverse = numerators, linear.inverse(divisors[0])
        self._factors = divisors.map(lambda term: -(self._inverse * term))

    def _compute(self, k: int) -> Matrix:
        earlier = [(factor, self[k - j]) for j, factor in self._factors.terms(k) if j]
        return self.zero.sum_of_products([(self._inverse, self._numerators[k]), *earlier])


def of_fractions(rows: Rows, shift: int) -> MatrixSeries:
    """
    Return the expansion of `x^{shift}` times a matrix over K(x), which must be a power series.

    The entries with one denominator make one row of a larger matrix, and are divided together.
    """
    constants, height, width = rows[0][0].parent().base_ring(), len(rows), len(rows[0])
    units = {rows[0][0].parent().ring().one(): 0}
    numerators = {}
    for i, row in enumerate(rows):
        for j, f in enumerate(row):
            if f:
                pole = int(f.denominator().valuation())
                group = units.setdefault(f.denominator().shift(-pole), len(units))
                numerators[group, i * width + j] = f.numerator().shift(shift - pole)
    quotients = _Quotients(
        of_polynomials(constants, (len(units), height * width), numerators),
        of_polynomials(constants, (len(units), len(units)), {(k, k): unit for unit, k in units.items()}),
    )
    return quotients.map(lambda term: matrices.rearranged(term, height, width, lambda _, j: divmod(j, width)))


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


def _scaled(column: Sequence[Function], scale: Scalar) -> Sequence[Function]:
    return column if scale.is_one() else [f * scale if f else f for f in column]


def series_columns(series: MatrixSeries, first: int, stops: Sequence[int], field: Field) -> Rows:
    """Return the columns of ``series`` from the term ``first`` on, which becomes the constant one, each to its stop."""
    if isinstance(series, ScaledColumns) and is_parameter_field(series.field):
        # As a matrix, each row would take the denominators of all columns.
        scales = series.scale.nonzero_entries()
        unscaled = series_columns(series.source, first, stops, field)
        return [_scaled(column, scales[j, j]) for j, column in enumerate(unscaled)]
    terms = [series[k] for k in range(max(stops) - 1, first - 1, -1)][::-1]
    power_series = field.power_series_ring()
    entries = terms[0].polynomials(terms[1:], power_series._poly_ring())
    columns = []
    for j, stop in enumerate(stops):
        # The classes of the elements convert several times faster than their rings.
        zero = field(power_series(0, stop - first))
        column = (power_series.element_class(power_series, p, stop - first) for p in entries[j :: series.ncols])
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
