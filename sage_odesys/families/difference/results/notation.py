"""The factors in solutions of difference systems, as text and as symbolic expressions."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from sage.functions.gamma import gamma
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ....algebra import fields
from ....algebra.matrices.powers import power_index
from ....algebra.types import Expression, Field, Polynomial, Rational, Scalar
from ....io.symbolic import symbolic_roots
from ....results.products import ONE, Product, exponent_text, factored_text, raised
from ....results.spelling import Spelling
from ....results.style import Style, is_sum, signed_sum
from .equations import DifferenceEquation


def exact_spellings(field: Field, constants: Field) -> list[Spelling]:
    """Return the maps to the symbolic ring for all conjugates of ``field`` over ``constants``."""
    spelling = Spelling.exact(constants)
    return [spelling] if field is constants else [spelling.with_root(field, root) for root in symbolic_roots(field)]


def index_name(equation: DifferenceEquation, field: Field, candidates: str = "nmj") -> str:
    """Return a letter that hides no symbol of an equation or of a field of constants."""
    taken = [equation.field.variable_name(), *fields.names_in(field), *(name for name, _ in equation.labels)]
    return fields.fresh_name(candidates, taken)


@dataclass(frozen=True)
class Notation:
    r"""
    The formulas for one conjugate, over ``field``, of the solutions of ``equation``.

    The *index* is the variable `x` for the shift. For `q`-differences it is `\log x / \log q`, printed as a letter.
    """

    equation: DifferenceEquation
    field: Field
    convert: Spelling

    @property
    def x(self) -> Expression:
        return SR.var(self.equation.field.variable_name())

    @property
    def q(self) -> Expression | None:
        return None if self.equation.step.q is None else self.convert(self.equation.step.q)

    def index(self) -> Expression:
        """Return the index as a function of the variable."""
        return self.x if self.q is None else self.x.log() / self.q.log()

    def growth(self, d: Rational, c: Scalar) -> Expression:
        """Return the function with the ratio `c x^d`."""
        n = self.index()
        power = SR.one() if c == 1 else self.convert(c) ** n
        return power * (gamma(n) ** d if self.q is None else self.q ** (d * n * (n - 1) / 2))

    def index_text(self, style: Style) -> str:
        """Return the letter for the index."""
        return style.show(self.x if self.q is None else SR.var(index_name(self.equation, self.field)))

    def constant_power(self, style: Style, c: Scalar, exponent: str) -> Product:
        """Return a constant to a power that is a formula."""
        return Product(QQ.one(), (style.raised(self.constant_text(style, c), exponent),))

    def constant_text(self, style: Style, c: Scalar) -> str:
        """Return a constant; a number term by term."""
        is_number = not fields.has_parameters(c.parent())
        return (exponent_text if is_number else factored_text)(style, c, self.convert)

    def gamma_text(self, style: Style, offset: Scalar) -> str:
        """Return the Gamma function of the variable plus a constant."""
        summands = [style.show(self.x), *([exponent_text(style, offset, self.convert)] if offset else [])]
        return style.call("Gamma", signed_sum(summands))

    def growth_text(self, style: Style, d: Rational, c: Scalar) -> Product:
        """Return :meth:`growth`."""
        n, q = self.index_text(style), self.equation.step.q
        result = ONE if c == 1 else self.constant_power(style, c, n)
        if not d:
            return result
        if q is None:
            return power(style, self.gamma_text(style, self.field.zero()), d) * result
        return self.constant_power(style, q, Product(d / 2, (n, f"{n} - 1")).text(style)) * result

    def first_factor(self, p: Polynomial) -> int:
        """Return the least `k`, from zero on, past which a polynomial with the constant term one has no root `q^k`."""
        assert self.equation.step.q is not None
        index = power_index(-p[1], self.field(self.equation.step.q)) if p.degree() == 1 else None
        return 0 if index is None else max(1 - index, 0)

    def product_text(self, style: Style, p: Polynomial) -> str:
        """Return a function with the ratio `p`: a monic polynomial or, for `q`, one with the constant term one."""
        n, q = self.index_text(style), self.equation.step.q
        if p.degree() == 1 and q is None:
            return self.gamma_text(style, p[0])
        if p.degree() == 1 and q is not None:
            first = self.first_factor(p)
            a, length = (self.field(q), f"{n} - {first}") if first else (-p[1], n)
            symbol = style.bracket(f"{self.constant_text(style, a)}; {self.constant_text(style, q)}")
            return f"{symbol}_{{{length}}}" if style.typeset else f"{symbol}_{style.factor(length)}"
        k = SR.var(index_name(self.equation, self.field, "kil"))
        factor = style.show(self.convert(p).subs({self.x: k if self.q is None else self.q**k}))
        return rf"\prod_{{{k} < {n}}} {style.bracket(factor)}" if style.typeset else f"prod({factor}, {k} < {n})"

    def meaning(self, style: Style) -> str:
        """Return the equation that defines the index of a `q`-difference system."""
        assert self.equation.step.q is not None
        value = self.constant_power(style, self.equation.step.q, self.index_text(style))
        return f"{style.show(self.x)} = {value.text(style)}"

    def solution_text(self, style: Style, relation: str, front: Product, entries: Sequence[str]) -> str:
        """Return a factor times a vector, set equal or asymptotic to the unknown sequences if these have names."""
        if len(entries) == 1:
            text = (front if entries[0] == "1" else front * Product(QQ.one(), after=(entries[0],))).text(style)
        else:
            text = style.times(["" if front == ONE else front.text(style), style.column(entries)])
        return f"{self.equation.sequences_text(style)} {relation} {text}" if self.equation.labels else text


def power(style: Style, base: str, exponent: Rational) -> Product:
    """Return a nonzero rational power of a formula; below the line if it is negative."""
    is_plain = not is_sum(base) and re.match(r"\\?Gamma", base) is not None
    text = style.power(base, abs(exponent), atomic=True) if is_plain else raised(style, base, abs(exponent))
    return Product(QQ.one(), above=(text,)) if exponent > 0 else Product(QQ.one(), below=(text,))
