"""Series in the small parameter, and their integrals, as a textbook prints them."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ....algebra.fields import functions
from ....algebra.types import Function, Scalar
from ....results.chart import Chart
from ....results.notation import Notation
from ....results.products import Product, sum_text, symbolic_terms
from ....results.spelling import Spelling
from ....results.style import Style
from ....results.textbook import Conjugate
from ..algorithms.eps_fields import EpsFields
from ..algorithms.quadrature import Quadrature

if TYPE_CHECKING:
    from ..methods.data import PerturbedData


def conventions(style: Style, system: PerturbedData) -> list[str]:
    """Return the words on the variable of a system that was moved or stretched."""
    frame = system._frame
    if system._substitution == frame.x:
        return []
    spelling = Spelling.readable(frame.constants)
    root = {spelling(frame.in_t.symbol): SR.var(frame.parameter) ** (QQ.one() / frame.root)}
    substitution = spelling(system._substitution).subs(root)
    return [style.show(substitution) + style.words(" replaces ") + style.show(SR.var(frame.variable))]


class EpsSeries:
    r"""The text of series in `\varepsilon^{1/s}` whose coefficients are functions of `x`, for one conjugate."""

    def __init__(self, style: Style, frame: EpsFields, s: int, spelling: Spelling) -> None:
        self.style, self._frame, self._spelling = style, frame, spelling
        notation = Notation.at(Chart.identity(QQ, frame.parameter), QQ.one(), s)
        self._conjugate = Conjugate(style, notation, spelling, (0,))

    def text(self, f: Function) -> str:
        """Return a series with its O-term."""
        return sum_text(self.style, self._conjugate.series(f))

    def _quadrature(self, value: Scalar) -> Quadrature:
        field, in_x = value.parent(), self._frame.in_x
        return Quadrature(in_x, field, None if field is in_x.field else self._spelling(field.gen()))

    def integral(self, f: Function) -> tuple[list[str], list[Product]]:
        r"""Return some factors, and the terms of a `g`, such that `\exp(\int f dx)` is their product times `e^g`."""
        style, amplitude, summands = self.style, [], []
        for k, c in functions.terms_of(f):
            integral, logarithms = self._quadrature(c).integral(c)
            if k:
                integral += sum(r * p.log() for r, p in logarithms)
            else:
                amplitude = [style.raised(style.show(p), self._exponent(r)) for r, p in logarithms]
            power = self._conjugate.term((k,), QQ.one())
            summands += [term * power for term in symbolic_terms(style, integral)]
        if functions.precision(f) < inf:
            summands.append(self._conjugate.error(self._conjugate.notation.places[0], int(f.prec())))
        return amplitude, summands

    def _exponent(self, value: Scalar) -> str:
        return str(value) if value in QQ else sum_text(self.style, symbolic_terms(self.style, value))
