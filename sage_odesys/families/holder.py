"""What systems and matrices of operators share: functions in one coefficient field, at one point."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, TypeVar

from sage.rings.rational_field import QQ
from sage.structure.element import Element

from ..algebra.fields import functions
from ..algebra.types import Expression, Field, Function, Scalar
from ..io import entries, shapes
from ..io.analytic import branching
from ..io.expressions import function_kernels
from ..io.points import Point, read_point
from ..io.substitution import in_functions, parameters_of
from ..io.symbolic import to_symbolic
from ..results.chart import Chart
from ..support.interrupts import accessor, protected
from ..support.settings import limits
from .parameters import WithParameters

H = TypeVar("H", bound="FunctionHolder")


@protected
class FunctionHolder(WithParameters, Element):
    """An element made of functions in ``_field``, which is K(x) or K((x)) in the local coordinate of ``_chart``."""

    _noun: ClassVar[str]
    """What error messages call one of the functions."""
    _over_closure = False
    """Whether the user gave the constants as ``QQbar``, of which K is only the part that the entries need."""

    def __init__(self, parent: Any, chart: Chart | None) -> None:
        Element.__init__(self, parent)
        self._field: Field = parent.base_ring()
        self._chart = chart or Chart.identity(self._field.base_ring(), self._field.variable_name())

    def _functions(self) -> list[Function]:
        """Return all the functions, in a fixed order."""
        raise AssertionError("every holder lists its functions")

    def _refilled(self: H, field: Field, values: Sequence[Function], chart: Chart | None = None) -> H:
        """Return the element of the same shape with other functions; by default at the same point."""
        raise AssertionError("every holder can be rebuilt")

    def _rational_field(self) -> Field:
        return functions.rational_functions(self._field.base_ring(), self._field.variable_name())

    def _labelled(self) -> dict[str, Any]:
        return shapes.labelled(self._functions(), self._noun)

    def _with(self: H, values: Mapping[str, Any]) -> tuple[H, list[Function]]:
        """Return this element and some values over one coefficient field."""
        field, images = entries.convert(values, within=self._field)
        if field is self._field and functions.is_rational(field):
            return self, images
        field, images = entries.convert({**values, **self._labelled()}, within=self._field)
        return self._refilled(field, images[len(values) :]), images[: len(values)]

    def _exact(self: H, values: Sequence[Function] = ()) -> tuple[H, list[Function]]:
        """
        Return this element and some values over K(x) if all are Laurent polynomials or rational, and else unchanged.
        """
        if functions.is_analytic(self._field):
            formulas = shapes.labelled([f.expression for f in (*values, *self._functions())], self._noun)
            if not any(function_kernels(formula, self._field.symbol) for formula in formulas.values()):
                field, images = entries.convert(formulas, within=self._rational_field())
                return self._refilled(field, images[len(values) :]), images[: len(values)]
        if not functions.is_truncated(self._field) or functions.has_unknown_terms([*values, *self._functions()]):
            return self, list(values)
        known = [functions.known_part(f) for f in self._functions()]
        return self._refilled(self._rational_field(), known), [functions.known_part(f) for f in values]

    def _rational_with(self: H, what: str, values: Sequence[Function]) -> tuple[H, list[Function]]:
        """Return this element and some values over K(x), for a method ``what`` that is not local."""
        element, values = self._exact(values)
        if functions.is_analytic(element._field):
            x = element._field.symbol
            part = next(k for f in (*element._functions(), *values) for k in function_kernels(f.expression, x))
            raise TypeError(f"{what} needs rational entries, and {part} is not rational; the local methods take it")
        if not functions.is_rational(element._field):
            raise TypeError(
                f"{what} needs rational entries, but series in {self.variable()} describe the system at the origin only"
            )
        return element, values

    def _rational(self: H, what: str) -> H:
        return self._rational_with(what, [])[0]

    def _read_point(self, point: Any) -> Point:
        name = self._field.variable_name()
        if not functions.is_analytic(self._field):
            return read_point(point, self._field.base_ring(), name)
        # The formulas are substituted in the symbolic ring, so a root must be a definite number.
        p = read_point(point, QQ, name)
        return p if p.value is None else read_point(to_symbolic(p.value), QQ, name)

    def _pulled_back(self: H, g: Expression, values: Sequence[Function], chart: Chart) -> tuple[H, list[Function]]:
        """Return analytic equations and some values with ``g`` for the variable, in a new chart."""
        raise AssertionError("every holder changes its variable")

    def _unbranched(self: H, values: Sequence[Function] = ()) -> tuple[H, list[Function], int]:
        """Return these equations and some values in the root of the variable that they need, and its order."""
        element, values, root = self, list(values), 1
        while functions.is_analytic(element._field) and (s := branching([*element._functions(), *values])):
            root *= s
            limits.check("pole_order", root, "the order of the root of the variable")
            chart = Chart(element._chart.coordinate, element._chart.root * s)
            element, values = element._pulled_back(element._field.symbol**s, values, chart)
        return element, values, root

    def _parameter_names(self) -> list[str]:
        return [*parameters_of(self._field.base_ring()), *parameters_of(self._chart.coordinate.parent().base_ring())]

    def _substituted(self: H, assignments: Mapping[str, Any]) -> H:
        coordinate = self._chart.coordinate
        _, [coordinate] = in_functions(coordinate.parent(), [coordinate], assignments)
        return self._refilled(
            *in_functions(self._field, self._functions(), assignments), Chart(coordinate, self._chart.root)
        )

    def _extended(self: H, constant: Any) -> H:
        return self._with({"the constants": constant})[0]

    @accessor
    def variable(self) -> Function:
        """
        Return the independent variable, as an element of K(x) or K((x)).

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: a, s = var('a, s')
            sage: LinearDifferentialSystem([[a/s]], variable=s).variable()
            s
        """
        return self._field.gen()

    @accessor
    def constant_field(self) -> Field:
        """
        Return the field K of constants.

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: a, s = var('a, s')
            sage: LinearDifferentialSystem([[a/s]], variable=s).constant_field()
            Fraction Field of Univariate Polynomial Ring in a over Rational Field
        """
        return self._field.base_ring()

    def point(self) -> Scalar:
        """
        Return the value of the user's variable at which the local methods act.

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: R.<x> = QQ[]
            sage: S = LinearDifferentialSystem([[x]])
            sage: S.point(), S.at(2).point(), S.at(oo).point(), S.at(x^2 + 1).point()^2
            (0, 2, +Infinity, -1)
        """
        return self._chart.centre()
