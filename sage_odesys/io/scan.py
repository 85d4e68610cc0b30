"""The first pass over an input: which symbols, numbers and series it holds, and what is wrong with it."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from numbers import Integral, Number
from typing import Any

from sage.arith.functions import lcm
from sage.rings.infinity import InfinityElement
from sage.rings.integer_ring import ZZ
from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.lazy_series_ring import LazyLaurentSeriesRing
from sage.rings.number_field.order import Order as NumberFieldOrder
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.power_series_ring import PowerSeriesRing_generic
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ
from sage.structure.element import Element, RingElement
from sage.symbolic.expression import Expression, SymbolicSeries
from sage.symbolic.operators import add_vararg, mul_vararg

from ..algebra.fields import is_extension, is_number_field, names_in
from ..algebra.fields.functions import is_analytic
from ..algebra.fields.polynomial_terms import exponent_tuple, is_fraction, is_polynomial
from ..algebra.types import Field, Scalar
from ..support.compatibility import LAZY_POWER_SERIES_RINGS
from ..support.settings import limits
from .expressions import algebraic_value, is_arithmetic, is_kernel, is_o_term, parts


def is_truncated_ring(ring: Any) -> bool:
    """Return whether ``ring`` holds power or Laurent series with O-terms."""
    return isinstance(ring, (LaurentSeriesRing, PowerSeriesRing_generic))


def is_lazy_ring(ring: Any) -> bool:
    """Return whether ``ring`` holds lazy power or Laurent series."""
    return isinstance(ring, (LazyLaurentSeriesRing, *LAZY_POWER_SERIES_RINGS))


def as_element(value: Any, label: str) -> Any:
    """Return a Python or Sage value as an element of a Sage ring."""
    if isinstance(value, (RingElement, Expression)) or (isinstance(value, Element) and is_lazy_ring(value.parent())):
        return value
    if isinstance(value, (Integral, Fraction)):
        return QQ(value.numerator) / QQ(value.denominator)
    if isinstance(value, Number):
        raise TypeError(f"{label} is the floating-point number {value}; use an exact one, such as 1/2")
    if isinstance(value, (str, bytes)):
        raise TypeError(f"{label} is the text {value!r}, which is never evaluated; pass a Sage expression")
    raise TypeError(f"{label} is a {type(value).__name__}, not a number, a rational function or a series")


def _include(items: list[Any], item: Any) -> None:
    if not any(known is item or (isinstance(item, str) and known == item) for known in items):
        items.append(item)


@dataclass
class Scan:
    """
    What some values are made of.

    ``symbols`` are all transcendental names. ``candidates`` are those that could be the variable:
    the generators of each value's own ring, while ``parameters`` are those of the rings of its
    coefficients. ``ordered`` are the names that come in an order, from a ring. ``series`` maps the
    variable of each series to the value's label. ``radicals`` holds each symbolic expression under a
    root sign, with the order of the root. ``kernels`` are the transcendental parts of expressions, and ``squares``
    holds the square of each symbol that is algebraic over the others.
    """

    symbols: list[str] = field(default_factory=list)
    candidates: list[str] = field(default_factory=list)
    parameters: list[str] = field(default_factory=list)
    ordered: list[str] = field(default_factory=list)
    number_fields: list[Field] = field(default_factory=list)
    extensions: list[Field] = field(default_factory=list)
    algebraics: list[Scalar] = field(default_factory=list)
    radicals: dict[str, tuple[Expression, int, str]] = field(default_factory=dict)
    kernels: dict[Expression, str] = field(default_factory=dict)
    squares: dict[str, Expression] = field(default_factory=dict)
    series: dict[str, str] = field(default_factory=dict)
    truncated: bool = False
    lazy: bool = False
    analytic: bool = False
    series_rings: list[Field] = field(default_factory=list)
    _plain_rings: set[int] = field(default_factory=set)

    def add(self, value: Any, label: str) -> None:
        """Take note of a ring element, which errors call ``label``."""
        if isinstance(value, Expression):
            self._expression(value, label)
        elif id(value.parent()) not in self._plain_rings:
            self._element(value, label, self.candidates)
            if not self.algebraics and isinstance(value.numerator() if is_fraction(value) else value, Polynomial):
                self._plain_rings.add(id(value.parent()))

    def _names(self, ring: Any, names: list[str]) -> None:
        for name in ring.variable_names():
            _include(names, name)
            _include(self.symbols, name)
            _include(self.ordered, name)

    def _element(self, value: Any, label: str, names: list[str]) -> None:
        ring = value.parent()
        if is_analytic(ring):
            self.analytic = True
            self.series.setdefault(ring.variable_name(), label)
            self._names(ring, names)
            self._coefficients(ring.base_ring(), [], label)
        elif is_truncated_ring(ring) or is_lazy_ring(ring):
            if ring.ngens() > 1 or names is not self.candidates:
                raise TypeError(f"{label} has series in several variables or as coefficients: {ring}")
            self.series.setdefault(ring.variable_names()[0], label)
            _include(self.series_rings, ring)
            self.lazy |= is_lazy_ring(ring)
            self.truncated |= is_truncated_ring(ring)
            if is_lazy_ring(ring) and ring.base_ring() in (QQbar, AA):
                raise TypeError(f"{label} is a lazy series over {ring.base_ring()}; use a number field")
            self._names(ring, names)
            self._coefficients(ring.base_ring(), [] if is_lazy_ring(ring) else value.coefficients(), label)
            if is_truncated_ring(ring) and value:
                limits.check("degree", max(abs(value.valuation()), value.degree()), f"the degree of {label}")
        elif is_fraction(value):
            self._element(value.numerator(), label, names)
            self._element(value.denominator(), label, names)
        elif is_polynomial(value):
            self._names(ring, names)
            exponents = [value.degree()] if isinstance(value, Polynomial) else value.exponents()
            degree = max((abs(k) for e in exponents for k in exponent_tuple(e)), default=0)
            limits.check("degree", degree, f"the degree of {label}")
            self._coefficients(ring.base_ring(), value.coefficients(), label)
        else:
            self._constant(value, label)

    def _coefficients(self, ring: Any, coefficients: list[Any], label: str) -> None:
        """Look at every coefficient only where the ring alone does not tell all."""
        bottom = ring
        while bottom not in (QQbar, AA) and bottom.base_ring() is not bottom and not is_extension(bottom):
            bottom = bottom.base_ring()
        if isinstance(ring.one(), Expression):
            raise TypeError(f"{label} has symbolic coefficients; give it as a symbolic expression, or over QQ(a, ...)")
        for c in [ring.one(), *coefficients] if bottom in (QQbar, AA) else [ring.one()]:
            self._element(c, label, self.parameters)

    def _constant(self, value: Any, label: str) -> None:
        ring = value.parent()
        if ring is QQ or ring is ZZ:
            return
        if not ring.is_exact():
            raise TypeError(f"{label} has floating-point coefficients, in {ring}; use exact ones, such as 1/2")
        if isinstance(value, InfinityElement):
            raise TypeError(f"{label} is infinite")
        if ring.characteristic():
            raise ValueError(f"{label} lies in {ring}, of positive characteristic; the constants must contain QQ")
        if ring in (QQbar, AA):
            self.algebraics.append(QQbar(value))
        elif is_number_field(ring) or isinstance(ring, NumberFieldOrder):
            _include(self.number_fields, ring.fraction_field())
        elif is_extension(ring):
            _include(self.extensions, ring)
        else:
            raise TypeError(f"{label} lies in {ring}, which is no field of numbers, rational functions or series")

    def _expression(self, expression: Expression, label: str) -> None:
        if expression.is_numeric():
            self._constant(as_element(expression.pyobject(), label), label)
        elif expression.is_symbol() and is_kernel(expression):
            self.kernels.setdefault(expression, label)
        elif expression.is_symbol():
            _include(self.candidates, str(expression))
            _include(self.symbols, str(expression))
        elif is_o_term(expression):
            self.truncated = True
            for symbol in expression.variables():
                self.series.setdefault(str(symbol), label)
            self._expression(expression.operands()[0], label)
        elif isinstance(expression, SymbolicSeries) or expression.operator() in (add_vararg, mul_vararg):
            for operand in expression.operands():
                self._expression(operand, label)
        elif (number := algebraic_value(expression)) is not None:
            self.algebraics.append(number)
        elif is_arithmetic(expression):
            self._power(expression, label)
        else:
            self._kernel(expression, label)

    def _power(self, expression: Expression, label: str) -> None:
        base, exponent = expression.operands()

        limits.check("degree", abs(QQ(exponent).numerator()), f"a power in {label}")
        self._expression(base, label)
        if (order := QQ(exponent).denominator()) > 1:
            known = self.radicals.get(str(base), (base, 1, label))[1]
            self.radicals[str(base)] = base, int(lcm(order, known)), label

    def _kernel(self, kernel: Expression, label: str) -> None:
        if kernel.is_relational() or kernel.is_infinity():
            raise TypeError(f"{label} is infinite" if kernel.is_infinity() else f"{label} is an equation, {kernel}")
        for number in parts(kernel, lambda part: part.is_numeric()):
            self._constant(as_element(number.pyobject(), label), label)
        for symbol in kernel.variables():
            self._expression(symbol, label)
        self.kernels.setdefault(kernel, label)

    def names(self) -> list[str]:
        """Return the names of all symbols and generators."""
        rings = [*self.number_fields, *self.extensions]
        return [*self.symbols, *(name for ring in rings for name in names_in(ring))]

    def irrational_in(self, names: Collection[str]) -> tuple[str, str] | None:
        """Return the label of a value that is not rational in some symbols, and words for the part that is not."""
        roots = [(base, f"a root of {base}", label) for base, _, label in self.radicals.values()]
        for part, words, label in [*roots, *((kernel, str(kernel), label) for kernel, label in self.kernels.items())]:
            if any(str(symbol) in names for symbol in part.variables()):
                return label, words
        return None


def scanned(elements: Mapping[str, Any], within: Field | None = None) -> Scan:
    """Return the scan of some labelled ring elements, and of a coefficient field."""
    scan = Scan()
    if within is not None:
        scan.add(within.one(), "the system")
    for label, value in elements.items():
        scan.add(value, label)
    return scan
