"""
Symbolic expressions in pickles, as trees of names and numbers.

Sage's own pickle of an expression with a user's function crashes Sage 9.5 when it is printed.
"""

from __future__ import annotations

import operator
from typing import Any

from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from .. import storage
from .constant_names import applied, head
from .expressions import is_o_term, with_o_terms


def _tree(expression: Expression) -> tuple[str, Any]:
    if expression.is_numeric() or expression.is_infinity():
        return "", expression.pyobject()
    if expression.is_symbol():
        return "$", str(expression)
    word = "==" if expression.is_relational() else "Order" if is_o_term(expression) else head(expression)
    return word, [_tree(operand) for operand in expression.operands()]


@storage.reader("expression", 1)
def _expression(word: str, content: Any) -> Expression:
    if word in ("", "$"):
        return SR.var(content) if word else SR(content)
    operands = [_expression(*tree) for tree in content]
    if word == "Order":
        return operands[0].Order()
    return operator.eq(*operands) if word == "==" else applied(word, operands)


class _Stored:
    def __init__(self, expression: Expression) -> None:
        self._expression = expression

    def __reduce__(self) -> tuple[Any, ...]:
        return storage.stored("expression", 1, *_tree(with_o_terms(self._expression)))


def storable(value: Any) -> Any:
    """Return a value whose pickle opens as ``value``, which may hold expressions in lists, tuples and dictionaries."""
    if type(value) is dict:
        return {key: storable(member) for key, member in value.items()}
    if type(value) in (list, tuple):
        return type(value)(map(storable, value))
    return _Stored(value) if isinstance(value, Expression) else value
