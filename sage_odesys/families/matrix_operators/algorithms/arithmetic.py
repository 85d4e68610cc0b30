r"""
Matrices of operators, held as rows of coefficient tuples, in `D = d/dx` or in `\theta = x D`.

A tuple is as in :mod:`sage_odesys.algebra.ore`, whose sums and scalings serve both derivations.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from math import inf
from typing import TypeAlias

from sage.arith.misc import gcd
from sage.rings.rational_field import QQ

from ....algebra import fields, ore
from ....algebra.fields import functions
from ....algebra.fields.function_fields import Flattening
from ....algebra.matrices.function_matrices import Rows
from ....algebra.ore import Operator
from ....algebra.types import Field, Function

Line: TypeAlias = Sequence[Operator]
Entries: TypeAlias = Sequence[Line]

_LAZY_TERMS_CHECKED = 20


def mapped(function: Callable[[Function], Function], entries: Entries) -> Entries:
    """Return the matrix with ``function`` applied to every coefficient."""
    return [[ore.normalized(map(function, entry)) for entry in row] for row in entries]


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
    return rational, mapped(functions.known_part, entries)


def all_vanish(values: Iterable[Function], what: str) -> bool:
    """Return whether all values are zero, or raise if that cannot be decided."""
    doubtful = [f for f in values if not functions.is_zero(f)]
    if doubtful and all(functions.known_valuation(f) is None for f in doubtful):
        raise functions.undecided(doubtful[0], what)
    return not doubtful


def looks_zero(f: Function) -> bool:
    """Return whether ``f`` is zero as far as it is known; of a lazy series, the first terms are inspected."""
    bound = _LAZY_TERMS_CHECKED if functions.is_lazy(f.parent()) else inf
    return functions.valuation_below(f, bound) == bound


class Calculus:
    r"""
    Products of operators in `D`, or in `\theta` if ``euler``, with coefficients in ``field``.

    With ``flatten``, that is the fastest field isomorphic to the given one; :meth:`into` and :meth:`back` convert.
    """

    def __init__(self, field: Field, euler: bool = False, flatten: bool = True) -> None:
        self.is_rational, self._euler = functions.is_rational(field), euler
        flat = Flattening(field) if self.is_rational and flatten else None
        self._flat = flat if flat is not None and flat.field is not field else None
        self.field = self._flat.field if self._flat else field
        self._x = self._flat.symbol if self._flat else field.gen()

    def into(self, entries: Entries) -> Entries:
        """Return a matrix over ``field``."""
        return mapped(self._flat.element, entries) if self._flat else entries

    def back(self, entries: Entries) -> Entries:
        """Return a matrix over the given field."""
        return mapped(self._flat.function, entries) if self._flat else entries

    def derivative(self, f: Function) -> Function:
        """Apply the derivation to a function."""
        if functions.is_zero(f):
            return f
        result = self._flat.derivative(f) if self._flat else functions.derivative(f)
        return functions.times(self._x, result) if self._euler else result

    def _differentiate(self, operator: Operator) -> Operator:
        return operator and ore.add((self.field.zero(), *operator), ore.normalized(map(self.derivative, operator)))

    def multiply(self, left: Operator, right: Operator) -> Operator:
        """Return the product of two operators."""
        if not (left and right):
            return ()
        if len(right) > 1 and all(map(functions.is_zero, right[:-1])):
            return (*right[:-1], *self.multiply(left, right[-1:]))
        result: Operator = ()
        for i, factor in enumerate(left):
            right = self._differentiate(right) if i else right
            result = ore.add(result, ore.scale(factor, right))
        return result

    def adjoint(self, operator: Operator) -> Operator:
        """Return the image under the anti-automorphism that changes the sign of the derivation."""
        result: Operator = ()
        for f in reversed(operator):
            result = ore.add(ore.negate(self._differentiate(result)), ore.normalized([f]))
        return result

    def pivot(self, values: Sequence[Function]) -> int | None:
        """Return the index of the simplest nonzero value, or ``None`` if all are zero."""
        if self.is_rational:
            degrees = [(f.numerator().degree() + f.denominator().degree(), i) for i, f in enumerate(values) if f]
            return min(degrees)[1] if degrees else None
        if all_vanish(values, "a pivot of the reduction"):
            return None
        known = [(f, v, i) for i, f in enumerate(values) if (v := functions.known_valuation(f)) is not None]
        return min((functions.has_unknown_terms([f]), v, i) for f, v, i in known)[2]

    def cofactors(self, value: Function, pivot: Function) -> tuple[Function, Function]:
        """Return `a \\ne 0` and `b` with ``a * value + b * pivot == 0``. No series is divided, so none is truncated."""
        return (self.field.one(), -value / pivot) if self.is_rational else (pivot, -value)

    def primitive_factor(self, values: Iterable[Function]) -> Function:
        """Return the factor that makes rational functions coprime polynomials with coprime coefficients."""
        nonzero = [f for f in values if f] if self.is_rational else []
        if not nonzero:
            return self.field.one()
        ring = self.field.ring()
        denominator, divisor = fields.common_denominator(ring, nonzero), ring.zero()
        for f in nonzero:
            if not (divisor and divisor.is_constant()):
                divisor = divisor.gcd(f.numerator())
        factor = self.field(denominator) / divisor
        scaled = [f * factor for f in nonzero]
        constants = [c / f.denominator().constant_coefficient() for f in scaled for c in f.numerator().coefficients()]
        return factor / (gcd(constants) if ring.base_ring() is QQ else constants[-1])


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
