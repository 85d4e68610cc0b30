"""
The tokens of all dialects.

Most of a large file is expanded polynomials. A run of their terms is one token, wherever nothing around it binds
more tightly than a sum, and becomes one row of the table of formulas.
"""

from __future__ import annotations

import re
from functools import cache
from typing import Any

from sage.rings.integer import Integer

from .dialects import MATHEMATICA, Dialect
from .formulas import Monomial
from .nodes import product, scalar, total
from .scope import Scope

_ESCAPE = r"\\\[[A-Za-z]+\]|\\:[0-9a-fA-F]{4}"
WORD = rf"(?:[^\W\d_]|{_ESCAPE})(?:\w|{_ESCAPE})*"
"""A name without a context or quotes."""

_POWER = r"(?:[A-Za-z][A-Za-z0-9_]*|\\\[[A-Za-z]+\])(?:\^[0-9]{1,4})?"
_DIVISOR = r"(?:/\s*[1-9][0-9]{0,999})?"
_NUMBER = rf"[0-9]{{1,1000}}{_DIVISOR}"
_MONOMIAL = rf"(?:{_NUMBER}\*\s*)?{_POWER}(?:\*\s*{_POWER}){{0,40}}"
_TERM = rf"(?:{_MONOMIAL}{_DIVISOR}|{_NUMBER}|\(-?{_MONOMIAL}\){_DIVISOR})"
_MORE_TERMS = rf"(?:\s*[-+]\s*{_TERM}){{0,300}}(?=\s*[-+,)\]}}])"
_SUM = rf"[-+]?{_TERM}(?:\s*[-+]\s*{_TERM}){{0,300}}"
_PARTS = re.compile(r"(?=.)([-+]?)(?:\((-?))?([0-9]*)(?:/([0-9]+))?\*?([^-+/)]*)\)?(?:/([0-9]+))?")


@cache
def token_pattern(dialect: Dialect) -> re.Pattern[str]:
    """Return the pattern of one token, after any spaces; the name of its group tells the kind."""
    if dialect is MATHEMATICA:
        # There 2e+1 is a sum. But nobody writes 1e-5 for one, or 2e5 for a product.
        floating = (
            r"[0-9]+(?:\.(?!\.)[0-9]*|(?=`))(?:`+[0-9.]*)?(?:\*\^-?[0-9]+)?|\.[0-9]+|[0-9]+[eE][0-9]+|1[eE][-+][0-9]+"
        )
        name = rf"Derivative\[1\]|{WORD}(?:`{WORD})*"
        special = r"(?P<scaled>[0-9]+\*\^[-+]?[0-9]+)|(?P<slot>#1?(?!\w))"
        opening, closing = r"[(\[{]|<\|", r"[)\]}]|\|>"
    else:
        floating = r"(?:[0-9]+\.(?!\.)[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+"
        name = rf"Vector\[(?:row|column)\]|{WORD}|%\w+|`[^`\n]+`"
        special = r"(?P<slot>_Z[0-9]*\b)"
        opening, closing = r"[(\[{<]", r"[)\]}>]"
    return re.compile(
        rf"(?<=[(\[{{,])\s*(?P<run>[-+]?{_TERM}{_MORE_TERMS})"
        rf"|(?<=[\w)\]])\s*(?P<further>[-+]\s*{_TERM}{_MORE_TERMS})"
        rf"|\*\s*\((?P<factor>{_SUM}\)(?:\^[0-9]{{1,4}})?)(?=\*[^*^]|\s*[-+/,)\]}}])"
        rf"|\s*(?:\((?P<enclosed>{_SUM})\)|(?P<opening>{opening})|(?P<closing>{closing})"
        r"|(?P<operator>->|:>|\*\*|//|==|\.\.|[-+*/^,=&|;'])"
        rf"|(?P<name>{name})|(?P<float>{floating})|{special}|(?P<integer>[0-9]+)"
        r'|(?P<string>"[^"]*")|(?P<other>\S)|(?P<end>\Z))'
    )


