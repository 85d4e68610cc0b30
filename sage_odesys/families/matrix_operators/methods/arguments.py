"""From the user's matrices of functions or of scalar operators to labelled coefficients."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from sage.structure.element import Matrix

from ....algebra import ore
from ....algebra.ore.calculus import Entries
from ....algebra.types import Field, Function
from ....io import entries as io_entries
from ....io import shapes
from ....io.shapes import rows_of
from ....io.variables import variable_name
from ...first_order.element import DifferentialOperator, DifferentialOperatorRing


def refilled(pattern: Sequence[Sequence[Sequence[Any]]], values: Iterable[Function]) -> Entries:
    """Return the matrix with the lengths of ``pattern`` whose coefficients are ``values``."""
    remaining = iter(values)
    return [[ore.normalized(islice(remaining, len(entry))) for entry in row] for row in pattern]


@dataclass(frozen=True)
class Raw:
    """A matrix whose entries are the coefficients of an operator, keyed by what error messages call them."""

    rows: Sequence[Sequence[Mapping[str, Any]]]
    variable: str | None = None
    is_in_d: bool = False
    """Whether the coefficients are those of `d/dx`, whatever derivation the user names."""

    def values(self) -> dict[str, Any]:
        """Return all coefficients."""
        return {label: value for row in self.rows for entry in row for label, value in entry.items()}

    def filled(self, values: Iterable[Function]) -> Entries:
        """Return the matrix with the images of :meth:`values`."""
        return refilled([[list(entry) for entry in row] for row in self.rows], values)

    def converted(self, variable: Any) -> tuple[Field, Entries]:
        """Return the matrix over the smallest coefficient field."""
        if None not in (variable, self.variable) and variable_name(variable) != self.variable:
            raise ValueError(f"the variable is {self.variable}, not {variable}")
        field, values = io_entries.convert(self.values(), self.variable or variable)
        return field, self.filled(values)


def _is_matrix(value: Any) -> bool:
    return isinstance(value, Matrix) or (shapes.is_vector(value) and any(map(shapes.is_vector, value)))


def _of_coefficients(coefficients: Sequence[Any]) -> Raw:
    given = {k: rows_of(a, f"A{k}") for k, a in enumerate(coefficients) if shapes.is_vector(a)}
    first = min(given)
    m, n = len(given[first]), len(given[first][0])
    for k, a in enumerate(coefficients):
        if k not in given:
            if m != n and a != 0:
                raise TypeError(f"A{k} must be a matrix or a list of rows, not {type(a).__name__}")
            given[k] = [[a if i == j else 0 for j in range(n)] for i in range(m)]
        if (len(given[k]), len(given[k][0])) != (m, n):
            raise ValueError(f"A{k} is {len(given[k])} x {len(given[k][0])}, but A{first} is {m} x {n}")
    powers = range(len(coefficients))
    return Raw([[{f"A{k}[{i}, {j}]": given[k][i][j] for k in powers} for j in range(n)] for i in range(m)])


def is_scalar_operator(value: Any) -> bool:
    """Return whether ``value`` is a differential operator of this package, of Sage or of ore_algebra."""
    return isinstance(value, DifferentialOperator) or shapes.foreign_operator(value) is not None


def of_operators(rows: Sequence[Sequence[Any]]) -> Raw:
    """Take apart a matrix whose entries are scalar operators or functions."""
    names = set()

    def coefficients(entry: Any, label: str) -> dict[str, Any]:
        if foreign := shapes.foreign_operator(entry):
            ring: Any = DifferentialOperatorRing
            entry = ring(entry.base_ring(), variable=foreign[1])(entry)
        if not isinstance(entry, DifferentialOperator):
            return {label: entry}
        names.add(entry.base_ring().variable_name())
        return {f"coefficient {k} of {label}": f for k, f in enumerate(entry.list() or [entry.base_ring().zero()])}

    result = [[coefficients(entry, f"L[{i}, {j}]") for j, entry in enumerate(row)] for i, row in enumerate(rows)]
    if len(names) > 1:
        raise ValueError(f"the entries are operators in different variables: {' and '.join(sorted(names))}")
    return Raw(result, min(names, default=None), is_in_d=True)


def read(value: Any) -> Raw:
    """Take apart a list of coefficients, a matrix of scalar operators, or one scalar operator."""
    if is_scalar_operator(value):
        return of_operators([[value]])
    if not shapes.is_vector(value):
        raise TypeError(
            f"the coefficients must be a list of matrices or a matrix of operators, not {type(value).__name__}"
        )
    if not isinstance(value, Matrix) and any(map(_is_matrix, value)):
        return _of_coefficients(list(value))
    return of_operators(rows_of(value, "the operator"))
