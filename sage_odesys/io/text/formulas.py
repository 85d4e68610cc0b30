"""
The formulas of a text, as one table of operations.

An operand is the index of an earlier row, and equal formulas share their row. So the table is
evaluated without recursion, and the factors that real files repeat thousands of times are computed
once. Each row carries bounds on the size of its value, which are checked before any work is done.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import reduce
from math import comb
from typing import Any, NamedTuple, TypeAlias

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ...algebra.types import Expression, Rational, Scalar
from ...support.settings import limits
from .source import Source

Monomial: TypeAlias = tuple[tuple[str, int], ...]
"""Names in alphabetical order, each with its exponent."""

DIGITS_PER_BIT = 0.302
_FEW_TERMS = 100
"""Up to here, an estimate of a number of terms is not worth sharpening."""


class Row(NamedTuple):
    """
    One operation, and its ``value``:

    - a ``number``, a ``symbol`` with its name, or a ``polynomial`` with its coefficients by monomials;
    - an ``algebraic`` number with its polynomial and its place among the roots in ``QQbar``;
    - a ``sum``, a ``product`` or a ``log``, with ``None``;
    - a ``power`` or a ``root`` with its exponent, which is an integer for a power.

    The last fields estimate the degree, the number of terms and the digits of the coefficients.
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
        self.minus_one = self.number(-1, 0)

    def _append(self, row: Row) -> int:
        if row.degree > limits.degree:
            raise self.source.past_limit(row.position, "degree", f"the degree is {row.degree}")
        if row.terms > _FEW_TERMS and row.symbols:
            row = row._replace(terms=min(row.terms, comb(row.degree + len(row.symbols), len(row.symbols))))
        size = row.digits if row.kind == "sum" else max(row.digits, row.terms, row.terms * row.digits / 20)
        if size > limits.expansion:
            raise self.source.past_limit(row.position, "expansion", "this expands to too many terms or digits")
        self.rows.append(row)
        return len(self.rows) - 1

    def _add(self, row: Row) -> int:
        index = self._indices.get(row[:3])
        if index is None:
            index = self._indices[row[:3]] = self._append(row)
        return index

    def rational(self, index: int) -> Rational | None:
        """Return the value of a row that is a rational number."""
        return self.rows[index].value if self.rows[index].kind == "number" else None

    def name(self, index: int) -> str | None:
        """Return the name of a row that is a symbol."""
        return self.rows[index].value if self.rows[index].kind == "symbol" else None

    def symbols(self, indices: Iterable[int]) -> set[str]:
        """Return the names in some rows."""
        return {name for index in set(indices) for name in self.rows[index].symbols}

    def number(self, value: Any, position: int) -> int:
        value = QQ(value)
        return self._add(Row("number", (), value, position, digits=DIGITS_PER_BIT * (value.height().nbits() - 1)))

    def symbol(self, name: str, position: int) -> int:
        return self._add(Row("symbol", (), name, position, frozenset([name]), degree=1))

    def polynomial(
        self, terms: dict[Monomial, Any], symbols: frozenset[str], degree: int, digits: int, position: int
    ) -> int:
        return self._append(Row("polynomial", (), terms, position, symbols, degree, len(terms), digits))

    def algebraic(self, polynomial: Any, root: Scalar, place: int, position: int) -> int:
        key = "algebraic", polynomial, place
        if key not in self._indices:
            self._indices[key] = self._append(Row("algebraic", (), (polynomial, root), position))
        return self._indices[key]

    def log(self, argument: int, position: int) -> int:
        return self._add(Row("log", (argument,), None, position, self.rows[argument].symbols))

    def _combine(self, kind: str, operands: Sequence[int], position: int) -> int:
        if len(operands) == 1:
            return operands[0]
        key = kind, tuple(operands), None
        if key in self._indices:
            return self._indices[key]
        kinds, _, values, _, names, degrees, counts, sizes = zip(*[self.rows[i] for i in operands], strict=True)
        is_sum = kind == "sum"
        operation = operator.add if is_sum else operator.mul
        digits = max(sizes) + DIGITS_PER_BIT if is_sum else sum(sizes)
        if digits <= limits.expansion and kinds.count("number") == len(kinds):
            return self.number(reduce(operation, values), position)
        symbols = names[0].union(*names)
        degree = max(degrees) if is_sum else sum(degrees)
        terms = reduce(operation, counts) if symbols else 1
        self._indices[key] = index = self._append(Row(kind, key[1], None, position, symbols, degree, terms, digits))
        return index

    def sum(self, operands: Sequence[int], position: int) -> int:
        return self._combine("sum", operands, position) if operands else self.number(0, position)

    def product(self, operands: Sequence[int], position: int) -> int:
        return self._combine("product", operands, position) if operands else self.number(1, position)

    def power(self, base: int, exponent: Any, position: int) -> int:
        if (known := self._indices.get(("power", (base,), exponent))) is not None:
            return known
        exponent = QQ(exponent)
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
        digits = (row.digits + DIGITS_PER_BIT if row.kind == "polynomial" else row.digits) * size
        return self._add(Row(kind, (base,), exponent, position, row.symbols, row.degree * size, terms, digits))

    def square_root(self, radicand: int, position: int) -> int:
        return self.power(radicand, QQ(1) / 2, position)

    def imaginary_unit(self, position: int) -> int:
        return self.square_root(self.minus_one, position)

    def spelt_out(self, terms: dict[Monomial, Any], symbol: Callable[[str], int], position: int) -> int:
        """Return a polynomial as a sum of products, with the row that ``symbol`` gives for each name."""
        products = []
        for monomial, c in terms.items():
            powers = [self.power(symbol(name), k, position) for name, k in monomial]
            products.append(self.product([self.number(c, position), *powers], position))
        return self.sum(products, position)

    def copied(self, table: Formulas, index: int, symbol: Callable[[str], int], position: int) -> int:
        """Return a formula of some table as one of this, with the row that ``symbol`` gives for each name."""
        copies: dict[int, int] = {}
        for i in table.needed([index]):
            row = table.rows[i]
            operands = [copies[operand] for operand in row.operands]
            if row.kind == "symbol":
                copies[i] = symbol(row.value)
            elif row.kind == "polynomial":
                copies[i] = self.spelt_out(row.value, symbol, position)
            elif row.kind in ("sum", "product"):
                copies[i] = self._combine(row.kind, operands, position)
            elif row.kind in ("power", "root"):
                copies[i] = self.power(operands[0], row.value, position)
            else:
                copies[i] = self._append(row._replace(operands=tuple(operands), position=position))
        return copies[index]

    def needed(self, indices: Iterable[int], skipping: Collection[str] = ()) -> list[int]:
        """Return, in order, the rows on which some rows depend, without looking into the kinds ``skipping``."""
        found = set(indices)
        pending = list(found)
        while pending:
            row = self.rows[pending.pop()]
            if row.operands and row.kind not in skipping:
                new = set(row.operands) - found
                found |= new
                pending += new
        return sorted(found)

    def evaluate(self, indices: Sequence[int], leaf: Callable[[Row], Scalar], leaves: Collection[str]) -> list[Scalar]:
        """Return the values of some rows; ``leaf`` evaluates numbers, symbols and rows of the kinds ``leaves``."""
        values: dict[int, Scalar] = {}
        for index in self.needed(indices, leaves):
            row = self.rows[index]
            if row.kind == "polynomial":
                values[index] = _polynomial(row, leaf)
            elif not row.operands or row.kind in leaves:
                values[index] = leaf(row)
            elif row.kind in ("sum", "product"):
                operation = operator.add if row.kind == "sum" else operator.mul
                values[index] = balanced(operation, [values[i] for i in row.operands])
            elif row.kind == "log":
                raise self.logarithm_error(row)
            else:
                try:
                    values[index] = values[row.operands[0]] ** (int(row.value) if row.kind == "power" else row.value)
                except (ZeroDivisionError, ValueError):
                    raise self.division_error(row) from None
        return [values[index] for index in indices]

    def symbolic(self, index: int) -> Expression:
        """Return a row in the symbolic ring."""

        def leaf(row: Row) -> Expression:
            if row.kind == "symbol":
                return SR.symbol(row.value)
            return SR(row.value[1] if row.kind == "algebraic" else row.value)

        return self.evaluate([index], leaf, ())[0]

    def division_error(self, row: Row) -> Exception:
        return self.source.error(row.position, "division by an expression that is zero")

    def logarithm_error(self, row: Row) -> Exception:
        return self.source.error(row.position, "this logarithm is still there in the derivative, which is not rational")


def _polynomial(row: Row, leaf: Callable[[Row], Scalar]) -> Scalar:
    symbols = {name: leaf(Row("symbol", (), name, row.position)) for name in row.symbols}
    terms = []
    for monomial, c in row.value.items():
        coefficient = leaf(Row("number", (), QQ(c), row.position))
        terms.append(reduce(operator.mul, (symbols[name] ** k for name, k in monomial), coefficient))
    return balanced(operator.add, terms)


def balanced(operation: Callable[[Any, Any], Any], values: list[Any]) -> Any:
    """Combine neighbours first, so that a long sum costs little more than its length."""
    while len(values) > 4:
        values = [reduce(operation, values[i : i + 2]) for i in range(0, len(values), 2)]
    return reduce(operation, values)