class Runs:
    """The rows for the runs of terms of one statement."""

    def __init__(self, scope: Scope) -> None:
        self._scope, self._formulas = scope, scope.formulas
        self._rows: dict[str, Any] = {}
        self._factors: dict[str, Any] = {}
        self._values: dict[str, Any] = {}
        self._names: dict[str, str] = {}
        self._monomials: dict[str, tuple[Monomial, frozenset[str], int]] = {"": ((), frozenset(), 0)}
        self._bound: dict[str, Any] = {}

    def name(self, spelling: str, position: int) -> Any:
        """Return what a name stands for."""
        if spelling not in self._values:
            self._values[spelling] = value = self._scope.value(spelling, position)
            name = self._formulas.name(value) if isinstance(value, int) else None
            if name is None:
                name = f"={spelling}"
                self._bound[name] = value
            self._names[spelling] = name
        return self._values[spelling]

    def _monomial(self, text: str, run: str, position: int) -> tuple[Monomial, frozenset[str], int]:
        exponents: dict[str, int] = {}
        for power in text.split("*"):
            spelling, _, exponent = power.partition("^")
            if spelling not in self._values:
                place = re.search(rf"(?<![\w\[]){re.escape(spelling)}(?!\w)", run)
                self.name(spelling, position + (place.start() if place else 0))
            name = self._names[spelling]
            exponents[name] = exponents.get(name, 0) + int(exponent or 1)
        self._monomials[text] = tuple(sorted(exponents.items())), frozenset(exponents), sum(exponents.values())
        return self._monomials[text]

    def row(self, run: str, position: int) -> Any:
        """Return the value of a run: a row, unless it has the name of a list."""
        value = self._rows.get(run)
        if value is None:
            value = self._rows[run] = self._new_row(run, position)
        return value

    def factor(self, text: str, position: int) -> Any:
        """Return the value of a run with its closing bracket, and perhaps an exponent."""
        value = self._factors.get(text)
        if value is None:
            run, _, exponent = text.rpartition(")")
            value = self.row(run, position)
            if exponent:
                base = scalar(self._formulas, value, "the base of a power")
                value = self._formulas.power(base, int(exponent[1:]), position + len(run) + 1)
            self._factors[text] = value
        return value

    def _new_row(self, run: str, position: int) -> Any:
        terms: dict[Monomial, Any] = {}
        symbols: set[str] = set()
        degree = digits = 0
        for sign, inner_sign, top, bottom, text, divisor in _PARTS.findall("".join(run.split())):
            monomial, names, order = self._monomials.get(text) or self._monomial(text, run, position)
            c = Integer(int(top or 1))
            if bottom or divisor:
                c /= int(bottom or 1) * int(divisor or 1)
            if (sign == "-") != (inner_sign == "-"):
                c = -c
            terms[monomial] = terms[monomial] + c if monomial in terms else c
            symbols |= names
            degree, digits = max(degree, order), max(digits, len(top), len(bottom) + len(divisor))
        if not symbols:
            return self._formulas.number(terms[()], position)
        if not symbols.isdisjoint(self._bound):
            return self._with_values(terms, position)
        if len(terms) == degree == 1 and terms.get(((min(symbols), 1),)) == 1 and len(symbols) == 1:
            return self._formulas.symbol(min(symbols), position)
        return self._formulas.polynomial(terms, frozenset(symbols), degree, max(digits - 1, 0), position)

    def _with_values(self, terms: dict[Monomial, Any], position: int) -> Any:
        """Return a polynomial in which some names have values."""
        formulas, products = self._formulas, []
        for monomial, c in terms.items():
            factors = [] if c == 1 else [formulas.number(c, position)]
            for name, k in monomial:
                base = self._bound[name] if name in self._bound else formulas.symbol(name, position)
                factors.append(base if k == 1 else formulas.power(scalar(formulas, base), k, position))
            products.append(product(formulas, factors, position))
        return total(formulas, products, position)
