"""
Rows of fractions in the parameters, each as polynomials over one denominator.

Sage takes a gcd for each sum and product of two fractions. Here numerators meet in polynomial arithmetic only,
and a row is cancelled as a whole. In one parameter a gcd is cheap, and :class:`ByGcd` uses it. For several, see
:mod:`.factored`.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, TypeAlias

from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_rational_flint import Polynomial_rational_flint
from sage.rings.rational import Rational

from ...fields import normal_fraction
from ...types import Field, Polynomial, Scalar

Numerators: TypeAlias = dict[int, Polynomial]
"""The nonzero numerators of a row, by column. They are never changed once the row is made."""
Denominator: TypeAlias = Any
Row: TypeAlias = tuple[Numerators, Denominator]


class Denominators(ABC):
    """The arithmetic of rows over ``field``, with numerators in ``ring``. The denominator one is ``trivial``."""

    trivial: Denominator

    def __init__(self, field: Field, ring: Field) -> None:
        self.field, self.ring, self.one = field, ring, ring.one()
        self.zero_row: Row = ({}, self.trivial)

    @abstractmethod
    def split(self, value: Scalar) -> tuple[Polynomial, Denominator]:
        """Return the numerator and the denominator of an element of the field."""

    @abstractmethod
    def fractions(self, row: Row, is_cancelled: bool = False) -> dict[int, Scalar]:
        """Return the nonzero entries as elements of the field, in lowest terms. The row may be cancelled already."""

    def fraction(self, numerator: Polynomial, denominator: Denominator) -> Scalar:
        """Return one quotient as an element of the field, in lowest terms."""
        return self.fractions(({0: numerator}, denominator))[0]

    @abstractmethod
    def over(self, numerators: Numerators, divisor: Polynomial) -> Row:
        """Return the row of the quotients by a nonzero polynomial."""

    @abstractmethod
    def expanded(self, denominator: Denominator) -> Polynomial:
        """Return a denominator as an element of ``ring``."""

    @abstractmethod
    def times(self, first: Denominator, second: Denominator) -> Denominator:
        """Return the product."""

    @abstractmethod
    def common(self, denominators: Sequence[Denominator]) -> tuple[Denominator, list[Polynomial]]:
        """Return the least common multiple of at least one denominator, and its quotient by each."""

    @abstractmethod
    def cancelled(self, numerators: Numerators, denominator: Denominator) -> Row:
        """Return the row without the factors that its denominator shares with all numerators."""

    @abstractmethod
    def size(self, numerator: Polynomial) -> int:
        """Return the number of terms, or an estimate of it."""

    def _normal(self, products: Numerators) -> Numerators:
        """Return some products of numerators in their normal form, where ``ring`` has relations."""
        return products

    def joined(self, entries: dict[int, tuple[Polynomial, Denominator]]) -> Row:
        """Return the row of some fractions."""
        if not entries:
            return self.zero_row
        if len(entries) == 1:
            [(j, (top, bottom))] = entries.items()
            return {j: top}, bottom
        common, cofactors = self.common([bottom for _, bottom in entries.values()])
        pairs = zip(entries.items(), cofactors, strict=True)
        numerators = {j: top if cofactor is self.one else top * cofactor for (j, (top, _)), cofactor in pairs}
        return self._normal(numerators), common

    def row(self, values: dict[int, Scalar]) -> Row:
        """Return the row of some elements of the field."""
        return self.joined({j: self.split(value) for j, value in values.items() if value})

    def cancels_cheaply(self, row: Row) -> bool:
        """Return whether it pays to cancel ``row`` even if it is only an intermediate result."""
        return True

    def scaled(self, row: Row, top: Polynomial, bottom: Denominator) -> Row:
        """Return the product of a row and a nonzero fraction, not cancelled."""
        numerators, denominator = row
        if not top.is_one():
            numerators = self._normal({j: top * entry for j, entry in numerators.items()})
        return numerators, self.times(denominator, bottom)

    def combination(self, weights: Sequence[Polynomial], rows: Sequence[Row], divisor: Denominator) -> Row:
        """Return the sum of some rows times nonzero ``weights``, divided by ``divisor`` and not cancelled."""
        if len(rows) <= 1:
            return self.scaled(rows[0], weights[0], divisor) if rows else self.zero_row
        common, cofactors = self.common([denominator for _, denominator in rows])
        total: Numerators = {}
        one = self.one
        for k, (numerators, _) in enumerate(rows):
            weight, cofactor = weights[k], cofactors[k]
            if cofactor is not one:
                weight = cofactor if weight is one else weight * cofactor
            if weight is one or weight.is_one():
                for j, entry in numerators.items():
                    total[j] = total[j] + entry if j in total else entry
            else:
                for j, entry in numerators.items():
                    total[j] = total[j] + weight * entry if j in total else weight * entry
        total = self._normal(total)
        if not all(total.values()):
            total = {j: entry for j, entry in total.items() if entry}
        return (total, self.times(common, divisor)) if total else self.zero_row


class ByGcd(Denominators):
    """One parameter over ``QQ``: numerators and denominators are polynomials over ``ZZ``."""

    def __init__(self, field: Field) -> None:
        self._rationals = field.ring()
        ring = self._rationals.change_ring(ZZ)
        self.trivial = ring.one()
        super().__init__(field, ring)
        # The classes of the elements convert several times faster than their rings.
        self._integral: Any = type(self.one)

    def split(self, value: Scalar) -> tuple[Polynomial, Denominator]:
        top, bottom = value.numerator(), value.denominator()
        scale = top.denominator().lcm(bottom.denominator())
        if not scale.is_one():
            factor = Rational(scale)
            top, bottom = top._lmul_(factor), bottom._lmul_(factor)
        denominator = self.trivial if bottom.is_one() else self._integral(self.ring, bottom.list())
        return self._integral(self.ring, top.list()), denominator

    def _coprime_fraction(self, numerator: Polynomial, denominator: Polynomial) -> Scalar:
        scale = ~denominator.leading_coefficient()
        top = Polynomial_rational_flint(self._rationals, numerator)._lmul_(scale)
        return normal_fraction(self.field, top, Polynomial_rational_flint(self._rationals, denominator)._lmul_(scale))

    def fraction(self, numerator: Polynomial, denominator: Denominator) -> Scalar:
        common = numerator.gcd(denominator)
        return self._coprime_fraction(numerator // common, denominator // common)

    def fractions(self, row: Row, is_cancelled: bool = False) -> dict[int, Scalar]:
        numerators, denominator = row
        is_coprime = not denominator.degree() or (is_cancelled and len(numerators) == 1)
        fraction = self._coprime_fraction if is_coprime else self.fraction
        return {j: fraction(entry, denominator) for j, entry in numerators.items()}

    def over(self, numerators: Numerators, divisor: Polynomial) -> Row:
        return self.cancelled(numerators, divisor)

    def expanded(self, denominator: Denominator) -> Polynomial:
        return denominator

    def times(self, first: Denominator, second: Denominator) -> Denominator:
        return first if second is self.trivial else second if first is self.trivial else first * second

    def common(self, denominators: Sequence[Denominator]) -> tuple[Denominator, list[Polynomial]]:
        # Most divide the longest one, and a division is cheaper than a gcd.
        common = max(denominators, key=self._integral.degree)
        cofactors: list[Polynomial] = []
        for denominator in denominators:
            if denominator is common:
                cofactor = self.one
            elif denominator is self.trivial:
                cofactor = common
            else:
                cofactor, remainder = common.quo_rem(denominator)
                if remainder:
                    shared = common.gcd(denominator)
                    cofactor, lacking = common // shared, denominator // shared
                    common, cofactors = common * lacking, [earlier * lacking for earlier in cofactors]
                elif cofactor.is_one():
                    cofactor = self.one
            cofactors.append(cofactor)
        return common, cofactors

    def cancelled(self, numerators: Numerators, denominator: Denominator) -> Row:
        if denominator is self.trivial or not numerators:
            return numerators, self.trivial
        # The sum has all common factors, and rarely another: then one gcd is enough.
        entries = iter(numerators.values())
        common = denominator.gcd(sum(entries, next(entries)))
        while not common.is_one():
            quotients = {}
            for j, entry in numerators.items():
                quotients[j], remainder = entry.quo_rem(common)
                if remainder:
                    common = common.gcd(entry)
                    break
            else:
                numerators, denominator = quotients, denominator // common
                break
        return numerators, self.trivial if denominator.is_one() else denominator

    def size(self, numerator: Polynomial) -> int:
        return int(numerator.degree()) + 1
