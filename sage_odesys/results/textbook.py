"""Series solutions as a textbook prints them: common powers pulled out, and coefficients factored."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import inf
from typing import TYPE_CHECKING

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..algebra import fields
from ..algebra.fields import functions
from ..algebra.fields.polynomial_terms import Index, Terms
from ..algebra.types import Expression, Field, Function, Rational, Scalar
from ..io.symbolic import root_of_unity
from .chart import Chart
from .display import Display, elided
from .notation import Coordinates, Notation, in_one_variable
from .products import (
    ONE,
    Conversion,
    Product,
    expanded,
    exponent_text,
    exponential,
    factored,
    front_power,
    power_of,
    raised,
    rational_value,
    sum_text,
)
from .spelling import WRITTEN_OUT, Spelling
from .style import Style, signed_sum

if TYPE_CHECKING:
    from .single_solution import FormalSolution

__all__ = [
    "Conjugate",
    "Display",
    "conjugations",
    "elided",
    "lowest_power",
    "point_text",
    "solution_entries",
    "written_out",
]


def _has_plain_scale(place: Coordinates) -> bool:
    """
    Return whether the root of the scale moves into the coefficients, so that `\\sqrt{-x}` is `i \\sqrt{x}`.

    The two agree where the base is positive. Elsewhere conjugates may change places.
    """
    if place.scale == 1:
        return True
    scale = rational_value(place.scale)
    return scale is not None and place.s == 2 and place.t_power.denominator() == 2


@dataclass(frozen=True)
class Conjugate:
    """The pieces of formulas for the constants under ``convert``, and the values of the `t_i` numbered ``branches``."""

    style: Style
    notation: Notation
    convert: Conversion
    branches: Index

    def base(self, place: Coordinates, scaled: bool = False) -> str:
        """Return the function of the user's variable whose powers are printed, perhaps with its scale."""
        base = self.convert(place.base).expand()
        if scaled and place.scale != 1:
            if place.is_reflected():
                return sum_text(self.style, expanded(self.style, self.convert(place.scale) * base))
            scale = factored(self.style, place.scale, self.convert)
            return (scale * Product(QQ.one(), (self.style.show(base),))).text(self.style)
        # Sage would print x - pi as -pi + x.
        variable = SR.var(place.base.parent().variable_name())
        if not (rest := base - variable).has(variable):
            return signed_sum(
                [self.style.show(variable), *(term.text(self.style) for term in expanded(self.style, rest))]
            )
        return self.style.show(base)

    def _integer_power(self, place: Coordinates, power: Rational) -> Product:
        if place.is_reflected():
            variable = self.style.show(-place.base)
            return Product(QQ(-1) ** power) * power_of(self.style, variable, power, self.convert)
        return power_of(self.style, self.base(place), power, self.convert)

    def unit(self, index: Index) -> Expression | None:
        """Return the number in a monomial that comes from the branches and from roots of scales, if any."""
        factors = []
        for place, k, branch in zip(self.notation.places, index, self.branches, strict=True):
            if branch and k % place.s:
                factors.append(root_of_unity(branch * k, place.s))
            if place.scale != 1 and (k * place.t_power).denominator() > 1 and _has_plain_scale(place):
                factors.append(SR(rational_value(place.scale)) ** (k * place.t_power))
        return SR.prod(factors) if factors else None

    def term(self, index: Index, coefficient: Scalar) -> Product:
        """Return a constant times a monomial in the `t_i`."""
        coefficient, powers = self.notation.powers(index, coefficient)
        result = factored(self.style, coefficient, self.convert, self.unit(index))
        for place, power in zip(self.notation.places, powers, strict=True):
            if power.denominator() == 1:
                result *= self._integer_power(place, power)
            else:
                result *= power_of(self.style, self.base(place, not _has_plain_scale(place)), power, self.convert)
        return result

    def terms(self, terms: Terms) -> list[Product]:
        """Return each of some terms."""
        return [self.term(index, c) for index, c in terms.items()]

    def power(self, place: Coordinates, exponent: Scalar) -> Product:
        """Return a power of the base of one variable, as a factor in front of a series."""
        number = rational_value(exponent)
        if number is not None and number.denominator() == 1:
            return self._integer_power(place, number)
        return front_power(self.style, self.base(place), exponent, self.convert)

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

    def total_error(self, precision: int) -> Product:
        """Return the O-term for the monomials in all `t_i` from a total degree on."""
        style, places = self.style, self.notation.places
        generators = [power_of(style, self.base(place), place.t_power, self.convert).text(style) for place in places]
        error = style.power(style.call("O", ", ".join(generators)), QQ(precision), atomic=True)
        return Product(QQ.one(), after=(error,))

    def series(self, f: Function) -> list[Product]:
        """Return the terms of a Laurent polynomial or series in the only variable, and its O-term."""
        [place], summands = self.notation.places, self.terms(in_one_variable(f))
        return summands if functions.precision(f) == inf else [*summands, self.error(place, int(f.prec()))]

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


