r"""
The polygon of Iwano and Sibuya, from the exponential order of the stretched equation.

Let `v_\rho` be the valuation in `\varepsilon` after `x = \varepsilon^\rho \tau`. A monic equation with the
coefficients `a_i` then has the order `\omega(\rho) = \max(0, \max_i (-v_\rho(a_i)/(n - i)) - \rho)`. This function is
piecewise linear. A piece `\omega(0) - u - (v + 1) \rho` is the vertex `(u, v)`, and a break is an edge.

The polygon sees the largest difference of two integrands only. The sum of the degrees of all differences is
piecewise linear too, and convex between the scales at which the matrix has poles. Each formal reduction gives its value
and a supporting line on either side, so a few reductions find all its breaks.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

from sage.rings.rational_field import QQ

from ....algebra.fields import functions, polynomials_over
from ....algebra.fields.factorization import factor
from ....algebra.matrices.function_matrices import Rows
from ....algebra.types import Function, Polynomial, Rational, Scalar
from ....local.exponential_tree import Part
from ....local.newton import Edge
from .eps_fields import EpsFields
from .turning import leading_terms, squared_differences


class Line(NamedTuple):
    r"""The function ``constant + slope * rho``."""

    constant: Rational
    slope: Rational

    def germ(self, rho: Rational) -> tuple[Rational, Rational]:
        """Return a key that orders lines just to the right of ``rho``."""
        return self.constant + self.slope * rho, self.slope

    def crossings(self, others: Iterable[Line]) -> Iterator[Rational]:
        """Yield the arguments at which other lines meet this one."""
        return ((o.constant - self.constant) / (self.slope - o.slope) for o in others if o.slope != self.slope)


class _Monomials:
    r"""The monomials of a polynomial in `x` over K(t) that can lead: their valuations `v_\rho` and coefficients."""

    def __init__(self, polynomial: Polynomial, frame: EpsFields) -> None:
        self._ring = frame.in_x.functions
        self.terms: dict[Line, Scalar] = {}
        for j, c in polynomial.dict().items():
            f = frame.constants_with_t.function(c)
            low = int(functions.valuation_below(f, inf))
            self.terms[Line(QQ(low) / frame.root, QQ(j))] = functions.terms_below(f, low + 1)[low]

    def least(self, rho: Rational) -> Line:
        return min(self.terms, key=lambda line: line.germ(rho))

    def leading(self, rho: Rational) -> Function:
        """Return the coefficient, in the stretched variable, of the lowest power of the parameter."""
        low, x = self.least(rho).germ(rho)[0], self._ring.gen()
        return self._ring.sum(c * x ** int(line.slope) for line, c in self.terms.items() if line.germ(rho)[0] == low)


def polygon(
    monic: Sequence[Function], frame: EpsFields
) -> tuple[list[tuple[Rational, Rational]], list[Polynomial | None]]:
    """
    Return the vertices for an equation with coefficients in K(t)(x).

    Also return, for each edge, the polynomial of the steepest edge of the stretched equation, if its order is positive.
    """
    order, ring = len(monic) - 1, polynomials_over(frame.in_x.field)
    fractions = {
        i: (_Monomials(f.numerator(), frame), _Monomials(f.denominator(), frame)) for i, f in enumerate(monic[:-1]) if f
    }
    pieces: list[Line] = []
    polynomials: list[Polynomial | None] = []
    events = [QQ.zero()]
    while events:
        rho, events = min(events), []
        lines = {order: Line(QQ.zero(), QQ.zero())}
        for i, (top, bottom) in fractions.items():
            up, down = top.least(rho), bottom.least(rho)
            lines[i] = Line((down.constant - up.constant) / (order - i), (down.slope - up.slope) / (order - i) - 1)
            events += [*up.crossings(top.terms), *down.crossings(bottom.terms)]
        _, piece = max((line.germ(rho), line) for line in lines.values())
        events = [event for event in (*events, *piece.crossings(lines.values())) if event > rho]
        if pieces and piece == pieces[-1]:
            continue
        if pieces:
            height = piece.germ(rho)[0]
            on_edge = {i: pair for i, pair in fractions.items() if lines[i].germ(rho)[0] == height}
            terms = {i: frame.in_x.element(a.leading(rho) / b.leading(rho)) for i, (a, b) in on_edge.items()}
            polynomials.append(ring({**terms, order: 1}).shift(-min(terms)) if height else None)
        pieces.append(piece)
    return [(pieces[0].constant - line.constant, -line.slope - 1) for line in pieces], polynomials


class Spread(NamedTuple):
    r"""The sum of the degrees of all differences of integrands, and its slopes in `\rho` on either side."""

    value: Rational
    left: Rational
    right: Rational


def spread(tree: Iterable[tuple[Part, list[Edge]]], frame: EpsFields) -> Spread:
    r"""
    Return the spread of a system. A difference `x^j \varepsilon^{-s}` has the degree `s - (j + 1) \rho`
    when stretched.
    """
    value = left = right = QQ.zero()
    for part, edges in tree:
        for slope, polynomial in leading_terms(edges):
            constant, *rest = squared_differences(factor(polynomial), frame.in_x.field)
            product, count = frame.in_x.function(constant), 2 * len(rest)
            value += count * QQ(slope) / (part.s * frame.root)
            left -= count + product.numerator().degree() - product.denominator().degree()
            right -= count + functions.valuation_below(product, inf)
    return Spread(value, left, right)


def pole_scales(rows: Rows, frame: EpsFields) -> set[Rational]:
    r"""Return a set that holds each `\rho` at which a matrix over K(t)(x) has a pole of size `\varepsilon^\rho`."""
    denominators = [_Monomials(f.denominator(), frame).terms for row in rows for f in row]
    return {rho for lines in denominators for line in lines for rho in line.crossings(lines)}


def spread_breaks(sample: Callable[[Rational], Spread], scales: Iterable[Rational], last: Rational) -> list[Rational]:
    """Return the breaks of a spread that is convex between the ``scales``, and zero from ``last`` on."""
    known = {rho: sample(rho) for rho in sorted({QQ.zero(), last, *scales}) if 0 <= rho <= last}
    pending = list(pairwise(known))
    while pending:
        a, b = pending.pop()
        chord, right, left = (known[b].value - known[a].value) / (b - a), known[a].right, known[b].left
        if right < chord < left:
            meeting = a + (b - a) * (left - chord) / (left - right)
            known[meeting] = sample(meeting)
            pending += [(a, meeting), (meeting, b)]
    points = sorted(known)
    slopes = [(known[b].value - known[a].value) / (b - a) for a, b in pairwise(points)] + [0]
    return [rho for rho, (before, after) in zip(points[1:], pairwise(slopes), strict=True) if before != after]
