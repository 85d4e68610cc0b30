r"""
Matrices of operators, held as rows of coefficient tuples, in `D = d/dx` or in `\theta = x D`.

A tuple is as in :mod:`sage_odesys.algebra.ore`, whose sums and scalings serve both derivations.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from math import inf

from ....algebra import ore
from ....algebra.fields import functions
from ....algebra.matrices.function_matrices import Rows
from ....algebra.ore import Operator
from ....algebra.ore.calculus import Calculus, Entries, Line, mapped_coefficients
from ....algebra.types import Field, Function

_LAZY_TERMS_CHECKED = 20


def transpose(entries: Entries) -> list[list[Operator]]:
    """Return the transpose."""
    return [list(column) for column in zip(*entries, strict=True)]


def diagonal(entry: Operator, size: int) -> list[list[Operator]]:
    """Return the scalar matrix."""
    return [[entry if i == j else () for j in range(size)] for i in range(size)]


def of_functions(rows: Rows) -> Entries:
    """Return a matrix of functions as one of operators."""
    return [[ore.normalized([f]) for f in row] for row in rows]


def all_coefficients(entries: Entries) -> list[Function]:
    """Return the coefficients of all entries."""
    return [f for row in entries for entry in row for f in entry]


def order(line: Iterable[Operator]) -> int:
    """Return the highest power of the derivation with a coefficient that is not provably zero, or -1."""
    return max(map(len, line), default=0) - 1


def leading_vector(field: Field, line: Line) -> list[Function]:
    """Return the coefficients of the highest power in a row or a column."""
    length = order(line) + 1
    return [entry[-1] if entry and len(entry) == length else field.zero() for entry in line]


def coefficient_matrices(field: Field, entries: Entries) -> list[Rows]:
    """Return `A_0, A_1, ...`; there is at least one."""
    zero, length = field.zero(), max(0, *map(order, entries)) + 1
    return [[[entry[i] if i < len(entry) else zero for entry in row] for row in entries] for i in range(length)]


def rewritten(field: Field, entries: Entries, euler: bool) -> Entries:
    r"""Return in `\theta` a matrix given in `D` if ``euler``, and else in `D` one given in `\theta`."""
    length, x = max(map(order, entries)) + 1, field.gen()
    # The Stirling numbers, of the first kind and with signs for ``euler``; Sage's own would start GAP.
    stirling = {(0, 0): 1}
    for k in range(1, length):
        for i in range(1, k + 1):
            stirling[k, i] = stirling.get((k - 1, i - 1), 0) + (1 - k if euler else i) * stirling.get((k - 1, i), 0)
    weights = {(k, i): number * x ** (-k if euler else i) for (k, i), number in stirling.items()}

    def convert(entry: Operator) -> Operator:
        return ore.normalized(
            functions.total(field, (functions.times(entry[k], weights[k, i]) for k in range(max(i, 1), len(entry))))
            if i
            else entry[0]
            for i in range(len(entry))
        )

    return [[convert(entry) for entry in row] for row in entries]


def completion(field: Field, entries: Entries) -> tuple[Field, Entries]:
    """Return a matrix with every truncated series replaced by its known terms, and the field of the result."""
    if not functions.is_truncated(field):
        return field, entries
    rational = functions.rational_functions(field.base_ring(), field.variable_name())
    return rational, mapped_coefficients(functions.known_part, entries)


def looks_zero(f: Function) -> bool:
    """Return whether ``f`` is zero as far as it is known; of a lazy series, the first terms are inspected."""
    bound = _LAZY_TERMS_CHECKED if functions.is_lazy(f.parent()) else inf
    return functions.valuation_below(f, bound) == bound


def product(field: Field, left: Entries, right: Entries, euler: bool = False) -> Entries:
    """Return the product of two matrices."""
    calculus = Calculus(field, euler)
    columns = transpose(calculus.into(right))
    return calculus.back(
        [[reduce(ore.add, map(calculus.multiply, row, column)) for column in columns] for row in calculus.into(left)]
    )


def applied(field: Field, entries: Entries, values: Sequence[Function], euler: bool = False) -> list[Function]:
    """Return the image of a vector of functions."""
    calculus = Calculus(field, euler)
    derivatives = []
    for [entry], column in zip(calculus.into(of_functions([[f] for f in values])), transpose(entries), strict=True):
        derivatives.append([entry[0] if entry else calculus.field.zero()])
        for _ in range(order(column)):
            derivatives[-1].append(calculus.derivative(derivatives[-1][-1]))
    sums = [
        functions.total(
            calculus.field,
            (term for pair in zip(row, derivatives, strict=True) for term in map(functions.times, *pair)),
        )
        for row in calculus.into(entries)
    ]
    return [entry[0] if entry else field.zero() for entry in calculus.back(of_functions([sums]))[0]]