def conjugations(
    style: Style, notation: Notation, spelling: Spelling, field: Field, constants: Field
) -> tuple[list[Spelling], list[Index], str]:
    """
    Return the extensions of ``spelling`` to ``field`` and the values of the `t_i` that are written out.

    Where there are many or no simple radicals, one stands for all, and the words that come last say so.
    """
    spellings, choices = spelling.conjugates(style, field, constants)
    branches = []
    for place in notation.places:
        branches.append(range(place.s if place.s <= WRITTEN_OUT else 1))
        if place.s > WRITTEN_OUT:
            base = Conjugate(style, notation, spellings[0], ()).base(place, scaled=True)
            choices.append(style.words(f"all {place.s} values of ") + style.power(base, abs(place.t_power)))
    return spellings, list(product(*branches)), style.for_all(choices)


def written_out(
    style: Style, notation: Notation, field: Field, constants: Field, formula: Callable[[Conjugate], str]
) -> list[str]:
    """Return ``formula`` for each of the :func:`conjugations`."""
    spellings, branches, words = conjugations(style, notation, Spelling.readable(constants), field, constants)
    return [style.remarked(formula(Conjugate(style, notation, *pair)), words) for pair in product(spellings, branches)]


def point_text(style: Style, charts: Sequence[Chart], convert: Conversion) -> str:
    """Return equations such as ``x = I, y = oo`` for a point."""
    equations = []
    for chart in charts:
        if chart.is_infinite():
            equations.append(chart.point_text(style))
        else:
            variable = style.show(chart.coordinate.parent().gen())
            equations.append(f"{variable} = {exponent_text(style, chart.centre(), convert)}")
    return style.listed(equations)


def lowest_power(entry: Sequence[Function]) -> int:
    """Return the valuation of the known terms of some series or, if there are none, their least precision."""
    known = [int(f.valuation()) for f in entry if f]
    return min(known or [int(f.prec()) for f in entry if functions.precision(f) < inf], default=0)


def _entry_text(conjugate: Conjugate, solution: FormalSolution, entry: Sequence[Function]) -> str:
    [place], field = conjugate.notation.places, solution.field()
    exponent = solution._exponent * field(place.z_power)
    growth = exponential(conjugate.style, conjugate.terms(in_one_variable(solution._q)))
    lowest, number = lowest_power(entry), rational_value(exponent)
    is_integral = number is not None and place.s == 1 and (number / place.t_power).denominator() == 1
    if number is not None and is_integral and (growth == ONE or not any(entry)):
        shift = -int(number / place.t_power)
    elif not any(entry):
        shift = 0
    elif _has_plain_scale(place):
        shift = lowest
    else:
        # A fractional power of the scale would have to go in front too.
        shift = lowest - lowest % int(place.t_power.denominator())
    # What is pulled out, t^shift, is a constant times a power of the base.
    weight, [power] = conjugate.notation.powers((shift,), field.one())
    front = conjugate.power(place, fields.tidy(exponent + field(power))) * growth
    series: dict[Index, list[Product]] = {
        (k,): conjugate.series(f.shift(-shift) * (weight * field(place.z_power**k)))
        for k, f in enumerate(entry)
        if not functions.is_zero(f)
    }
    front = factored(conjugate.style, QQ.one(), conjugate.convert, conjugate.unit((shift,))) * front
    return conjugate.entry(front, series)


def solution_entries(solution: FormalSolution, convert: Conversion, branch: Index, style: Style) -> list[str]:
    """
    Return the text of each entry of one conjugate, which is given as ``Notation.conjugations`` yields it.

    Each has the value of ``solution._symbolic(convert, branch)``, with its O-terms, where the local coordinate is
    positive.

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
