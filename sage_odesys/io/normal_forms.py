"""Cancelling in symbolic expressions, with the parts that are not rational in the variable as further symbols."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable

from sage.functions.log import exp
from sage.symbolic.ring import SR

from ..algebra import fields
from ..algebra.types import Expression
from .coefficient_fields import as_rational_functions
from .constants import function_name
from .expressions import is_kernel, is_root, linear_terms, rational_value, replaced
from .symbolic import to_symbolic


class _Kernels:
    """Symbols for the irrational parts in `x`. Powers of one base, and exponentials, share theirs."""

    def __init__(self, x: Expression, taken: Iterable[str]) -> None:
        self._x, self._taken = x, set(taken)
        self.meanings: dict[Expression, Expression] = {}

    def _symbol(self, kernel: Expression) -> Expression:
        for symbol, known in self.meanings.items():
            if known.is_trivially_equal(kernel):
                return symbol
        symbol = SR.var(fields.fresh_name("k", [*self._taken, *map(str, self.meanings)]))
        self.meanings[symbol] = kernel
        return symbol

    def _power(self, power: Callable[[Expression], Expression], exponent: Expression, is_free: bool) -> Expression:
        """Return a power as a product over the terms of its exponent; ``is_free`` if the base is free of `x`."""
        result = SR.one()
        for monomial, coefficient in linear_terms(exponent).items():
            c = rational_value(coefficient)
            if is_free and not monomial.has(self._x):
                result *= power(coefficient * monomial)
            elif c is None:
                result *= self._symbol(power(coefficient * monomial))
            elif monomial.is_numeric():
                result *= self(power(SR(c.floor())))
                if fraction := c - c.floor():
                    result *= self._symbol(power(SR.one() / fraction.denominator())) ** fraction.numerator()
            else:
                result *= self._symbol(power(monomial / c.denominator())) ** c.numerator()
        return result

    def _replacement(self, part: Expression) -> Expression | None:
        if not (part.has(self._x) and (is_root(part) or is_kernel(part))):
            return None
        if part.operator() is operator.pow:
            base, exponent = part.operands()
            return self._power(lambda e: base**e, exponent, not base.has(self._x))
        return self._power(exp, part.operands()[0], True) if function_name(part) == "exp" else self._symbol(part)

    def __call__(self, expression: Expression) -> Expression:
        return replaced(expression, self._replacement)


def cancelled(expression: Expression, x: Expression) -> Expression:
    """
    Return an expression as one fraction in lowest terms.

    EXAMPLES::

        sage: from sage_odesys.io.normal_forms import cancelled
        sage: k = var('k')
        sage: cancelled((x^k*exp(-x^2)).diff(x) / (x^k*exp(-x^2)), x).expand()
        -2*x + k/x
    """
    kernels = _Kernels(x, map(str, [x, *expression.variables()]))
    _, [f] = as_rational_functions({"the expression": kernels(expression)}, str(x))
    return to_symbolic(f).subs(kernels.meanings)
