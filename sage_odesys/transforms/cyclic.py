"""Between systems and scalar equations: companion matrices and cyclic vectors."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from random import Random

from ..algebra.fields import functions
from ..algebra.matrices import function_matrices
from ..algebra.matrices.function_matrices import Rows
from ..algebra.types import Field, Function
from ..errors import LimitError, PrecisionError

_TRIALS_WITH_SERIES = 8


def companion(coefficients: Sequence[Function]) -> Rows:
    """Return the matrix for `(y, y', ...)`, given the coefficients of an operator whose last is nonzero."""
    field, inverse = coefficients[0].parent(), ~coefficients[-1]
    shifts = function_matrices.identity(field, len(coefficients) - 1)[1:]
    return [*shifts, [-functions.times(f, inverse) for f in coefficients[:-1]]]


def uncouple(rows: Rows, vector: Sequence[Function]) -> tuple[list[Function], Rows] | None:
    """
    Return the coefficients of the monic operator for ``vector * Y``, and the matrix `P` that takes
    `Y` to the derivatives of that function; or ``None`` if ``vector`` is not cyclic.
    """
    derivatives = [vector]
    for _ in rows:
        derivatives.append(function_matrices.product_plus_derivative(derivatives[-1:], rows, derivatives[-1:], 1)[0])
    transposed = function_matrices.transpose
    last = function_matrices.solve(
        transposed(derivatives[:-1]), transposed(derivatives[-1:]), "the matrix of derivatives"
    )
    if last is None:
        return None
    return [-row[0] for row in last] + [vector[0].parent().one()], derivatives[:-1]


def _candidates(field: Field, size: int) -> Iterator[Sequence[Function]]:
    """Yield the unit vectors, then rows of rising degree; almost every row of degree ``size - 1`` is cyclic."""
    yield from function_matrices.identity(field, size)
    x, generator = field.gen(), Random(0)
    yield [x**i for i in range(size)]
    trial = 0
    while functions.is_rational(field) or trial < size + _TRIALS_WITH_SERIES:
        trial += 1
        powers = [x**i for i in range(min(trial, size))]
        yield [functions.total(field, (generator.randint(-trial, trial) * p for p in powers)) for _ in range(size)]


def uncouple_somehow(rows: Rows) -> tuple[list[Function], Rows]:
    """Return the result of :func:`uncouple` for the first cyclic vector of a fixed sequence."""
    failure: Exception = PrecisionError("the known terms show no cyclic vector")
    for vector in _candidates(rows[0][0].parent(), len(rows)):
        try:
            if (result := uncouple(rows, vector)) is not None:
                return result
        except (PrecisionError, LimitError) as error:
            failure = error
    raise failure
