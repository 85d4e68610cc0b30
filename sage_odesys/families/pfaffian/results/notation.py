"""Formulas in several of the user's variables: as text, as LaTeX and as symbolic expressions."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product

from sage.rings.rational_field import QQ

from ....algebra import fields
from ....algebra.fields import defining_polynomial
from ....algebra.fields.polynomial_terms import Index, Terms
from ....algebra.types import Expression, Field, Scalar
from ....io.symbolic import symbolic_roots, to_symbolic
from ....local.exponential_tree import Part
from ....results.chart import Chart
from ....results.notation import Notation, signed_sum

Conversion = Callable[[Scalar], Expression]


def point_text(charts: Sequence[Chart], typeset: bool) -> str:
    """Return equations such as ``x = 1, y = oo`` for a point."""
    return (r", \ " if typeset else ", ").join(chart.point_text(typeset) for chart in charts)


def conjugations(parts: Sequence[Part], constants: Field) -> Iterator[tuple[Conversion, Index]]:
    """Yield each map of the field of some parts to the symbolic ring, with each choice of the values of the `t_i`."""
    field = parts[0].field
    for roots in [{}] if field is constants else [{field: root} for root in symbolic_roots(field)]:
        for branches in product(*(range(part.s) for part in parts)):
            yield partial(to_symbolic, roots=roots), branches


class JointNotation:
    """Formulas for one joint exponential part, with a :class:`Notation` for each variable in ``places``."""

    def __init__(self, charts: Sequence[Chart], parts: Sequence[Part], typeset: bool = False) -> None:
        self.places = [Notation(chart, part.c, part.s, typeset) for chart, part in zip(charts, parts, strict=True)]
        self.common, self._parts, self._typeset = self.places[0], parts, typeset

    def symbolic_parts(self, convert: Conversion, branches: Index) -> tuple[Expression, ...]:
        """Return the `q_i`."""
        return tuple(
            place.symbolic([(-j, c) for j, c in part.q.items()], convert, branch)
            for place, part, branch in zip(self.places, self._parts, branches, strict=True)
        )

    def symbolic(self, terms: Terms, convert: Conversion, branches: Index) -> Expression:
        """Return a polynomial in the `t_i`."""
        one, summands = self._parts[0].field.one(), []
        powers = [
            {k: place.symbolic([(k, one)], convert, branch) for k in {index[i] for index in terms}}
            for i, (place, branch) in enumerate(zip(self.places, branches, strict=True))
        ]
        for index, c in terms.items():
            summands.append(convert(c).mul(*(table[k] for table, k in zip(powers, index, strict=True))))
        return to_symbolic(QQ.zero()).add(*summands) if summands else to_symbolic(QQ.zero())

    def times(self, factors: Sequence[str]) -> str:
        """Return the product of the texts that are not empty."""
        return (r" \, " if self._typeset else "*").join(filter(None, factors))

    def _root(self, place: Notation) -> str:
        """Return what `t_i` is a power of."""
        return place.show(place.base) if place.scale == 1 else place._scaled_base()

    def _term(self, index: Index, coefficient: Scalar) -> str:
        factors = []
        for place, k in zip(self.places, index, strict=True):
            power = k * place.t_power
            if power.denominator() == 1:
                coefficient *= place.scale ** int(power)
            factors.append(
                place.power(place.show(place.base) if power.denominator() == 1 else self._root(place), power)
            )
        return self.common.product(self.common.show(fields.tidy(coefficient)), self.times(factors))

    def series(self, terms: Terms, precision: int) -> str:
        """Return a power series in the `t_i`, with its O-term."""
        indices = sorted(terms, key=lambda index: (sum(index), [-k for k in index]))
        gens = ", ".join(
            place.power(place.show(place.base), place.t_power, place.t_power == 1) for place in self.places
        )
        error = self.common.power(self.common.call("O", gens), QQ(precision), atomic=True)
        return signed_sum([*(self._term(index, terms[index]) for index in indices), error])

    def exponential(self) -> str:
        """Return the exponential of the sum of the `q_i`."""
        size = len(self._parts)
        summands = [
            self._term(tuple(-j * (k == i) for k in range(size)), part.q[j])
            for i, part in enumerate(self._parts)
            for j in sorted(part.q, reverse=True)
        ]
        return self.common.call("exp", signed_sum(summands))

    def conjugates(self, constants: Field) -> str:
        """Return the words that say which conjugates a formula stands for."""
        field, words, show, choices = self._parts[0].field, self.common.words, self.common.show, []
        if field is not constants:
            choices.append(words("each root ") + show(field.gen()) + words(" of ") + show(defining_polynomial(field)))
        for place in self.places:
            if place.s > 1:
                count = "both values of " if place.s == 2 else f"all {place.s} values of "
                choices.append(words(count) + place.power(self._root(place), abs(place.t_power)))
        return words("for ") + words(" and ").join(choices) if choices else ""
