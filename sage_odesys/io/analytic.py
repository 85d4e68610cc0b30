"""Functions that have a formula, such as ``sin(x)/x``, and the lazy series that it gives at the origin."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any

from sage.categories.fields import Fields
from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ
from sage.rings.lazy_series_ring import LazyLaurentSeriesRing
from sage.structure.element import FieldElement
from sage.structure.parent import Parent
from sage.structure.richcmp import op_EQ, op_NE
from sage.structure.unique_representation import UniqueRepresentation
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from .. import storage
from ..algebra import fields
from ..algebra.fields import functions
from ..algebra.fields.functions import FormulaField
from ..algebra.types import Field, Function, Scalar
from ..errors import NoSeriesError
from . import shapes
from .coefficient_fields import as_rational_functions
from .expansions import Expander, UnknownFunctionError
from .expressions import function_kernels, is_root, replaced
from .normal_forms import cancelled
from .scan import as_element
from .stored_expressions import storable
from .symbolic import to_symbolic


class _NewConstant(ValueError):
    """The field of constants does not hold the constants of ``expression``."""

    def __init__(self, expression: Expression) -> None:
        super().__init__(f"a series needs the constant {expression}, which its first terms did not show")
        self.expression = expression


def expression_of(f: Any) -> Expression:
    """Return a constant, a rational function or an :class:`AnalyticFunction` in the symbolic ring."""
    if isinstance(f, AnalyticFunction):
        return f.expression
    return f if isinstance(f, Expression) else SR(f) if f.parent() is ZZ else to_symbolic(f)


class AnalyticFunction(FieldElement):
    """A symbolic ``expression`` in the variable. Its series is made when a coefficient is asked for."""

    def __init__(self, parent: AnalyticFunctions, expression: Expression) -> None:
        FieldElement.__init__(self, parent)
        self.expression = expression

    def _new(self, expression: Expression) -> AnalyticFunction:
        return type(self)(self.parent(), expression)

    def __reduce__(self) -> tuple[Any, ...]:
        return storage.stored("analytic function", 1, self.parent(), storable(self.expression))

    def _repr_(self) -> str:
        return repr(self.expression)

    def _latex_(self) -> str:
        return str(latex(self.expression))

    def _symbolic_(self, ring: Any) -> Expression:
        return self.expression

    def __hash__(self) -> int:
        return hash(functions.fingerprint(self))

    def _richcmp_(self, other: AnalyticFunction, op: int) -> Any:
        return (not self - other) == (op == op_EQ) if op in (op_EQ, op_NE) else NotImplemented

    def __bool__(self) -> bool:
        return not self.is_trivial_zero()

    def is_trivial_zero(self) -> bool:
        """Return whether the function is known to be zero."""
        return bool(self.expression.is_trivial_zero())

    def _add_(self, other: AnalyticFunction) -> AnalyticFunction:
        total = self.expression + other.expression
        vanishes = self and other and cancelled(total, self.parent().symbol).is_trivial_zero()
        return self._new(SR.zero() if vanishes else total)

    def _neg_(self) -> AnalyticFunction:
        return self._new(-self.expression)

    def _sub_(self, other: AnalyticFunction) -> AnalyticFunction:
        return self._add_(other._neg_())

    def _mul_(self, other: AnalyticFunction) -> AnalyticFunction:
        return self._new(self.expression * other.expression)

    def _div_(self, other: AnalyticFunction) -> AnalyticFunction:
        return self._new(self.expression / other.expression)

    def __invert__(self) -> AnalyticFunction:
        return self._new(1 / self.expression)

    def derivative(self) -> AnalyticFunction:
        """Return the derivative."""
        return self._new(self.expression.derivative(self.parent().symbol))

    @cached_property
    def _series(self) -> Function:
        return self.parent()._expander(self.expression)

    def series(self) -> Function:
        """Return the lazy Laurent series at the origin, or raise ``ValueError`` if there is none."""
        return self._series

    def __getitem__(self, k: int) -> Scalar:
        return self.series()[k]


@storage.reader("analytic functions", 1)
class AnalyticFunctions(UniqueRepresentation, Parent, FormulaField):
    """
    The functions of ``symbol`` whose series at the origin, if they have one, has its coefficients in ``constants``.
    """

    Element = AnalyticFunction

    def __init__(self, constants: Field, name: str) -> None:
        Parent.__init__(self, base=constants, names=(name,), category=Fields())
        self.symbol = SR.var(name)
        self._rational = functions.rational_functions(constants, name)
        self._expander = Expander(self.series_ring(), self._as_rational)

    def __reduce__(self) -> tuple[Any, ...]:
        return storage.stored("analytic functions", 1, self.base_ring(), self.variable_name())

    def _repr_(self) -> str:
        return f"Meromorphic functions of {self.symbol} over {self.base_ring()}"

    def _latex_(self) -> str:
        return rf"{latex(self.base_ring())}(\{{{latex(self.symbol)}\}})"

    def _coerce_map_from_(self, other: Any) -> bool:
        if isinstance(other, AnalyticFunctions):
            return functions.coerces(other, self)
        return fields.embeds(other, self._rational)

    def _element_constructor_(self, value: Any = 0) -> AnalyticFunction:
        element: AnalyticFunction = self.element_class(self, expression_of(as_element(value, "the value")))
        return element

    def gen(self, i: int = 0) -> AnalyticFunction:
        """Return the variable."""
        return self._element_constructor_(self.symbol)

    def gens(self) -> tuple[AnalyticFunction]:
        """Return the tuple of the variable."""
        return (self.gen(),)

    def ngens(self) -> int:
        """Return 1."""
        return 1

    def characteristic(self) -> int:
        """Return 0."""
        return ZZ.zero()

    def series_ring(self) -> Field:
        """Return the ring of the series."""
        return LazyLaurentSeriesRing(self.base_ring(), self.variable_name())

    def _as_rational(self, expression: Expression) -> Function:
        try:
            field, [f] = as_rational_functions({"a coefficient": expression}, self.variable_name(), self._rational)
        except ValueError:
            raise _NewConstant(expression) from None
        if field is not self._rational:
            raise _NewConstant(expression)
        return f


@storage.reader("analytic function", 1)
def _restore(parent: AnalyticFunctions, expression: Expression) -> AnalyticFunction:
    return parent._element_constructor_(expression)


def _expand(field: AnalyticFunctions, label: str, expression: Expression) -> None:
    """Ask a field for the constants of an expression, and for those of its series if it has one."""
    for symbol in expression.variables():
        field._as_rational(symbol)
    try:
        with suppress(NoSeriesError):
            field._expander(expression)
    except UnknownFunctionError as error:
        raise TypeError(f"{label} contains {error}") from None


def _field_for(expressions: Mapping[str, Expression], name: str, within: Field | None) -> AnalyticFunctions:
    """Return the field with the constants of some expressions, and with those that turn up in their series."""
    # Sage merges constants into functions, so those that a field will be asked for are found by asking it.
    needed = [SR.zero()]
    while True:
        rational, _ = as_rational_functions(shapes.labelled(needed, "constant"), name, within)
        field = AnalyticFunctions(rational.base_ring(), name)
        try:
            for label, expression in expressions.items():
                _expand(field, label, expression)
            return field
        except _NewConstant as new:
            if any(new.expression.is_trivially_equal(known) for known in needed):
                raise TypeError(f"{new.expression} and the other constants have no common field") from None
            needed.append(new.expression)


def analytic_functions(
    elements: Mapping[str, Any], name: str, within: Field | None, keep_kind: bool
) -> tuple[Field, list[Function]]:
    """
    Return a field that contains ``within``, and the images of some ring elements that are no series.

    It is K(x) if all that is not rational cancels, unless asked to ``keep_kind``.
    """
    x, expressions = SR.var(name), {label: expression_of(value) for label, value in elements.items()}
    for label, expression in expressions.items():
        if function_kernels(expression, x) and not function_kernels(plain := cancelled(expression, x), x):
            expressions[label] = plain
    rings = [value.parent() for value in elements.values() if isinstance(value, AnalyticFunction)]
    known = shapes.labelled([ring.base_ring().one() for ring in ([] if within is None else [within]) + rings], "field")
    line = as_rational_functions(known, name)[0] if known else None
    if not (keep_kind or any(function_kernels(expression, x) for expression in expressions.values())):
        return as_rational_functions(expressions, name, line)
    field = _field_for(expressions, name, line)
    return field, [field(expression) for expression in expressions.values()]


def substituted(f: Any, x: Expression, g: Expression) -> Expression:
    """Return `f(g)` in the symbolic ring. The variable of `g` is positive, so that roots of its powers are powers."""

    def power(part: Expression) -> Expression | None:
        if is_root(part) and part.operands()[0].is_trivially_equal(x) and g.operator() is operator.pow:
            base, exponent = g.operands()
            return base ** (exponent * part.operands()[1]) if base.is_symbol() else None
        return g if part.is_trivially_equal(x) else None

    return replaced(expression_of(f), power)


def branching(values: Iterable[Function]) -> int | None:
    """Return the order of a root of the variable that some of the functions need at the origin, if there is one."""
    for f in values:
        try:
            f.series()
        except NoSeriesError as error:
            if error.root is not None:
                return error.root
    return None
