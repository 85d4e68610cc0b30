"""
The formulas of a text, as one table of operations.

An operand is the index of an earlier row, and equal formulas share their row. So the table is
evaluated without recursion, and the factors that real files repeat thousands of times are computed
once. Each row carries bounds on the size of its value, which are checked before any work is done.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from functools import reduce
from math import comb
from typing import Any, NamedTuple

from sage.rings.rational_field import QQ

from ...algebra.types import Rational, Scalar
from ...support.settings import limits
from .source import Source


class Row(NamedTuple):
    """
    One operation: a ``number``, ``symbol``, ``sum``, ``product``, ``power`` or ``root``.

    ``value`` is the number, the name, or the exponent, which is an integer for a power. The other
    fields estimate the degree, the number of terms and the digits of the coefficients.
    """

    kind: str
    operands: tuple[int, ...]
    value: Any
    position: int
    symbols: frozenset[str] = frozenset()
    degree: int = 0
    terms: int = 1
    digits: float = 0


class Formulas:
    """The table ``rows`` for the text ``source``."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.rows: list[Row] = []
        self._indices: dict[tuple[Any, ...], int] = {}

    def _add(self, row: Row) -> int:
        if row[:3] not in self._indices:
            if row.degree > limits.degree:
                raise self.source.past_limit(row.position, "degree", f"the degree is {row.degree}")
            if row.terms > 1 and row.symbols:
                row = row._replace(terms=min(row.terms, comb(row.degree + len(row.symbols), len(row.symbols))))
            if (
                row.kind != "sum" and row.terms * max(row.digits / 20, 1) > limits.expansion
            ) or row.digits > limits.expansion:
                raise self.source.past_limit(row.position, "expansion", "this expands to too many terms or digits")
            self._indices[row[:3]] = len(self.rows)
            self.rows.append(row)
        return self._indices[row[:3]]

    def rational(self, index: int) -> Rational | None:
        """Return the value of a row that is a rational number."""
        return self.rows[index].value if self.rows[index].kind == "number" else None

    def number(self, value: Any, position: int) -> int:
        value = QQ(value)
        return self._add(Row("number", (), value, position, digits=0.302 * (value.height().nbits() - 1)))

    def symbol(self, name: str, position: int) -> int:
        return self._add(Row("symbol", (), name, position, frozenset([name]), degree=1))

    def _combine(self, kind: str, operands: list[int], position: int) -> int:
        rows = [self.rows[i] for i in operands]
        if len(rows) == 1:
            return operands[0]
        is_sum = kind == "sum"
        digits = max(row.digits for row in rows) + 0.302 if is_sum else sum(row.digits for row in rows)
        if digits <= limits.expansion and all(row.kind == "number" for row in rows):
            return self.number(reduce(operator.add if is_sum else operator.mul, (row.value for row in rows)), position)
        symbols = frozenset().union(*(row.symbols for row in rows))
        degree = (max if is_sum else sum)(row.degree for row in rows)
        terms = reduce(operator.add if is_sum else operator.mul, (row.terms for row in rows)) if symbols else 1
        return self._add(Row(kind, tuple(operands), None, position, symbols, degree, terms, digits))

    def sum(self, operands: list[int], position: int) -> int:
        return self._combine("sum", operands, position)

    def product(self, operands: list[int], position: int) -> int:
        return self._combine("product", operands, position)

    def power(self, base: int, exponent: Rational, position: int) -> int:
        row, size = self.rows[base], int(abs(exponent.numerator()))
        if max(size, exponent.denominator()) > limits.degree:
            shown = exponent if exponent.height() < 10**20 else "huge"
            raise self.source.past_limit(position, "degree", f"the exponent is {shown}")
        if exponent.denominator() > limits.splitting_degree:
            raise self.source.past_limit(
                position, "splitting_degree", f"this is a root of order {exponent.denominator()}"
            )
        if row.kind == "number" and not row.value and exponent <= 0:
            raise self.source.error(position, "division by zero" if exponent else "0^0 has no value")
        kind = "power" if exponent.denominator() == 1 else "root"
        if kind == "power" and row.kind == "number" and row.digits * size <= limits.expansion:
            return self.number(row.value**exponent, position)
        terms = comb(min(row.terms, 10**4) + size - 1, size) if size > 1 else row.terms
        return self._add(
            Row(kind, (base,), exponent, position, row.symbols, row.degree * size, terms, row.digits * size)
        )

    def needed(self, indices: Iterable[int], skipping: str = "") -> list[int]:
        """Return, in order, the rows on which some rows depend, without looking into those of the kind ``skipping``."""
        found, pending = set(), list(indices)
        while pending:
            if (index := pending.pop()) not in found:
                found.add(index)
                pending.extend(self.rows[index].operands if self.rows[index].kind != skipping else ())
        return sorted(found)

    def evaluate(self, indices: list[int], leaf: Callable[[int], Scalar], roots_are_leaves: bool) -> list[Scalar]:
        """Return the values of some rows, in the ring in which ``leaf`` evaluates numbers and symbols."""
        values: dict[int, Scalar] = {}
        for index in self.needed(indices, "root" if roots_are_leaves else ""):
            row = self.rows[index]
            if not row.operands or (roots_are_leaves and row.kind == "root"):
                values[index] = leaf(index)
            elif row.kind in ("sum", "product"):
                values[index] = _balanced(
                    operator.add if row.kind == "sum" else operator.mul, [values[i] for i in row.operands]
                )
            else:
                try:
                    values[index] = values[row.operands[0]] ** (int(row.value) if row.kind == "power" else row.value)
                except (ZeroDivisionError, ValueError):
                    raise self.source.error(row.position, "division by an expression that is zero") from None
        return [values[index] for index in indices]


def _balanced(operation: Callable[[Scalar, Scalar], Scalar], values: list[Scalar]) -> Scalar:
    """Combine neighbours first, so that a long sum costs little more than its length."""
    while len(values) > 1:
        values = [reduce(operation, values[i : i + 2]) for i in range(0, len(values), 2)]
    return values[0]
