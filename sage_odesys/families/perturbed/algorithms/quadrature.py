"""Antiderivatives in the symbolic ring: in closed form where that is cheap, and else as unevaluated integrals."""

from __future__ import annotations

from sage.rings.rational_field import QQ
from sage.symbolic.integration.integral import indefinite_integral
from sage.symbolic.ring import SR

from ....algebra import fields
from ....algebra.fields.function_fields import Flattening
from ....algebra.fields.hermite import hermite_reduction
from ....algebra.fields.symmetric_functions import trace_map
from ....algebra.types import Expression, Field, Function, Polynomial, Scalar
from ....io.symbolic import to_symbolic


def _integrated(f: Function) -> tuple[Function, list[tuple[Scalar, Polynomial]], Function]:
    r"""Return `g`, pairs `(c, p)` with distinct constants `c`, and `r`, such that `f = g' + \sum c p'/p + r`."""
    field = f.parent()
    summands, poles = hermite_reduction(f)
    grouped: list[tuple[Scalar, Polynomial]] = []
    for c in [residue[0] for _, residue in poles if residue.degree() == 0]:
        if all(c != other for other, _ in grouped):
            grouped.append((c, field.ring().prod([pole for pole, residue in poles if residue == c])))
    rest = field.sum(residue * pole.derivative() % pole / pole for pole, residue in poles if residue.degree() > 0)
    return field.sum(summands), grouped, rest


class Quadrature:
    """Integration of the functions in ``field``, which is K(x) or an extension whose generator stands for ``root``."""

    def __init__(self, in_x: Flattening, field: Field, root: Expression | None) -> None:
        self._in_x, self._field, self._root = in_x, field, root
        self._x = SR.var(in_x.functions.variable_name())
        self._degree = fields.degree_over(field, in_x.field)
        self._exponent = None
        if root is not None:
            constant, *middle, _ = fields.modulus_of(field).list()
            f = in_x.function(constant)
            if not any(middle) and f.numerator().is_term() and f.denominator().is_term():
                self._exponent = QQ(f.numerator().degree() - f.denominator().degree()) / self._degree

    def expression(self, value: Scalar) -> Expression:
        """Return a function in the symbolic ring."""
        return to_symbolic(value, None if self._root is None else {self._field: self._root})

    def _held(self, integrand: Expression) -> Expression:
        return integrand if integrand.is_trivial_zero() else indefinite_integral(integrand, self._x, hold=True)

    def _algebraic(self, value: Scalar) -> Expression:
        """Return an antiderivative: term by term if ``value`` is a sum of fractional powers of `x`."""
        parts = [self._in_x.function(c) for c in fields.coordinates(value)]
        if self._exponent is None or not all(f.denominator().is_term() for f in parts):
            return self._held(self.expression(value))
        total = SR.zero()
        for i, f in enumerate(parts):
            for j, c in f.numerator().dict().items():
                power = j - f.denominator().degree() + 1
                exponent = power + i * self._exponent
                term = to_symbolic(c / f.denominator().leading_coefficient()) * self._x**power * SR(self._root) ** i
                total += term / exponent if exponent else term * self._x.log()
        return total

    def integral(self, value: Scalar) -> tuple[Expression, list[tuple[Expression, Expression]]]:
        r"""Return `g` and pairs `(c, p)` such that `g + \sum c \log p` is an antiderivative."""
        mean = trace_map(self._field, self._in_x.field)(value) / self._degree
        rational, logarithms, rest = _integrated(self._in_x.function(mean))
        total = to_symbolic(rational) + self._held(to_symbolic(rest))
        if value != self._field(mean):
            total += self._algebraic(value - self._field(mean))
        return total, [(to_symbolic(c), to_symbolic(p)) for c, p in logarithms]
