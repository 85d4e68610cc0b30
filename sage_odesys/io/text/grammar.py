"""One grammar for the lists of Mathematica and the matrices of Maple."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any

from lark import Lark, Token, UnexpectedCharacters, UnexpectedToken
from lark.exceptions import VisitError
from lark.visitors import Transformer_NonRecursive
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ...support.settings import limits
from .formulas import Formulas
from .names import sage_name, spelling_kind

_GRAMMAR = r"""
start: (ASSIGNMENT)? value END?
?value: sum | group
group: BRACE [item ("," item)*] "}"
     | BRACKET [item ("," item)*] "]"
     | ASSOCIATION [item ("," item)*] "|>"
     | CONSTRUCTOR [item ("," item)*] ")"
?item: value | rule | cell
cell: PLACE value
rule: (NAME | STRING) ARROW value

sum: product (SIGN product)*
product: signed (OPERATOR signed | juxtaposed)*
juxtaposed: power
?signed: power | SIGN signed -> sign
?power: atom | atom POWER signed
?atom: INTEGER -> integer
     | FLOAT -> float
     | NAME -> name
     | "(" sum ")"
     | ROOT_WITH_BRACKET sum "]" -> root
     | ROOT_WITH_PARENTHESIS sum ")" -> root

LETTER: /(?:[^\W\d_]|\\\[[A-Za-z]+\]|\\:[0-9a-fA-F]{4})/
NAME: LETTER (LETTER | /[\d_]/)*
ASSIGNMENT.3: NAME /(\[[\w ,]*\])?\s*:?=/
CONSTRUCTOR.2: /(Matrix|matrix|Vector(\[column\])?|vector)\s*\(/
ROOT_WITH_BRACKET.2: /[Ss]qrt\s*\[/
ROOT_WITH_PARENTHESIS.2: /[Ss]qrt\s*\(/
FLOAT.2: /[0-9]+\.[0-9]*|\.[0-9]+|[0-9]+[eE][-+]?[0-9]+|[0-9]+`/
PLACE.2: /\(\s*[0-9]{1,18}\s*,\s*[0-9]{1,18}\s*\)\s*=/
INTEGER: /[0-9]+/
STRING: /"[^"\n]*"/
POWER.2: "^" | "**"
ARROW.2: "->" | ":>" | "=" | "\\[Rule]" | "\u2192"
OPERATOR: "*" | "/"
SIGN: "+" | "-"
END: ";" | ":"
BRACE: "{"
BRACKET: "["
ASSOCIATION: "<|"
%ignore /\s+/
"""

_FUNCTIONS = re.compile(
    r"(arc|a)?(sin|cos|tan|cot|sec|csc)h?|exp|log|ln|abs|surd|rootof|erf|polylog|dilog|factorial|binomial|o|order",
    re.IGNORECASE,
)
_APPLIED = " is applied as a function, but entries must be rational; write * for a product"
_NOT_ALGEBRAIC = {
    "Pi",
    "pi",
    "EulerGamma",
    "Catalan",
    "Infinity",
    "infinity",
    "ComplexInfinity",
    "Indeterminate",
    "undefined",
    "Null",
}


@dataclass(frozen=True)
class Formula:
    """A row of the table of formulas."""

    index: int
    position: int


@dataclass(frozen=True)
class Group:
    """A list, an association, or the arguments of a constructor of Maple."""

    items: list[Any]
    position: int
    is_constructor: bool


@dataclass(frozen=True)
class Rule:
    """An entry of an association, or an option."""

    key: str
    value: Any
    position: int


@dataclass(frozen=True)
class Cell:
    """An entry of a matrix of Maple with its place, which counts from 0."""

    place: tuple[int, int]
    value: Any
    position: int


class _Builder(Transformer_NonRecursive[Token, Any]):
    """The actions of the parser, which fill the table of the text that is being read."""

    def __init__(self, formulas: Formulas, offset: int, is_maple: bool) -> None:
        super().__init__(visit_tokens=False)
        self._formulas, self._offset, self._is_maple = formulas, offset, is_maple
        self._spellings: dict[str, str] = {}

    def _at(self, token: Token) -> int:
        return self._offset + (token.start_pos or 0)

    def _error(self, token: Token, cause: str) -> Exception:
        return self._formulas.source.error(self._at(token), cause)

    def _name(self, token: Token) -> str:
        try:
            name = sage_name(token.strip('"'))
        except ValueError as error:
            raise self._error(token, str(error)) from None
        if spelling_kind(self._spellings.setdefault(name, str(token))) != spelling_kind(token):
            raise self._error(token, f"{token} and {self._spellings[name]} would both be called {name}; rename one")
        return name

    def start(self, children: list[Any]) -> Any:
        return next(child for child in children if not isinstance(child, Token))

    def group(self, children: list[Any]) -> Group:
        return Group(
            [item for item in children[1:] if item is not None],
            self._at(children[0]),
            children[0].type == "CONSTRUCTOR",
        )

    def rule(self, children: list[Any]) -> Rule:
        return Rule(self._name(children[0]), children[2], self._at(children[0]))

    def cell(self, children: list[Any]) -> Cell:
        row, column = map(int, re.findall("[0-9]+", children[0]))
        return Cell((row - 1, column - 1), children[1], self._at(children[0]))

    def integer(self, children: list[Any]) -> Formula:
        position = self._at(children[0])
        return Formula(self._formulas.number(ZZ(str(children[0]), 10), position), position)

    def float(self, children: list[Any]) -> Formula:
        raise self._error(children[0], f"{children[0]} is a floating-point number; use an exact one, such as 1/2")

    def name(self, children: list[Any]) -> Formula:
        [token] = children
        position, name = self._at(token), self._name(token)
        following = self._formulas.source.text[position + len(token) : position + len(token) + 80]
        is_call = following.startswith("(") and self._is_maple
        if is_call or (following.lstrip().startswith("(") and len(name) > 1 and _FUNCTIONS.fullmatch(name)):
            raise self._error(token, token + _APPLIED)
        if name in _NOT_ALGEBRAIC or (name == "E" and not self._is_maple):
            raise self._error(token, f"{token} is not an algebraic number; use a parameter for it")
        if name == "I":
            return Formula(self._formulas.power(self._formulas.number(-1, position), QQ(1) / 2, position), position)
        return Formula(self._formulas.symbol(name, position), position)

    def root(self, children: list[Any]) -> Formula:
        position = self._at(children[0])
        return Formula(self._formulas.power(children[1].index, QQ(1) / 2, position), position)

    def power(self, children: list[Any]) -> Formula:
        base, sign, exponent = children
        if (value := self._formulas.rational(exponent.index)) is None:
            raise self._formulas.source.error(exponent.position, "an exponent must be a rational number")
        return Formula(self._formulas.power(base.index, value, self._at(sign)), base.position)

    def sign(self, children: list[Any]) -> Formula:
        sign, operand = children
        factors = [self._formulas.number(-1, self._at(sign)), operand.index] if sign == "-" else [operand.index]
        return Formula(self._formulas.product(factors, self._at(sign)), self._at(sign))

    def juxtaposed(self, children: list[Any]) -> Formula:
        before = self._formulas.source.text[max(children[0].position - 80, 0) : children[0].position]
        if re.search(r"(?<![\w\]^*])\d+\s+$", before) and self._formulas.source.text[children[0].position].isdigit():
            raise self._formulas.source.error(
                children[0].position, "two numbers follow each other; a comma or * is missing"
            )
        return children[0]

    def product(self, children: list[Any]) -> Formula:
        factors = [children[0].index]
        for previous, child in pairwise(children):
            if isinstance(previous, Token) and previous == "/":
                factors.append(self._formulas.power(child.index, QQ(-1), self._at(previous)))
            elif isinstance(child, Formula):
                factors.append(child.index)
        return Formula(self._formulas.product(factors, children[0].position), children[0].position)

    def sum(self, children: list[Any]) -> Formula:
        terms = [children[0], *(self.sign(children[i : i + 2]) for i in range(1, len(children), 2))]
        return Formula(self._formulas.sum([term.index for term in terms], children[0].position), children[0].position)


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr")


def _check_nesting(formulas: Formulas, start: int, end: int) -> None:
    depth = 0
    for bracket in re.compile(r"[(\[{}\])]").finditer(formulas.source.text, start, end):
        depth += 1 if bracket[0] in "([{" else -1
        if depth > limits.nesting:
            raise formulas.source.past_limit(bracket.start(), "nesting", f"brackets are nested {depth} deep")


def parse(formulas: Formulas, start: int, end: int, is_maple: bool) -> Formula | Group:
    """Parse a part of the text of ``formulas``. Only in Mathematica is ``a(b)`` a product."""
    source = formulas.source
    _check_nesting(formulas, start, end)
    try:
        tree = _parser().parse(source.text[start:end])
    except UnexpectedCharacters as error:
        is_undecoded = error.char == "\N{REPLACEMENT CHARACTER}"
        cause = (
            "these bytes are not UTF-8 or UTF-16; save the file as UTF-8"
            if is_undecoded
            else f"unexpected character {error.char!r}"
        )
        raise source.error(start + (error.pos_in_stream or 0), cause) from None
    except UnexpectedToken as error:
        before = source.text[
            max(start, start + (error.token.start_pos or 0) - 80) : start + (error.token.start_pos or 0)
        ]
        if error.token == "[" and (function := re.search(r"[^\W\d]\w*\s*$", before)):
            raise source.error(
                start + error.token.start_pos - len(function[0]), function[0].strip() + _APPLIED
            ) from None
        if error.token.type != "$END":
            raise source.error(start + error.token.start_pos, f"unexpected {error.token[:30]!r}") from None
        cause = (
            "the text ends too early: a bracket or an operand is missing"
            if source.text[start:end].strip()
            else "there is no matrix"
        )
        raise source.error(start + len(source.text[start:end].rstrip()), cause) from None
    try:
        return _Builder(formulas, start, is_maple).transform(tree)
    except VisitError as error:
        raise error.orig_exc from None
