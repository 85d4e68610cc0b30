"""
The values of formulas as quotients of polynomials over a number field.

A gcd after every operation would take most of the time. So a denominator stays a product of factors, which files
repeat and which are mostly small, and each entry is reduced once, by trial division.
"""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Callable, Sequence
from functools import reduce
from math import lcm
from typing import Any, NamedTuple

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ...algebra.types import Field, Polynomial, Scalar
from .formulas import Formulas, Monomial, Row, balanced

_FACTORED_TERMS, _FACTORED_DEGREE = 40, 24
"""Up to here a polynomial in a denominator is factored; a larger one cancels by a gcd."""

_LEAVES = ("root", "log")


class _Quotient(NamedTuple):
    """
    The value ``scale * top / bottom``, where ``bottom`` has the exponents of some factors by their numbers.

    The constant ``scale`` keeps fractions out of the coefficients, where they cost a gcd in every operation.
    """

    top: Polynomial
    bottom: Counter[int]
    scale: Scalar


def _as_quotient(value: Any) -> _Quotient:
    return value if isinstance(value, _Quotient) else _Quotient(value, Counter(), QQ.one())


class Quotients:
    """It evaluates rows in the fraction field ``field``; ``constant`` gives roots and generators as polynomials."""

    def __init__(self, formulas: Formulas, field: Field, constant: Callable[[Row], Polynomial] | None = None) -> None:
        self._formulas, self._field, self._constant = formulas, field, constant
        self._ring = field.ring()
        self._places = {name: i for i, name in enumerate(self._ring.variable_names())}
        self._point = [QQ(1009 * (i + 3) ** 5 + 2) for i in range(len(self._places))]
        self._factor_values: dict[int, Any] = {}
        self._exponents: dict[Monomial, Any] = {}
        self._values: dict[int, Any] = {}
        self._factors: list[tuple[Polynomial, bool]] = []
        self._numbers: dict[Polynomial, int] = {}
        self._factorizations: dict[int, tuple[Scalar, Counter[int]]] = {}
        self._products: dict[frozenset[tuple[int, int]], Polynomial] = {}

    def evaluate(self, indices: Sequence[int]) -> list[Scalar]:
        """Return the values of some rows."""
        rows, values = self._formulas.rows, self._values
        for index in self._formulas.needed(indices, _LEAVES):
            values[index] = self._value(rows[index])
        fractions = {index: self._reduced(values[index]) for index in set(indices)}
        return [fractions[index] for index in indices]

    def _value(self, row: Row) -> Any:
        """Return a polynomial, or a :class:`_Quotient`."""
        if row.kind in ("sum", "product"):
            operands = [self._values[i] for i in row.operands]
            if _Quotient not in map(type, operands):
                return balanced(operator.add if row.kind == "sum" else operator.mul, operands)
            return balanced(self._sum, list(map(_as_quotient, operands))) if row.kind == "sum" else _product(operands)
        if row.kind == "polynomial":
            return self._polynomial(row)
        if row.kind == "number":
            return self._ring(row.value)
        if row.kind == "power":
            return self._power(row)
        if row.kind == "log":
            raise self._formulas.logarithm_error(row)
        if row.kind == "symbol" and row.value in self._places:
            return self._ring.gen(self._places[row.value])
        assert self._constant is not None
        return self._constant(row)

    def _exponent(self, monomial: Monomial) -> Any:
        exponents = [0] * len(self._places)
        for name, k in monomial:
            exponents[self._places[name]] = k
        self._exponents[monomial] = tuple(exponents) if len(exponents) > 1 else exponents[0]
        return self._exponents[monomial]

    def _polynomial(self, row: Row) -> Polynomial:
        if row.symbols <= self._places.keys():
            known = self._exponents
            return self._ring({known.get(m) or self._exponent(m): c for m, c in row.value.items() if c})
        symbols = {name: self._value(Row("symbol", (), name, row.position)) for name in row.symbols}
        terms = [self._ring.prod([self._ring(c), *(symbols[name] ** k for name, k in m)]) for m, c in row.value.items()]
        return balanced(operator.add, terms)

    def _power(self, row: Row) -> Any:
        base, k = self._values[row.operands[0]], int(row.value)
        if k >= 0 and not isinstance(base, _Quotient):
            return base**k
        top, bottom, scale = _as_quotient(base)
        if k >= 0:
            return _Quotient(top**k, _scaled(bottom, k), scale**k)
        if not top:
            raise self._formulas.division_error(row)
        unit, factors = self._factorization(row.operands[0])
        return _Quotient(self._expanded(_scaled(bottom, -k)), _scaled(factors, -k), (unit * scale) ** k)

    def _factorization(self, index: int) -> tuple[Scalar, Counter[int]]:
        """Return the numerator of a row that is not zero as a constant and factors, as far as the text shows."""
        if index not in self._factorizations:
            unit, factors = self._ring.base_ring().one(), Counter[int]()
            pending = Counter({index: 1})
            while pending:
                i, k = pending.popitem()
                row = self._formulas.rows[i]
                if row.kind == "product" and i == index:
                    pending.update(row.operands)
                elif row.kind == "power" and row.value > 0 and self._formulas.rows[row.operands[0]].kind != "power":
                    pending[row.operands[0]] += k * int(row.value)
                else:
                    if i not in self._factorizations:
                        self._factorizations[i] = self._split(_as_quotient(self._values[i]).top)
                    unit *= self._factorizations[i][0] ** k
                    for number, multiplicity in self._factorizations[i][1].items():
                        factors[number] += k * multiplicity
            self._factorizations[index] = unit, factors
        return self._factorizations[index]

    def _split(self, polynomial: Polynomial) -> tuple[Scalar, Counter[int]]:
        degree = polynomial.degree()
        is_small = polynomial.number_of_terms() <= _FACTORED_TERMS and degree <= _FACTORED_DEGREE
        is_factored = degree > 1 and is_small and self._ring.base_ring() is QQ
        unit, factors = polynomial.lc(), Counter[int]()
        for factor, k in polynomial.factor() if is_factored else [(polynomial, 1)]:
            if factor.degree() > 0:
                normal = factor * ~factor.lc()
                if self._ring.base_ring() is QQ:
                    normal *= lcm(*(int(c.denominator()) for c in normal.coefficients()))
                if normal not in self._numbers:
                    self._numbers[normal] = len(self._factors)
                    self._factors.append((normal, is_factored or degree == 1))
                factors[self._numbers[normal]] += int(k)
                unit /= normal.lc() ** k
        return unit, factors

    def _expanded(self, factors: Counter[int]) -> Polynomial:
        key = frozenset(factors.items())
        if key not in self._products:
            self._products[key] = self._ring.prod([self._factors[i][0] ** k for i, k in factors.items()])
        return self._products[key]

    def _sum(self, first: _Quotient, second: _Quotient) -> _Quotient:
        common = first.bottom | second.bottom
        is_rational = self._ring.base_ring() is QQ
        scale = first.scale.gcd(second.scale) if is_rational else QQ.one()
        left, right = (
            term.top * (self._expanded(common - term.bottom) * (term.scale / scale)) for term in (first, second)
        )
        return _Quotient(left + right, common, scale)

    def _at_the_point(self, polynomial: Polynomial) -> Any:
        """Return the value at one integer point of a polynomial over ``QQ``, cleared of denominators."""
        denominator = lcm(*(int(c.denominator()) for c in polynomial.coefficients()))
        return ZZ(polynomial(*self._point) * denominator)

    def _candidates(self, top: Polynomial, factors: Counter[int]) -> Counter[int]:
        """Bound the multiplicities of some factors: by Gauss's lemma, their values divide that of ``top``."""
        if not factors or self._ring.base_ring() is not QQ:
            return factors
        value, bounds = self._at_the_point(top), Counter[int]()
        for i, k in factors.items():
            if i not in self._factor_values:
                self._factor_values[i] = self._at_the_point(self._factors[i][0])
            divisor = abs(self._factor_values[i])
            bounds[i] = min(k, int(value.valuation(divisor))) if value and divisor > 1 else k
        return +bounds

    def _divided(self, top: Polynomial, factors: Counter[int]) -> tuple[Polynomial, Counter[int]]:
        """Return a polynomial without as many of some irreducible factors as divide it, and these."""
        candidates = self._candidates(top, factors)
        if not candidates:
            return top, candidates
        if self._ring.base_ring() is QQ:
            divisor = self._expanded(candidates)
            if (quotient := top // divisor) * divisor == top:
                return quotient, candidates
        cancelled = Counter[int]()
        for i, k in candidates.items():
            factor = self._factors[i][0]
            while cancelled[i] < k and factor.divides(top):
                top //= factor
                cancelled[i] += 1
        return top, cancelled

    def _reduced(self, value: Any) -> Scalar:
        top, bottom, scale = _as_quotient(value)
        if not top:
            return self._field.zero()
        irreducible = Counter({i: k for i, k in bottom.items() if self._factors[i][1]})
        rest = self._expanded(bottom - irreducible)
        top, cancelled = self._divided(top, irreducible)
        if not rest.is_one() and (common := top.gcd(rest)).degree() > 0:
            top, rest = top // common, rest // common
        denominator = self._expanded(irreducible - cancelled) * rest
        unit = ~denominator.lc()
        return self._field._element_class(
            self._field, top * (scale * unit), denominator * unit, coerce=False, reduce=False
        )


def _scaled(factors: Counter[int], k: int) -> Counter[int]:
    return factors if k == 1 else Counter({i: k * e for i, e in factors.items() if k})


def _product(factors: Sequence[Any]) -> _Quotient:
    """Return the product of some polynomials and at least one quotient."""
    quotients = [factor for factor in factors if isinstance(factor, _Quotient)]
    tops = [factor.top if isinstance(factor, _Quotient) else factor for factor in factors]
    bottom = reduce(operator.add, (quotient.bottom for quotient in quotients))
    scale = reduce(operator.mul, (quotient.scale for quotient in quotients))
    return _Quotient(balanced(operator.mul, tops), bottom, scale)
