"""Formulas in the user's variable: as text, as LaTeX and as symbolic expressions."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable

from sage.misc.latex import latex
from sage.rings.rational_field import QQ

from ..algebra import fields
from ..algebra.fields import defining_polynomial, functions
from ..algebra.fields.functions import terms_of
from ..algebra.types import Expression, Field, Function, Rational, Scalar
from ..io.symbolic import root_of_unity, to_symbolic
from .chart import Chart

Terms = Iterable[tuple[int, Scalar]]


def is_sum(text: str) -> bool:
    """Return whether ``text`` has a sign between terms outside all brackets."""
    while (shorter := re.sub(r"\([^(){}]*\)|\{[^(){}]*\}", "#", text)) != text:
        text = shorter
    return bool(re.search(r"\S\s*[-+]", text))


def signed_sum(summands: Iterable[str]) -> str:
    """Return the sum of some terms, each of which may start with a minus sign."""
    first, *rest = list(summands) or ["0"]
    return first + "".join(f" - {text[1:].lstrip()}" if text.startswith("-") else f" + {text}" for text in rest)


class Coordinates:
    """
    The variable `t` with `z = c t^s`, as a power of a function of the user's variable.

    That function is ``base``: the local coordinate, or its reciprocal at infinity. So `z` is
    ``base`` to the power ``z_power``, and `t` is ``scale * base`` to the power ``t_power``.
    """

    def __init__(self, chart: Chart, c: Scalar, s: int) -> None:
        sign = -1 if chart.is_infinite() else 1
        self.c, self.s = c, s
        self.base = chart.coordinate**sign
        self.z_power = QQ(sign) / chart.root
        self.t_power = self.z_power / s
        self.scale = c ** (-sign * chart.root)

    def symbolic(self, terms: Terms, convert: Callable[[Scalar], Expression], branch: int) -> Expression:
        """Return a sum of powers of `t`, for the value of `t` with the number ``branch``."""
        base, result = to_symbolic(self.base), to_symbolic(QQ.zero())
        scaled = convert(self.scale) * base
        summands = []
        for k, c in terms:
            power = k * self.t_power
            if power.denominator() == 1:
                summands.append(convert(c * self.scale ** int(power)) * base**power * root_of_unity(branch * k, self.s))
            else:
                summands.append(convert(c) * scaled**power * root_of_unity(branch * k, self.s))
        return result.add(*summands) if summands else result


class Notation(Coordinates):
    """Text for the formulas of one exponential part; LaTeX if ``typeset``."""

    def __init__(self, chart: Chart, c: Scalar, s: int, typeset: bool) -> None:
        super().__init__(chart, c, s)
        self.typeset = typeset
        self._times = r" \, " if typeset else "*"

    def show(self, value: object) -> str:
        """Return a Sage object as text."""
        return str(latex(value)) if self.typeset else str(value)

    def words(self, text: str) -> str:
        """Return prose for use inside a formula."""
        return rf"\text{{{text}}}" if self.typeset else text

    def bracket(self, text: str) -> str:
        """Return ``text`` in parentheses."""
        return rf"\left({text}\right)" if self.typeset else f"({text})"

    def call(self, name: str, argument: str) -> str:
        """Return the application of ``exp``, ``log`` or ``O``."""
        return ("\\" if self.typeset and name != "O" else "") + name + self.bracket(argument)

    def product(self, coefficient: str, monomial: str) -> str:
        """Return a product, in which an empty ``monomial`` stands for one."""
        if not monomial:
            return coefficient
        if coefficient in ("1", "-1"):
            return coefficient[:-1] + monomial
        return (self.bracket(coefficient) if is_sum(coefficient) else coefficient) + self._times + monomial

    def power(self, base: str, exponent: Scalar, atomic: bool = False) -> str:
        """Return a power, or the empty text for the exponent zero."""
        if not exponent:
            return ""
        base = base if atomic or re.fullmatch(r"\\?\w+(_\{\w+\})?", base) else self.bracket(base)
        if exponent == 1:
            return base
        if self.typeset:
            is_rational = re.fullmatch(r"-?\d+(/\d+)?", str(exponent))
            return f"{base}^{{{exponent if is_rational else self.show(exponent)}}}"
        return f"{base}^{exponent}" if re.fullmatch(r"\w+", str(exponent)) else f"{base}^({exponent})"

    def _scaled_base(self) -> str:
        base = self.show(self.base)
        if self.scale == 1:
            return base
        return self.product(self.show(self.scale), self.bracket(base) if is_sum(base) else base)

    def _term(self, k: int, coefficient: Scalar) -> str:
        power = k * self.t_power
        if power.denominator() == 1:
            return self.product(
                self.show(fields.tidy(coefficient * self.scale ** int(power))), self.power(self.show(self.base), power)
            )
        return self.product(self.show(coefficient), self.power(self._scaled_base(), power))

    def series(self, series: Function) -> str:
        """Return a Laurent polynomial or series in `t`, with its O-term."""
        summands = [self._term(k, c) for k, c in terms_of(series)]
        if functions.is_truncated(series.parent()) and series.prec() in QQ:
            base, power = self.show(self.base), series.prec() * self.t_power
            summands.append(self.call("O", self.power(base, power, atomic=power == 1) or "1"))
        return signed_sum(summands)

    def logarithm(self, power: int) -> tuple[str, Rational]:
        r"""Return a power of the logarithm of ``base``, and the factor that makes it that power of `\log z`."""
        return self.power(self.call("log", self.show(self.base)), QQ(power), atomic=True), self.z_power**power

    def conjugates(self, field: Field, constants: Field) -> str:
        """Return the words that say which conjugates a formula over ``field`` stands for."""
        text, choices = self.words, []
        if field is not constants:
            choices.append(
                text("each root ") + self.show(field.gen()) + text(" of ") + self.show(defining_polynomial(field))
            )
        if self.s > 1:
            count = "both values of " if self.s == 2 else f"all {self.s} values of "
            choices.append(text(count) + self.power(self._scaled_base(), abs(self.t_power)))
        return text("for ") + text(" and ").join(choices) if choices else ""
