"""Series solutions as a textbook prints them: common powers pulled out, and coefficients factored."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf
from typing import TYPE_CHECKING

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..algebra import fields
from ..algebra.fields import functions
from ..algebra.fields.polynomial_terms import Index, Terms
from ..algebra.types import Function, Rational, Scalar
from ..io.symbolic import root_of_unity
from .display import Display, elided
from .notation import Coordinates, Notation, in_one_variable
from .products import (
    ONE,
    Conversion,
    Product,
    expanded,
    exponential,
    factored,
    power_of,
    raised,
    rational_value,
    sum_text,
)
from .style import Style

if TYPE_CHECKING:
    from .single_solution import FormalSolution

__all__ = ["Conjugate", "Display", "elided", "solution_entries"]


@dataclass(frozen=True)
class Conjugate:
    """The pieces of formulas for the constants under ``convert``, and the values of the `t_i` numbered ``branches``."""

    style: Style
    notation: Notation
    convert: Conversion
    branches: Index

    def base(self, place: Coordinates, scaled: bool = False) -> str:
        """Return the function of the user's variable whose powers are printed, perhaps with its scale."""
        base = self.convert(place.base)
        if scaled and place.scale != 1:
            if place.is_reflected():
                return sum_text(self.style, expanded(self.style, self.convert(place.scale) * base))
            scale = factored(self.style, place.scale, self.convert)
            return (scale * Product(QQ.one(), (self.style.show(base),))).text(self.style)
        return self.style.show(base)

    def _integer_power(self, place: Coordinates, power: Rational) -> Product:
        if place.is_reflected():
            variable = self.style.show(-place.base)
            return Product(QQ(-1) ** power) * power_of(self.style, variable, power, self.convert)
        return power_of(self.style, self.base(place), power, self.convert)

    def term(self, index: Index, coefficient: Scalar) -> Product:
        """Return a constant times a monomial in the `t_i`."""
        coefficient, powers = self.notation.powers(index, coefficient)
        unit, monomial = SR.one(), ONE
        for place, k, power, branch in zip(self.notation.places, index, powers, self.branches, strict=True):
            if branch:
                unit *= root_of_unity(branch * k, place.s)
            if power.denominator() == 1:
                monomial *= self._integer_power(place, power)
            else:
                monomial *= power_of(self.style, self.base(place, scaled=True), power, self.convert)
        return factored(self.style, coefficient, self.convert, unit if any(self.branches) else None) * monomial

    def terms(self, terms: Terms) -> list[Product]:
        """Return each of some terms."""
        return [self.term(index, c) for index, c in terms.items()]

    def power(self, place: Coordinates, exponent: Scalar) -> Product:
        """Return a power of the base of one variable, as a factor in front of a series."""
        number = rational_value(exponent)
        if number is not None and number < 0:
            return Product(QQ.one(), after=(self.style.power(self.base(place), number),))
        return power_of(self.style, self.base(place), exponent, self.convert)

    def logarithms(self, index: Index) -> Product:
        """Return a product of powers of the logarithms of the bases."""
        factors = [
            raised(self.style, self.style.call("log", self.base(place)), QQ(k))
            for place, k in zip(self.notation.places, index, strict=True)
            if k
        ]
        return Product(QQ.one(), after=tuple(factors))

    def error(self, place: Coordinates, precision: int) -> Product:
        """Return the O-term for a power of the `t` of one variable."""
        power = precision * place.t_power
        if power.denominator() == 1:
            size = replace(self._integer_power(place, power), number=QQ.one())
        else:
            size = power_of(self.style, self.base(place), power, self.convert)
        return Product(QQ.one(), after=(self.style.call("O", size.text(self.style)),))

    def entry(self, front: Product, series: Mapping[Index, Sequence[Product]]) -> str:
        """Return ``front`` times a sum of series times logarithms, the highest logarithms first."""
        summands: list[Product] = []
        for index in sorted(series, key=lambda index: (sum(index), index), reverse=True):
            if any(index) and series[index]:
                summands.append(self._as_factor(series[index]) * self.logarithms(index))
            else:
                summands += series[index]
        if front == ONE or not summands:
            return sum_text(self.style, summands)
        return (front * self._as_factor(summands)).text(self.style)

    def _as_factor(self, summands: Sequence[Product]) -> Product:
        if len(summands) == 1:
            return summands[0]
        return Product(QQ.one(), after=(sum_text(self.style, summands),))


def _series(conjugate: Conjugate, f: Function, shift: int, weight: Scalar) -> list[Product]:
    """Return the terms of ``weight * f / t^shift``, and its O-term."""
    [place] = conjugate.notation.places
    summands = conjugate.terms({(k - shift,): c * weight for k, c in functions.terms_of(f)})
    if functions.precision(f) < inf:
        summands.append(conjugate.error(place, int(f.prec()) - shift))
    return summands


def _lowest_power(entry: Sequence[Function]) -> int:
    """Return the valuation of the known terms of some series or, if there are none, their least precision."""
    known = [int(f.valuation()) for f in entry if f]
    return min(known or [int(f.prec()) for f in entry if functions.precision(f) < inf], default=0)


def _entry_text(conjugate: Conjugate, solution: FormalSolution, entry: Sequence[Function]) -> str:
    [place], [branch] = conjugate.notation.places, conjugate.branches
    field = solution.field()
    exponent = solution._exponent * field(place.z_power)
    growth = exponential(conjugate.style, conjugate.terms(in_one_variable(solution._q)))
    lowest, number = _lowest_power(entry), rational_value(exponent)
    if growth == ONE and number is not None and (number / place.t_power).denominator() == 1 and place.s == 1:
        shift = -int(number / place.t_power)
    elif place.scale == 1:
        shift = lowest
    else:
        # A fractional power of the scale would have to go in front too.
        shift = lowest - lowest % int(place.t_power.denominator())
    # The series is multiplied by t^shift, which is a constant times a power of the base.
    weight, [power] = conjugate.notation.powers((shift,), field.one())
    if power.denominator() != 1 and place.scale != 1:
        shift, weight, power = 0, field.one(), QQ.zero()
    front = conjugate.power(place, fields.tidy(exponent + field(power))) * growth
    series: dict[Index, list[Product]] = {
        (k,): _series(conjugate, f, shift, weight * field(place.z_power**k)) for k, f in enumerate(entry)
    }
    if branch and shift % place.s:
        front = factored(conjugate.style, QQ.one(), conjugate.convert, root_of_unity(branch * shift, place.s)) * front
    return conjugate.entry(front, series)


def solution_entries(solution: FormalSolution, convert: Conversion, branch: Index, style: Style) -> list[str]:
    """
    Return the text of each entry of one conjugate, which is given as ``Notation.conjugations`` yields it.

    Each has the value of ``solution._symbolic(convert, branch)``, with its O-terms.

    EXAMPLES::

        sage: from sage_odesys import examples
        sage: from sage_odesys.io.symbolic import to_symbolic
        sage: from sage_odesys.results.style import PLAIN
        sage: from sage_odesys.results.textbook import solution_entries
        sage: y = examples.bessel(0).formal_solutions(order=4).basis()[0]
        sage: solution_entries(y, to_symbolic, (0,), PLAIN)[0]
        '1 - 1/4*x^2 + O(x^4)'
    """
    conjugate = Conjugate(style, solution._notation, convert, branch)
    return [_entry_text(conjugate, solution, entry) for entry in zip(*solution._logs, strict=True)]
