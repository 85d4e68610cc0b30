"""The expansion of a matrix over K(x) as a matrix series."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import inf
from typing import NamedTuple

from sage.rings.rational_field import QQ

from .. import matrices
from ..fields import as_rational
from ..fields.polynomial_terms import numbered
from ..matrices import Matrix, linear
from ..matrices.function_matrices import Rows
from ..matrices.kernels.fraction_rows import FractionMatrix, denominators_of
from ..types import Polynomial, Rational
from . import MatrixSeries
from .conversion import of_polynomials

_FIRST_TERMS = 16


class _Entry(NamedTuple):
    """The power series `x^{shift}` times ``numerator``, over the denominator with the number ``unit``."""

    numerator: Polynomial
    shift: int
    unit: int


class _Quotients(MatrixSeries):
    """The series whose row `i` is that of ``numerators``, divided by the entry `i` of the diagonal ``divisors``."""

    def __init__(self, numerators: MatrixSeries, divisors: MatrixSeries) -> None:
        super().__init__(numerators.field, numerators.nrows, numerators.ncols, 0, inf)
        self._numerators, self._inverse = numerators, linear.inverse(divisors[0])
        self._factors = divisors.map(lambda term: -(self._inverse * term))

    def _compute(self, k: int) -> Matrix:
        earlier = [(factor, self[k - j]) for j, factor in self._factors.terms(k) if j]
        return self.zero.sum_of_products([(self._inverse, self._numerators[k]), *earlier])


def _by_denominators(
    shape: tuple[int, int], entries: Mapping[tuple[int, int], _Entry], units: Sequence[Polynomial]
) -> MatrixSeries:
    """Make one row of a larger matrix of the entries with one denominator, and divide them together."""
    constants, (height, width) = units[0].base_ring(), shape
    numerators = {(unit, i * width + j): f.shift(shift) for (i, j), (f, shift, unit) in entries.items()}
    quotients = _Quotients(
        of_polynomials(constants, (len(units), height * width), numerators),
        of_polynomials(constants, (len(units), len(units)), {(k, k): unit for k, unit in enumerate(units)}),
    )
    return quotients.map(lambda term: matrices.rearranged(term, height, width, lambda _, j: divmod(j, width)))


class _OverRationalUnits(MatrixSeries):
    """
    The expansion of entries with parameters, whose denominators ``units`` have none.

    The coefficients of the numerators stand side by side in one matrix. Each term adds them up with rational weights.
    """

    def __init__(
        self, shape: tuple[int, int], entries: Mapping[tuple[int, int], _Entry], units: Sequence[Polynomial]
    ) -> None:
        super().__init__(next(iter(entries.values())).numerator.base_ring(), *shape, 0, inf)
        self._units, self._inverses = units, [list[Rational]() for _ in units]
        self._columns: list[list[tuple[int, int, int]]] = [[] for _ in range(self.nrows)]
        coefficients = {}
        for (i, j), (numerator, shift, unit) in entries.items():
            for power, c in enumerate(numerator.list(), shift):
                if c:
                    coefficients[i, power * self.ncols + j] = c
                    self._columns[i].append((power * self.ncols + j, power, unit))
        matrix = matrices.from_dict(self.field, self.nrows, max(j for _, j in coefficients) + 1, coefficients)
        assert isinstance(matrix, FractionMatrix)
        self._coefficients = matrix

    def _compute(self, k: int) -> Matrix:
        if k >= len(self._inverses[0]):
            length = max(2 * k, _FIRST_TERMS)
            self._inverses = [unit.inverse_series_trunc(length).padded_list(length) for unit in self._units]
        inverses = self._inverses
        weights = [
            {column: weight for column, power, unit in own if power <= k and (weight := inverses[unit][k - power])}
            for own in self._columns
        ]
        return self._coefficients.folded(self.ncols, weights)


def _over_the_rationals(polynomials: Sequence[Polynomial]) -> list[Polynomial] | None:
    lists = [[as_rational(c) for c in f.list()] for f in polynomials]
    if any(c is None for coefficients in lists for c in coefficients):
        return None
    return [*map(polynomials[0].parent().change_ring(QQ), lists)]


def expansion(rows: Rows, shift: int) -> MatrixSeries:
    """Return the expansion of `x^{shift}` times a matrix over K(x), which must be a power series."""
    ring, shape = rows[0][0].parent().ring(), (len(rows), len(rows[0]))
    nonzero = {(i, j): f for i, row in enumerate(rows) for j, f in enumerate(row) if f}
    denominators, numbers = numbered(f.denominator() for f in nonzero.values())
    poles = [int(denominator.valuation()) for denominator in denominators]
    units = [denominator.shift(-pole) for denominator, pole in zip(denominators, poles, strict=True)]
    entries = {
        position: _Entry(f.numerator(), shift - poles[number], number)
        for (position, f), number in zip(nonzero.items(), numbers, strict=True)
    }
    if entries and denominators_of(ring.base_ring()) and (rational := _over_the_rationals(units)):
        return _OverRationalUnits(shape, entries, rational)
    return _by_denominators(shape, entries, units or [ring.one()])
