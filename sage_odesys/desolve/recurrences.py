"""The recurrence for the coefficients of a series solution."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from sage.rings.rational_field import QQ
from sage.symbolic.expression import Expression
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

from .. import storage
from ..results import generic
from ..results.bases import Printed, Value
from ..results.products import Product, expanded, sum_text
from ..results.style import Style
from ..support.interrupts import protected

Relation: TypeAlias = Mapping[tuple[int, int], Sequence[Expression]]
"""For an unknown and a shift of the index, the factors of the coefficient."""


@storage.reader("recurrence", 1)
@protected
class Recurrence(Printed, Value):
    r"""
    The relations between the coefficients `c(n)` in `y = g \sum_n c(n) \, w^n`, where `c(n) = 0` for `n < 0`.

    It prints `g` and `w` too. This is the result of :meth:`GeneralSolution.recurrence`.

    EXAMPLES::

        sage: from sage_odesys import desolve_series
        sage: y = function('y')(x)
        sage: desolve_series(diff(y, x, 2) == x*y, y).recurrence()
        (n + 2)*(n + 3)*c(n + 3) - c(n) = 0
        for y(x) = sum(c(n)*x^n, n >= 0)
    """

    _format = ("recurrence", 1)

    def __init__(
        self,
        unknowns: Sequence[Expression],
        names: Sequence[str],
        index: Expression,
        front: Expression,
        step: Expression,
        relations: Sequence[Relation],
        remarks: Sequence[str],
    ) -> None:
        self._unknowns, self._names, self._index, self._front, self._step = [*unknowns], [*names], index, front, step
        self._relations, self._remarks = [dict(relation) for relation in relations], list(remarks)

    def _state(self) -> tuple[Any, ...]:
        return self._unknowns, self._names, self._index, self._front, self._step, self._relations, self._remarks

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Recurrence) and repr(self._state()) == repr(other._state())

    def __hash__(self) -> int:
        return hash(repr(self._relations))

    def _term(self, unknown: int, shift: int) -> Expression:
        return function(self._names[unknown])(self._index + shift)

    def symbolic(self) -> Expression | list[Expression]:
        """
        Return the relation as a symbolic equation; for several equations or unknowns, a list of them.

        EXAMPLES::

            sage: from sage_odesys import desolve_series
            sage: y = function('y')(x)
            sage: desolve_series(diff(y, x) == y, y).recurrence().symbolic()
            (n + 1)*c(n + 1) - c(n) == 0
        """
        sums = [SR.sum(SR.prod(factors) * self._term(*key) for key, factors in row.items()) for row in self._relations]
        return sums[0] == 0 if len(sums) == len(self._unknowns) == 1 else [total == 0 for total in sums]

    def _symbolic_(self, ring: Any) -> Expression:
        return ring(self.symbolic())

    def coefficients(self) -> dict[int, Expression]:
        """
        Return for each `k` the factor of `c(n + k)`, for one equation in one unknown.

        EXAMPLES::

            sage: from sage_odesys import desolve_series
            sage: y = function('y')(x)
            sage: desolve_series(diff(y, x) == y, y).recurrence().coefficients()
            {0: -1, 1: n + 1}
        """
        if len(self._relations) > 1 or len(self._unknowns) > 1:
            raise ValueError("a system has several relations; see symbolic()")
        return {shift: SR.prod(factors) for (_, shift), factors in self._relations[0].items()}

    def ansatz(self) -> tuple[Expression, Expression]:
        """
        Return `g` and `w`.

        EXAMPLES::

            sage: from sage_odesys import desolve_series
            sage: y = function('y')(x)
            sage: desolve_series(x*diff(y, x) == (x + 1/2)*y, y).recurrence().ansatz()
            (sqrt(x), x)
        """
        return self._front, self._step

    def _by_powers(self, style: Style, polynomial: Expression) -> str:
        """Return a polynomial in the index, from its highest power down."""
        summands = []
        for c, k in reversed(polynomial.coefficients(self._index)):
            power = Product(QQ.one(), after=(style.power(style.show(self._index), k),) if k else ())
            terms = expanded(style, c)
            summands += (
                [Product(QQ.one(), (sum_text(style, terms),)) * power]
                if k and len(terms) > 1
                else [term * power for term in terms]
            )
        return sum_text(style, summands)

    def _parameters(self) -> list[Expression]:
        factors = [self._front, *(f for row in self._relations for own in row.values() for f in own)]
        own = {str(self._index), str(self._unknowns[0].operands()[0])}
        return [SR.var(name) for name in sorted({str(v) for f in factors for v in f.variables()} - own)]

    def _conditions(self) -> list[Expression]:
        """Return the factors without the index in the coefficient that each relation is solved for."""
        leading = [next(iter(row.values())) for row in self._relations]
        return generic.merged(f for factors in leading for f in factors if not f.has(self._index))

    def _generic_text(self, style: Style) -> str:
        return super()._generic_text(style) if self._conditions() else ""

    def _summand(self, style: Style, key: tuple[int, int], factors: Sequence[Expression]) -> Product:
        number, *others = factors
        texts = Counter(self._by_powers(style, factor) for factor in others)
        powers = tuple(text if power == 1 else style.power(text, power) for text, power in texts.items())
        return Product(QQ(number), after=(*powers, style.show(self._term(*key))))

    def _text(self, style: Style) -> str:
        lines = [
            sum_text(style, (self._summand(style, *term) for term in row.items())) + " = 0" for row in self._relations
        ]
        n = style.show(self._index)
        front = "" if (self._front - 1).is_trivial_zero() else style.factor(style.show(self._front))
        for j, y in enumerate(self._unknowns):
            term = style.times([style.show(self._term(j, 0)), style.raised(style.show(self._step), n)])
            series = rf"\sum_{{{n} \ge 0}} {term}" if style.typeset else f"sum({term}, {n} >= 0)"
            lines.append(style.words("and " if j else "for ") + f"{style.show(y)} = {style.times([front, series])}")
        return style.stacked([*lines, *(style.words(f"({remark})") for remark in self._remarks)])
