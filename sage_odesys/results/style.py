"""The pieces of formulas, as plain text or as LaTeX."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import cast

from sage.misc.latex import latex
from sage.rings.qqbar import AlgebraicNumber_base
from sage.structure.element import Matrix as SageMatrixBase
from sage.structure.element import RingElement
from sage.symbolic.expression import Expression

from ..algebra import fields
from ..algebra.types import Factor, Field, Scalar
from ..io.constant_names import as_typed
from ..io.symbolic import to_symbolic

_SHORT_LINE = 60


def outside_brackets(text: str) -> str:
    """Return ``text`` with a placeholder for each pair of brackets and what they hold."""
    while (shorter := re.sub(r"\([^(){}]*\)|\{[^(){}]*\}", "#", text)) != text:
        text = shorter
    return text


def is_sum(text: str) -> bool:
    """Return whether ``text`` has a sign between terms outside all brackets."""
    return bool(re.search(r"\S\s*[-+]", outside_brackets(text)))


def signed_sum(summands: Iterable[str]) -> str:
    """Return the sum of some terms, each of which may start with a minus sign; ``repr_lincomb`` drops spaces."""
    first, *rest = list(summands) or ["0"]
    return first + "".join(f" - {text[1:].lstrip()}" if text.startswith("-") else f" + {text}" for text in rest)


def counted(number: int, noun: str) -> str:
    """Return words such as ``2 rational solutions``."""
    return f"{number or 'No'} {noun}{'' if number == 1 else 's'}"


@dataclass(frozen=True)
class Style:
    """LaTeX if ``typeset``, and else plain text."""

    typeset: bool

    def show(self, value: object) -> str:
        """Return a Sage object as text."""
        if isinstance(value, AlgebraicNumber_base):
            value = to_symbolic(value)
        if not self.typeset:
            return as_typed(str(value))
        is_scalar = isinstance(value, RingElement) and not isinstance(value, (Expression, SageMatrixBase))
        return str(
            latex(to_symbolic(cast(Scalar, value)) if is_scalar and as_typed(str(value)) != str(value) else value)
        )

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
        return self.times([self.factor(coefficient), monomial])

    def power(self, base: str, exponent: Factor, atomic: bool = False) -> str:
        """Return a power, or the empty text for the exponent zero."""
        if not exponent:
            return ""
        base = base if atomic or re.fullmatch(r"(\\?\w+|\\mathit\{\w+\})(_\{\w+\})?", base) else self.bracket(base)
        if exponent == 1:
            return base
        is_rational = re.fullmatch(r"-?\d+(/\d+)?", str(exponent))
        return self._superscript(base, str(exponent) if is_rational else self.show(exponent))

    def raised(self, base: str, exponent: str) -> str:
        """Return a power whose exponent is a formula."""
        return self._superscript(self.power(base, 1), exponent)

    def _superscript(self, base: str, exponent: str) -> str:
        if self.typeset:
            return f"{base}^{{{exponent}}}"
        return f"{base}^{exponent}" if re.fullmatch(r"\w+", exponent) else f"{base}^({exponent})"

    def quotient(self, above: Sequence[str], below: Sequence[str]) -> str:
        """Return a product of factors, which may be sums, over another that is not empty."""
        if self.typeset:
            top, bottom = (f[0] if len(f) == 1 else self.times(map(self.factor, f)) for f in (above, below))
            return rf"\frac{{{top or 1}}}{{{bottom}}}"
        top, bottom = (self.times(map(self.factor, factors)) for factors in (above, below))
        is_product = re.search(r"[*/]", outside_brackets(bottom))
        return f"{top or 1}/{self.bracket(bottom) if is_product else bottom}"

    def factor(self, text: str) -> str:
        """Return ``text``, in parentheses if it is a sum."""
        return self.bracket(text) if is_sum(text) else text

    def times(self, factors: Iterable[str]) -> str:
        """Return the product of the texts that are not empty."""
        return (r" \, " if self.typeset else "*").join(filter(None, factors))

    def spaced(self, phrases: Iterable[str]) -> str:
        """Return the phrases that are not empty, on one line."""
        return (r"\quad " if self.typeset else " ").join(filter(None, phrases))

    def lines(self, formulas: Sequence[str]) -> str:
        """Return formulas one below the other."""
        if not self.typeset:
            return "\n".join(formulas)
        return r"\begin{array}{l} " + r" \\ ".join(formulas) + r" \end{array}"

    def stacked(self, formulas: Sequence[str]) -> str:
        """Return :meth:`lines`, or the only formula as it is."""
        return formulas[0] if len(formulas) == 1 else self.lines(formulas)

    def matrix(self, rows: Iterable[Iterable[str]]) -> str:
        """Return a matrix."""
        if self.typeset:
            return r"\begin{pmatrix} " + r" \\ ".join(" & ".join(row) for row in rows) + r" \end{pmatrix}"
        return "[" + ",\n     ".join("[" + ", ".join(row) + "]" for row in rows) + "]"

    def column(self, entries: Sequence[str]) -> str:
        """Return a vector, on one line if that is short; or its only entry."""
        if len(entries) == 1:
            return entries[0]
        if self.typeset:
            return self.matrix([entry] for entry in entries)
        return "(" + (", " if sum(map(len, entries)) <= _SHORT_LINE else ",\n ").join(entries) + ")"

    def listed(self, formulas: Iterable[str]) -> str:
        """Return formulas with commas between them."""
        return (r", \ " if self.typeset else ", ").join(formulas)

    def remarked(self, formula: str, remark: str) -> str:
        """Return a long formula with a remark, which may be empty."""
        if not remark:
            return formula
        return formula + (r" \quad " if self.typeset else "\n  ") + remark

    def titled(self, title: str, formulas: Sequence[str]) -> str:
        """Return a title, with a colon and some formulas below it if there are any."""
        return self.lines([title + self.words(":"), *formulas]) if formulas else title

    def where(self, definitions: Sequence[str]) -> str:
        """Return the words that give some definitions, or nothing."""
        return self.words("where ") + self.words(" and ").join(definitions) if definitions else ""

    def each_root(self, field: Field) -> str:
        """Return the words for the conjugates of the generator of an extension."""
        polynomial = fields.defining_polynomial(field)
        return self.words("each root ") + self.show(field.gen()) + self.words(" of ") + self.show(polynomial)

    def for_all(self, choices: Sequence[str]) -> str:
        """Return the words that list some choices, or nothing."""
        return self.words("for ") + self.words(" and ").join(choices) if choices else ""


PLAIN, LATEX = Style(typeset=False), Style(typeset=True)


def scaled_column(factors: Sequence[str], entries: Sequence[str]) -> str:
    """Return the product of some scalar factors and a column, as ``repr`` prints it."""
    return " * ".join([*factors, "(\n    " + ",\n    ".join(entries) + ")"])
