"""The lazy Laurent series of a symbolic expression at the origin, from the right."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import cache, reduce
from math import factorial, inf

from sage.functions.hyperbolic import cosh, sinh
from sage.functions.log import exp, log
from sage.functions.trig import cos, sin
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..algebra import fields
from ..algebra.fields import functions
from ..algebra.types import Expression, Field, Function, Scalar
from ..errors import NoSeriesError
from .constants import from_sine_and_cosine, function_name
from .expressions import function_kernels, rational_value
from .symbolic import to_symbolic

_SINES = {"sin", "cos", "tan", "cot", "sec", "csc"}
_INTEGRALS = {"log", "erf", "erfc", "erfi", "sin_integral", "sinh_integral", "cos_integral", "Ei"}
"""The functions that are expanded through their derivative, as the inverse circular and hyperbolic ones are."""
_SPECIAL = ("bessel_", "airy_", "jacobi_", "spherical_bessel_", "struve_")
"""The functions that are expanded by Taylor's formula."""


class UnknownFunctionError(TypeError):
    """An expression has a function that cannot be expanded. The message starts with that function."""


class Expander:
    """
    Expansions in the lazy series ``ring``.

    ``rational`` gives an expression that is rational in the variable as an element of K(x). It is called for every
    constant that the series need, such as ``cos(1)`` for ``sin(x + 1)``, before they are returned.
    """

    def __init__(self, ring: Field, rational: Callable[[Expression], Function]) -> None:
        self._ring, self._rational, self._x = ring, rational, SR.var(ring.variable_name())
        self._known: dict[str, Function] = {}

    def __call__(self, expression: Expression) -> Function:
        key = repr(expression)
        if key not in self._known:
            self._known[key] = self._series(expression)
        return self._known[key]

    def _constant(self, value: Expression) -> Scalar:
        return functions.constant_value(self._rational(SR(value)))

    def _failure(self, expression: Expression, cause: str, root: int | None = None) -> NoSeriesError:
        return NoSeriesError(
            f"{expression} has {cause} at {self._x} = 0, where {self._x} is the local coordinate", root
        )

    def _series(self, expression: Expression) -> Function:
        operation, name = expression.operator(), function_name(expression)
        if not function_kernels(expression, self._x):
            return functions.expand(self._rational(expression), self._ring, inf)
        if operation in (add_vararg, mul_vararg):
            return reduce(operator.add if operation is add_vararg else operator.mul, map(self, expression.operands()))
        if operation is operator.pow:
            base, exponent = expression.operands()
            if exponent.has(self._x):
                return self._exponential(expression, self(exponent * log(base)))
            return self._power(expression, self(base), exponent)
        if name == "exp":
            return self._exponential(expression, self(expression.operands()[0]))
        if name.removesuffix("h") in _SINES:
            return from_sine_and_cosine(name, *self._sine_and_cosine(expression, name.endswith("h")))
        is_integral = name in _INTEGRALS or name.startswith("arc")
        if (
            not (is_integral or name.startswith(_SPECIAL))
            or sum(1 for a in expression.operands() if a.has(self._x)) > 1
        ):
            raise UnknownFunctionError(
                f"{expression}, which is not known to be analytic in {self._x}; give a series for it"
            )
        return self._integral(expression) if is_integral else self._taylor(expression)

    def _centred(self, expression: Expression, argument: Function) -> tuple[Expression, Function]:
        """Return the value at the origin of the argument of a function, and the rest of the argument."""
        if functions.valuation_below(argument, 0) < 0:
            is_logarithm = function_name(expression) in ("log", "arcsin", "arccos", "arcsinh", "arccosh")
            raise self._failure(expression, "a logarithmic singularity" if is_logarithm else "an essential singularity")
        return to_symbolic(argument[0]), argument - self._ring(argument[0])

    def _composed(self, coefficient: Callable[[int], Scalar], inner: Function) -> Function:
        """Return the power series with the given coefficients at ``inner``, which vanishes at the origin."""
        constants, powers = self._ring.base_ring(), [self._ring.one()]

        def term(k: int) -> Scalar:
            while len(powers) <= k:
                powers.append(powers[-1] * inner)
            return fields.tidy(constants.sum(coefficient(j) * c for j in range(k + 1) if (c := powers[j][k])))

        return self._ring(term, valuation=0)

    def _exponential(self, expression: Expression, argument: Function) -> Function:
        centre, rest = self._centred(expression, argument)
        value = self._constant(exp(centre))
        return self._composed(lambda k: value / factorial(k), rest)

    def _sine_and_cosine(self, expression: Expression, is_hyperbolic: bool) -> tuple[Function, Function]:
        centre, rest = self._centred(expression, self(expression.operands()[0]))
        s, c = (self._constant(f(centre)) for f in ((sinh, cosh) if is_hyperbolic else (sin, cos)))
        cycle = [s, c, s, c] if is_hyperbolic else [s, c, -s, -c]
        sine = self._composed(lambda k: cycle[k % 4] / factorial(k), rest)
        return sine, self._composed(lambda k: cycle[(k + 1) % 4] / factorial(k), rest)

    def _power(self, expression: Expression, base: Function, exponent: Expression) -> Function:
        r"""Return `c^r x^{v r} (1 + u)^r`, where the base is `c x^v (1 + u)`."""
        if (valuation := functions.known_valuation(base)) is None:
            raise functions.undecided(base, str(expression.operands()[0]))
        if (r := rational_value(exponent)) is not None and r.denominator() == 1:
            return base ** int(r)
        shift = rational_value(valuation * exponent)
        if shift is None or shift.denominator() > 1:
            raise self._failure(expression, "a branch point", None if shift is None else int(shift.denominator()))
        leading, x = base[valuation], self._ring.gen()
        scale, power = self._constant(to_symbolic(leading) ** exponent), self._constant(exponent)

        @cache
        def binomial_term(k: int) -> Scalar:
            return fields.tidy(binomial_term(k - 1) * (power - k + 1) / k) if k else scale

        rest = base * x**-valuation * self._ring(~leading) - 1
        return self._composed(binomial_term, rest) * x ** int(shift)

    def _at_centre(self, expression: Expression) -> tuple[Callable[[int], Scalar], Function]:
        """Return the Taylor coefficients of a function at the value of its argument, and the rest of the argument."""
        operands, t = expression.operands(), SR.symbol()
        [place] = [i for i, operand in enumerate(operands) if operand.has(self._x)]
        centre, rest = self._centred(expression, self(operands[place]))
        derivatives = [expression.operator()(*operands[:place], t, *operands[place + 1 :])]

        @cache
        def coefficient(k: int) -> Scalar:
            while len(derivatives) <= k:
                derivatives.append(derivatives[-1].derivative(t))
            try:
                value = derivatives[k].subs({t: centre})
            except (ValueError, ArithmeticError, RuntimeError):
                value = None
            if value is None or value.is_infinity():
                raise self._failure(expression, "a logarithmic or other singularity")
            return self._constant(value) / factorial(k)

        return coefficient, rest

    def _integral(self, expression: Expression) -> Function:
        value, slope = self._at_centre(expression)[0](0), self(expression.derivative(self._x))
        return self._ring(lambda k: fields.tidy(slope[k - 1] / k) if k else value, valuation=0)

    def _taylor(self, expression: Expression) -> Function:
        coefficient, rest = self._at_centre(expression)
        # These functions solve equations of low order, so their first derivatives hold all their constants.
        for k in range(3):
            coefficient(k)
        return self._composed(coefficient, rest)
