"""Formulas in the user's variables, of which there may be several: as text, as LaTeX and as symbolic expressions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import product
from math import inf

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..algebra import fields
from ..algebra.fields import functions
from ..algebra.fields.functions import terms_of
from ..algebra.fields.polynomial_terms import Index, Terms
from ..algebra.types import Expression, Field, Function, Rational, Scalar
from ..io.symbolic import root_of_unity, symbolic_roots, to_symbolic
from .chart import Chart
from .products import Conversion
from .style import Style, signed_sum

__all__ = ["Conversion", "Coordinates", "Notation", "by_degree", "in_one_variable"]


class Coordinates:
    """
    The variable `t` with `z = c t^s`, as a power of a function of the user's variable.

    That function is ``base``: the local coordinate, or its reciprocal at infinity. So `z` is
    ``base`` to the power ``z_power``, and `t` is ``scale * base`` to the power ``t_power``.
    """

    def __init__(self, chart: Chart, c: Scalar, s: int) -> None:
        sign = -1 if chart.is_infinite() else 1
        self.s = s
        self.base = chart.coordinate**sign
        self.z_power = QQ(sign) / chart.root
        self.t_power = self.z_power / s
        self.scale = c ** (-sign * chart.root)

    def is_reflected(self) -> bool:
        """Return whether ``base`` is the negative of the user's variable, as at minus infinity."""
        return bool(self.base == -self.base.parent().gen())

    def root_text(self, style: Style) -> str:
        """Return the function of which `t` is a power."""
        if self.is_reflected():
            return style.product(style.show(-self.scale), style.show(-self.base))
        base = style.show(self.base)
        return base if self.scale == 1 else style.product(style.show(self.scale), style.factor(base))

    def power_text(self, style: Style, exponent: Scalar, atomic: bool = False) -> str:
        """Return a power of ``base``."""
        return style.power(style.show(self.base), exponent, atomic)

    def logarithm_text(self, style: Style, power: int) -> str:
        """Return a power of the logarithm of ``base``."""
        return style.power(style.call("log", style.show(self.base)), QQ(power), atomic=True)


def in_one_variable(f: Function) -> Terms:
    """Return the terms of a Laurent polynomial or series, lowest first."""
    return {(k,): c for k, c in terms_of(f)}


def by_degree(terms: Terms) -> Terms:
    """Return some terms by increasing total degree."""
    return {index: terms[index] for index in sorted(terms, key=lambda index: (sum(index), [-k for k in index]))}


class Notation:
    """Sums of monomials in the `t_i`, given the :class:`Coordinates` of each in ``places``."""

    def __init__(self, places: Iterable[Coordinates]) -> None:
        self.places = list(places)

    @staticmethod
    def at(chart: Chart, c: Scalar, s: int) -> Notation:
        """Return the notation for one variable."""
        return Notation([Coordinates(chart, c, s)])

    def powers(self, index: Index, coefficient: Scalar) -> tuple[Scalar, list[Rational]]:
        """Return the powers of the bases in a term. Where one is an integer, the scale moves into the coefficient."""
        powers = [k * place.t_power for place, k in zip(self.places, index, strict=True)]
        for place, power in zip(self.places, powers, strict=True):
            if power.denominator() == 1 and place.scale != 1:
                coefficient *= place.scale ** int(power)
        return fields.tidy(coefficient), powers

    def symbolic(self, terms: Terms, convert: Conversion, branches: Index) -> Expression:
        """Return a sum of monomials, for the values of the `t_i` with the numbers ``branches``."""
        bases = [to_symbolic(place.base) for place in self.places]
        scaled = [convert(place.scale) * base for place, base in zip(self.places, bases, strict=True)]
        summands = []
        for index, c in terms.items():
            coefficient, powers = self.powers(index, c)
            term = convert(coefficient)
            for i, power in enumerate(powers):
                term *= (bases[i] if power.denominator() == 1 else scaled[i]) ** power
                if branches[i]:
                    term *= root_of_unity(branches[i] * index[i], self.places[i].s)
            summands.append(term)
        return SR.zero().add(*summands) if summands else SR.zero()

    def conjugations(self, field: Field, constants: Field) -> Iterator[tuple[Conversion, Index]]:
        """Yield each map of ``field`` to the symbolic ring, with each choice of the values of the `t_i`."""
        for roots in [{}] if field is constants else [{field: root} for root in symbolic_roots(field)]:
            for branches in product(*(range(place.s) for place in self.places)):
                yield partial(to_symbolic, roots=roots), branches

    def summands(self, style: Style, terms: Terms) -> list[str]:
        """Return the text of each term."""
        result = []
        for index, c in terms.items():
            coefficient, powers = self.powers(index, c)
            factors = [
                place.power_text(style, power)
                if power.denominator() == 1
                else style.power(place.root_text(style), power)
                for place, power in zip(self.places, powers, strict=True)
            ]
            result.append(style.product(style.show(coefficient), style.times(factors)))
        return result

    def series(self, style: Style, f: Function) -> str:
        """Return a Laurent polynomial or series in the only variable, with its O-term."""
        [place], summands = self.places, self.summands(style, in_one_variable(f))
        if functions.precision(f) < inf:
            power = f.prec() * place.t_power
            summands.append(style.call("O", place.power_text(style, power, atomic=power == 1) or "1"))
        return signed_sum(summands)

    def power_series(self, style: Style, terms: Terms, precision: int) -> str:
        """Return a power series that is known below a total degree, with its O-term."""
        generators = ", ".join(place.power_text(style, place.t_power, place.t_power == 1) for place in self.places)
        error = style.power(style.call("O", generators), QQ(precision), atomic=True)
        return signed_sum([*self.summands(style, by_degree(terms)), error])

    def conjugates(self, style: Style, field: Field, constants: Field) -> str:
        """Return the words that say which conjugates a formula over ``field`` stands for."""
        choices = [] if field is constants else [style.each_root(field)]
        for place in self.places:
            if place.s > 1:
                count = "both values of " if place.s == 2 else f"all {place.s} values of "
                choices.append(style.words(count) + style.power(place.root_text(style), abs(place.t_power)))
        return style.for_all(choices)
