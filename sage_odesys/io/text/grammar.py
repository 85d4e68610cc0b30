"""
One parser for the expressions of all dialects.

Tokens are collected until their bracket closes, and then reduced to one value. So there is no recursion.
"""

from __future__ import annotations

import re
from typing import Any, NamedTuple, TypeAlias

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ...support.settings import limits
from . import arrays, nodes
from .calls import DISPLAYS, Call, applied, is_function, power
from .dialects import MACAULAY2, MATHEMATICA
from .nodes import Relation, node
from .scope import Scope
from .tokens import Runs, token_pattern

Item: TypeAlias = tuple[str, Any, int]
"""A kind, a value and a position. The kind is ``value``, ``name``, ``string``, ``end``, or an operator."""

_CLOSING = {"(": ")", "[": "]", "{": "}", "<": ">", "<|": "|>"}
_OPERANDS = ("value", "name")
_RELATIONS = {"->": "->", ":>": "->", "=": "=", "==": "==", "..": ".."}


class _Bracket(NamedTuple):
    """An open bracket, the ``head`` that is applied to it, and the items ``before`` it."""

    opening: str
    position: int
    head: Item | None
    before: list[Item]


class Parser:
    """It parses parts of one text, in which the names do not change their meaning."""

    def __init__(self, scope: Scope, has_unknowns: bool = False) -> None:
        self._scope, self._formulas, self._source = scope, scope.formulas, scope.formulas.source
        self._dialect, self._has_unknowns = self._source.dialect, has_unknowns
        self._runs = Runs(scope)
        self._integers: dict[str, int] = {}

    def parse(self, start: int, end: int) -> Any:
        """Return the formula, list or relation between two positions."""
        stack: list[_Bracket] = []
        items: list[Item] = []
        for token in token_pattern(self._dialect).finditer(self._source.text, start, end):
            kind: Any = token.lastgroup
            text, position = token[kind], token.start(kind)
            if kind == "operator":
                items.append((text, text, position))
            elif kind == "factor":
                items += ("*", "*", token.start()), ("value", self._runs.factor(text, position), position - 1)
            elif kind == "enclosed":
                item = "value", self._runs.row(text, position), position - 1
                if head := self._head(items, "("):
                    item = self._closed(_Bracket("(", position - 1, head, items), [item, ("end", ")", token.end())])
                items.append(item)
            elif kind == "run":
                items.append(("value", self._runs.row(text, position), position))
            elif kind == "further":
                items += ("+", "+", position), ("value", self._runs.row(text, position), position)
            elif kind == "name":
                items.append((kind, text, position))
            elif kind == "opening":
                stack.append(_Bracket(text, position, self._head(items, text), items))
                items = []
                if len(stack) > limits.nesting:
                    raise self._source.past_limit(position, "nesting", f"brackets are nested {len(stack)} deep")
            elif kind == "closing":
                items.append(("end", text, position))
                if not stack or _CLOSING[stack[-1].opening] != text:
                    raise self._unexpected(items[-1])
                bracket = stack.pop()
                bracket.before.append(self._closed(bracket, items))
                items = bracket.before
            elif kind != "end":
                items.append(self._literal(kind, text, position, stack, items))
        items.append(("end", "", start + len(self._source.text[start:end].rstrip())))
        if stack:
            raise self._unexpected(items[-1])
        if len(items) == 1:
            raise self._source.error(items[0][2], "there is no matrix")
        value, i = self._expression(items, 0)
        if items[i][0] != "end":
            raise self._unexpected(items[i])
        return value

    def _unexpected(self, item: Item) -> Exception:
        kind, text, position = item
        if kind == "end" and not text:
            return self._source.error(position, "the text ends too early: a bracket or an operand is missing")
        shown = text if isinstance(text, str) else self._source.text[position]
        return self._source.error(position, f"unexpected {shown[:30]!r}")

    def _literal(self, kind: str, text: str, position: int, stack: list[_Bracket], items: list[Item]) -> Item:
        """Return the item for one of the rarer tokens."""
        formulas = self._formulas
        if kind == "integer":
            if text not in self._integers:
                self._integers[text] = formulas.number(ZZ(text, 10), position)
            return "value", self._integers[text], position
        if kind == "string":
            return kind, text, position
        if kind == "scaled":
            mantissa, exponent = text.split("*^")
            scale = formulas.power(formulas.number(10, position), ZZ(exponent.lstrip("+"), 10), position)
            return "value", formulas.product([formulas.number(ZZ(mantissa, 10), position), scale], position), position
        roots = [k for k, bracket in enumerate(stack) if bracket.head and bracket.head[1] in ("Root", "RootOf")]
        if kind == "slot" and roots:
            return "value", formulas.symbol("#", position), position
        if kind == "float":
            # An approximation may single out a root, after its polynomial.
            levels = [*(bracket.before for bracket in stack[roots[-1] + 1 :]), items] if roots else []
            digits = re.fullmatch(
                r"([0-9]{0,99})\.([0-9]{0,999})(?:`+[0-9.]*)?(?:(?:\*\^|[eE])([-+]?[0-9]{1,3}))?", text
            )
            if digits and any(item[0] == "," for level in levels for item in level):
                value = ZZ(digits[1] + digits[2], 10) * QQ(10) ** (int(digits[3] or 0) - len(digits[2]))
                return "value", formulas.number(value, position), position
            cause = f"{text[:40]} is a floating-point number; use an exact one, such as 1/2"
        elif text == "\N{REPLACEMENT CHARACTER}":
            cause = "these bytes are not UTF-8 or UTF-16; save the file as UTF-8"
        elif self._source.text.startswith("\\!", position):
            cause = "this is a typeset box; in Mathematica, save the expression with Put or as InputForm"
        elif text == ".":
            cause = "unexpected character '.': products of matrices are not read"
        else:
            cause = f"unexpected character {text[0]!r}"
        raise self._source.error(position, cause)

    def _head(self, items: list[Item], opening: str) -> Item | None:
        """Take from the items what is applied to a bracket that opens, if anything is."""
        if not items or items[-1][0] not in ("value", "name", "'"):
            return None
        kind, value, position = items[-1]
        if kind == "'":
            return self._primed(items) if opening == "[" else None
        if opening == "(" and self._dialect is MATHEMATICA:
            is_applied = kind == "name" and is_function(value)
        elif opening == "{":
            is_applied = self._dialect is MACAULAY2 and value == "matrix"
        else:
            is_applied = opening in ("(", "[")
        if is_applied and opening == "(" and kind == "value":
            cause = f"in {self._dialect.name}, this is applied as a function to the bracket; write * for a product"
            raise self._source.error(position, cause)
        return items.pop() if is_applied else None

    def _primed(self, items: list[Item]) -> Item:
        """Take ``f'`` from the items."""
        prime = items.pop()
        if items and items[-1][0] == "'":
            raise self._source.error(prime[2], "only equations of the first order are read")
        if not items or items[-1][0] not in _OPERANDS:
            raise self._unexpected(prime)
        return "'", items[-1][1], items.pop()[2]

    def _closed(self, bracket: _Bracket, items: list[Item]) -> Item:
        """Return the value of a bracket."""
        formulas, (opening, position, head, _) = self._formulas, bracket
        if opening == "(" and head is None:
            value, i = (items[0][1], 1) if len(items) == 2 and items[0][0] == "value" else self._sum(items, 0)
            if items[i][0] == "end":
                return "value", value, position
        values, separators = self._sequence(items, ",|;" if opening == "<" else ",")
        if head is not None:
            if opening == "{":
                values = [nodes.group(formulas, values, position)]
            call = Call(head[1], values, opening, head[2], position, head[0] == "'")
            return "value", applied(self._scope, call, self._has_unknowns), head[2]
        if opening == "<":
            return "value", arrays.angle_brackets(formulas, values, separators, position), position
        if opening == "(" and len(values) == 1:
            return "value", values[0].row if isinstance(values[0], nodes.Formula) else values[0], position
        if opening == "(" and self._dialect is MATHEMATICA:
            raise self._unexpected(next(item for item in items if item[0] == ","))
        return "value", nodes.group(formulas, values, position), position

    def _sequence(self, items: list[Item], allowed: str) -> tuple[list[Any], list[str]]:
        """Return the expressions among the items, and what separates them."""
        values: list[Any] = []
        separators: list[str] = []
        i = 0
        while len(items) > 1:
            kind, value, position = items[i]
            if kind == "value" and items[i + 1][0] == ",":
                value, i = node(value, position), i + 1
            else:
                value, i = self._expression(items, i)
            values.append(value)
            if items[i][0] == "end":
                break
            if items[i][0] not in allowed:
                raise self._unexpected(items[i])
            separators.append(items[i][0])
            i += 1
        return values, separators

    def _expression(self, items: list[Item], i: int) -> tuple[Any, int]:
        """Return a sum with all that binds less tightly, and the index of the next item."""
        kind, text, position = items[i]
        if kind == "string" and items[i + 1][0] in _RELATIONS and len(text) > 2:
            value, i = self._runs.name(text.strip('"'), position), i + 1
        else:
            value, i = self._sum(items, i)
        value = node(value, position)
        if items[i][0] in _RELATIONS:
            operator, start = _RELATIONS[items[i][0]], items[i + 1][2]
            right, i = self._sum(items, i + 1)
            value = Relation(operator, value, node(right, start), position)
        if items[i][0] == "&":
            value, i = Relation("&", value, None, position), i + 1
        while items[i][0] == "//" and self._dialect is MATHEMATICA:
            kind, text, start = items[i + 1]
            if kind != "name" or text not in DISPLAYS:
                raise self._source.error(start, "after //, only a form of display such as MatrixForm is read")
            i += 2
        return value, i

    def _sum(self, items: list[Item], i: int) -> tuple[Any, int]:
        """Return a sum of products, and the index of the next item."""
        formulas, start = self._formulas, items[i][2]
        terms: list[Any] = []
        factors: list[Any] = []
        position, division = start, None
        while True:
            is_negative = False
            while items[i][0] in ("+", "-"):
                is_negative ^= items[i][0] == "-"
                i += 1
            if is_negative:
                factors.append(formulas.minus_one)
            if items[i][0] == "value" and items[i + 1][0] == "*":
                factor, i = items[i][1], i + 1
            else:
                factor, i = self._power(items, i)
            if division is not None:
                factor = formulas.power(nodes.scalar(formulas, factor, "a divisor"), -1, division)
            factors.append(factor)
            kind, division = items[i][0], None
            if kind == "*":
                i += 1
            elif kind == "/":
                division, i = items[i][2], i + 1
            elif kind in _OPERANDS:
                self._check_juxtaposition(items[i][2])
            else:
                terms.append(factors[0] if len(factors) == 1 else nodes.product(formulas, factors, position))
                if kind not in ("+", "-"):
                    return terms[0] if len(terms) == 1 else nodes.total(formulas, terms, start), i
                factors, position = [], items[i][2]

    def _check_juxtaposition(self, position: int) -> None:
        text = self._source.text
        if self._dialect is MACAULAY2:
            raise self._source.error(position, "in Macaulay2, a space binds more tightly than /; write * for a product")
        if text[position].isdigit() and re.search(r"(?<![\w\]^*])\d+\s+$", text[max(position - 80, 0) : position]):
            raise self._source.error(position, "two numbers follow each other; a comma or * is missing")

    def _operand(self, item: Item) -> Any:
        if item[0] == "value":
            return item[1]
        if item[0] == "name":
            return self._runs.name(item[1], item[2])
        raise self._unexpected(item)

    def _power(self, items: list[Item], i: int) -> tuple[Any, int]:
        """Return an operand with its exponents, and the index of the next item."""
        value = self._operand(items[i])
        i += 1
        tower: list[tuple[Any, int, int, bool]] = []
        while items[i][0] in ("^", "**"):
            if (tower and not self._dialect.chains_powers) or (items[i][0] == "**" and self._dialect is MACAULAY2):
                raise self._source.error(items[i][2], f"this is no plain power in {self._dialect.name}; use (a^b)^c")
            caret, start, is_negative = items[i][2], items[i + 1][2], False
            i += 1
            while items[i][0] in ("+", "-"):
                is_negative ^= items[i][0] == "-"
                i += 1
            tower.append((value, caret, start, is_negative))
            value = self._operand(items[i])
            i += 1
        for base, caret, start, is_negative in reversed(tower):
            if is_negative:
                value = nodes.product(self._formulas, [self._formulas.minus_one, value], start)
            value = power(self._formulas, base, node(value, start), caret)
        return value, i
