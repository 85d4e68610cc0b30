"""The local coordinate as a function of the user's variable."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.rings.infinity import Infinity

from .. import storage
from ..algebra import fields
from ..algebra.fields import defining_polynomial, functions
from ..algebra.types import Field, Function, Scalar
from ..io.points import Point
from .bases import Value
from .style import PLAIN, Style


@storage.reader("chart", 1)
class Chart(Value):
    """The local coordinate `z` whose power ``root`` is ``coordinate``, a rational function of degree one."""

    _format = ("chart", 1)

    def __init__(self, coordinate: Function, root: int = 1) -> None:
        self.coordinate, self.root = coordinate, int(root)

    def _state(self) -> tuple[Any, ...]:
        return self.coordinate, self.root

    def is_identity(self) -> bool:
        """Return whether the local coordinate is the user's variable."""
        return self.root == 1 and self.coordinate == self.coordinate.parent().gen()

    def is_infinite(self) -> bool:
        """Return whether the point is infinity."""
        return bool(self.coordinate.numerator().is_constant())

    @staticmethod
    def identity(constants: Field, name: str) -> Chart:
        """Return the chart at the origin."""
        return Chart(functions.rational_functions(constants, name).gen())

    def moved(self, point: Point) -> Chart:
        """Return the chart at a point of this one. A ramified coordinate is not composed: it becomes the variable."""
        return Chart(point.coordinate(self.coordinate if self.root == 1 else self.coordinate.parent().gen()))

    def centre(self) -> Scalar:
        """Return the value of the user's variable at which the local coordinate vanishes."""
        numerator = self.coordinate.numerator()
        if not self.is_infinite():
            return -numerator[0] / numerator[1]
        return -Infinity if numerator[0] == -self.coordinate.denominator().leading_coefficient() else Infinity

    def point_text(self, style: Style = PLAIN) -> str:
        """Return an equation such as ``x = 1`` for the point."""
        variable, point = style.show(self.coordinate.parent().gen()), self.centre()
        if self.is_infinite():
            return f"{variable} = {'' if point is Infinity else '-'}" + (r"\infty" if style.typeset else "oo")
        field, text = point.parent(), f"{variable} = {style.show(point)}"
        if fields.is_extension(field) and not fields.is_embedded(field) and any(fields.coordinates(point)[1:]):
            relation = f"{style.show(defining_polynomial(field))} = 0"
            text += rf"\ ({relation})" if style.typeset else f" ({relation})"
        return text


def points_text(charts: Sequence[Chart], style: Style = PLAIN) -> str:
    """Return equations such as ``x = 1, y = oo`` for a point in several variables."""
    return (r", \ " if style.typeset else ", ").join(chart.point_text(style) for chart in charts)
