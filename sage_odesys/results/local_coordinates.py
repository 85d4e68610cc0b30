"""Rational functions of a local coordinate, which bears the name of the user's variable."""

from __future__ import annotations

from collections.abc import Sequence

from sage.modules.free_module_element import FreeModuleElement_generic_dense, vector
from sage.rings.rational_field import QQ

from ..algebra.fields.evaluation import Evaluation
from ..algebra.fields.function_fields import RationalFunctions
from ..algebra.types import Expression, Field, Function, SageVector
from ..io.constant_names import symbol
from ..io.symbolic import to_symbolic
from .chart import Chart
from .style import LATEX, PLAIN, Style


def _variable(chart: Chart) -> str:
    return chart.coordinate.parent().variable_name()


def meanings(style: Style, charts: Sequence[Chart]) -> list[str]:
    """Return words such as ``x stands for x - 1`` for each chart that is not the identity."""
    return [
        style.show(symbol(_variable(chart))) + style.words(" stands for ") + _coordinate_text(style, chart)
        for chart in charts
        if not chart.is_identity()
    ]


def _coordinate_text(style: Style, chart: Chart) -> str:
    text = style.show(chart.coordinate)
    return text if chart.root == 1 else style.power(text, QQ.one() / chart.root)


class LocalVector(FreeModuleElement_generic_dense):
    """A Sage vector that says, when it prints, what its variable stands for."""

    _charts: Sequence[Chart] = ()

    def _repr_(self) -> str:
        return PLAIN.spaced([PLAIN.show(super()._repr_()), PLAIN.where(meanings(PLAIN, self._charts))])

    def _latex_(self) -> str:
        return LATEX.spaced([super()._latex_(), LATEX.where(meanings(LATEX, self._charts))])


def local_vector(ring: Field, entries: Sequence[Function], charts: Sequence[Chart]) -> SageVector:
    """Return a Sage vector of functions of the local coordinates of ``charts``."""
    plain = vector(ring, entries)
    if all(chart.is_identity() for chart in charts):
        return plain
    result = LocalVector(plain.parent(), plain.list(), coerce=False)
    result._charts = charts
    return result


class UserVariables:
    """
    The way from functions of the local coordinates to ``space``, the rational functions of the user's variables.

    A coordinate that is a root is no rational function, so it stays; those charts are ``ramified``.
    """

    def __init__(self, constants: Field, charts: Sequence[Chart]) -> None:
        self.space = RationalFunctions(constants, [_variable(chart) for chart in charts])
        self.ramified = [chart for chart in charts if chart.root > 1]
        inclusion = Evaluation(self.space.field)
        self._coordinates = [
            x if chart.root > 1 else inclusion(chart.coordinate)
            for x, chart in zip(self.space.gens, charts, strict=True)
        ]
        moved = zip(self.space.names, self._coordinates, charts, strict=True)
        self._map = Evaluation(self.space.field, {name: z for name, z, chart in moved if not chart.is_identity()})

    def __call__(self, f: Function) -> Function:
        return self._map(f)

    def form(self, coefficients: Sequence[Function]) -> list[Function]:
        """Return the coefficients of a differential form."""
        pairs = enumerate(zip(coefficients, self._coordinates, strict=True))
        return [self(u) * self.space.derivative(z, i) for i, (u, z) in pairs]

    def with_roots(self, expression: Expression) -> Expression:
        """Return a symbolic expression with the ramified coordinates written in the user's variables too."""
        roots = {symbol(_variable(c)): to_symbolic(c.coordinate) ** (QQ.one() / c.root) for c in self.ramified}
        return expression.subs(roots) if roots else expression
