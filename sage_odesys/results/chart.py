"""The local coordinate as a function of the user's variable."""

from __future__ import annotations

from typing import Any

from sage.misc.latex import latex

from .. import storage
from ..algebra import fields
from ..algebra.types import Function
from .bases import Value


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

    def point(self, typeset: bool = False) -> str:
        """Return an equation such as ``x = 1`` for the point."""
        show = latex if typeset else str
        variable, numerator = self.coordinate.parent().gen(), self.coordinate.numerator()
        if self.is_infinite():
            return f"{show(variable)} = " + (r"\infty" if typeset else "oo")
        point = -numerator[0] / numerator[1]
        field = point.parent()
        text = f"{show(variable)} = {show(point)}"
        if fields.is_extension(field) and not fields.is_embedded(field) and any(fields.coordinates(point)[1:]):
            relation = f"{show(defining_polynomial(field))} = 0"
            text += rf"\ ({relation})" if typeset else f" ({relation})"
        return text


def defining_polynomial(field: Any) -> Any:
    """Return the minimal polynomial of the generator of an extension, written in that generator."""
    return fields.modulus_of(field).change_variable_name(field.variable_names()[0])
