"""The heads that may be applied to a bracket. Each is a way to spell a formula or a list; none runs any code."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from . import arrays, nodes, roots
from .dialects import MACAULAY2, MATHEMATICA, MAXIMA, words
from .formulas import Formulas
from .nodes import Formula, Relation, scalar
from .scope import Scope
from .vocabulary import may_be_built_in

DISPLAYS = words("MatrixForm TableForm InputForm FullForm StandardForm TraditionalForm Normal")
"""Heads of Mathematica that leave a matrix as it is."""

_FUNCTIONS = re.compile(
    r"(arc|a)?(sin|cos|tan|cot|sec|csc)h?|sqrt|exp|log|ln|abs|surd|rootof|erf|polylog|dilog|factorial|binomial|order",
    re.IGNORECASE,
)


class Call(NamedTuple):
    """A ``head``, which is a spelling or a value, and its arguments from ``bracket`` on; ``f'[x]`` is primed."""

    head: Any
    arguments: Sequence[Any]
    opening: str
    position: int
    bracket: int
    is_primed: bool


def is_function(spelling: str) -> bool:
    """Return whether a name is that of a well-known function, in any program."""
    return bool(_FUNCTIONS.fullmatch(spelling))


def power(formulas: Formulas, base: Any, exponent: Any, position: int) -> int:
    """Return a power, whose exponent must be a rational number."""
    row = scalar(formulas, base, "the base of a power")
    value = formulas.rational(exponent.row) if isinstance(exponent, Formula) else None
    if value is None:
        raise formulas.source.error(exponent.position, "an exponent must be a rational number")
    if formulas.source.dialect is MAXIMA and value.denominator() % 2 and value.denominator() > 1:
        radicand = formulas.rational(row)
        if radicand is not None and radicand < 0:
            raise formulas.source.error(
                position, "this root is real or complex by a setting of Maxima; move the sign out"
            )
    return formulas.power(row, value, position)


def _arguments(formulas: Formulas, call: Call, count: int) -> Sequence[Any]:
    if len(call.arguments) != count:
        expected = "one argument" if count == 1 else f"{count} arguments"
        raise formulas.source.error(call.position, f"{call.head} takes {expected} here, not {len(call.arguments)}")
    return call.arguments


def _values(arguments: Sequence[Any]) -> list[Any]:
    return [argument.row if isinstance(argument, Formula) else argument for argument in arguments]


def _rational(formulas: Formulas, call: Call) -> int:
    top, bottom = (scalar(formulas, part) for part in _arguments(formulas, call, 2))
    return formulas.product([top, formulas.power(bottom, -1, call.position)], call.position)


def _complex(formulas: Formulas, call: Call) -> int:
    real, imaginary = (scalar(formulas, part) for part in _arguments(formulas, call, 2))
    unit = formulas.imaginary_unit(call.position)
    return formulas.sum([real, formulas.product([imaginary, unit], call.position)], call.position)


def _power(formulas: Formulas, call: Call) -> int:
    base, exponent = _arguments(formulas, call, 2)
    return power(formulas, base, exponent, call.position)


def _rule(formulas: Formulas, call: Call) -> Relation:
    left, right = _arguments(formulas, call, 2)
    return Relation("==" if call.head == "Equal" else "->", left, right, call.position)


def _association(formulas: Formulas, call: Call) -> Any:
    if len(call.arguments) == 1 and isinstance(call.arguments[0], nodes.Group):
        return call.arguments[0]
    return nodes.group(formulas, call.arguments, call.position)


def _unchanged(formulas: Formulas, call: Call) -> Any:
    return _values(_arguments(formulas, call, 1))[0]


_Rule = Callable[[Formulas, Call], Any]
_MATHEMATICA: dict[str, _Rule] = {
    **dict.fromkeys(DISPLAYS, _unchanged),
    "Plus": lambda formulas, call: nodes.total(formulas, _values(call.arguments), call.position),
    "Times": lambda formulas, call: nodes.product(formulas, _values(call.arguments), call.position),
    "Power": _power,
    "Rational": _rational,
    "Complex": _complex,
    "List": lambda formulas, call: nodes.group(formulas, call.arguments, call.position),
    "Association": _association,
    "Rule": _rule,
    "Equal": _rule,
    "Function": lambda formulas, call: Relation("&", _arguments(formulas, call, 1)[0], None, call.position),
    "Slot": lambda formulas, call: roots.slot(formulas, call.arguments, call.position),
    "Root": lambda formulas, call: roots.mathematica_root(formulas, call.arguments, call.position),
    "SparseArray": lambda formulas, call: arrays.sparse_array(formulas, call.arguments, call.position),
}
_MAPLE: dict[str, _Rule] = {
    **dict.fromkeys(
        words("Matrix matrix Array array rtable Vector Vector[row] Vector[column] vector"),
        lambda formulas, call: arrays.constructor(formulas, call.head, call.arguments, call.position),
    ),
    "RootOf": lambda formulas, call: roots.maple_root(formulas, call.arguments, call.position),
    "Complex": _complex,
}


def _rule_for(formulas: Formulas, call: Call) -> _Rule | None:
    dialect = formulas.source.dialect
    if dialect is MATHEMATICA:
        return _MATHEMATICA.get(call.head) if call.opening == "[" else None
    if dialect is MAXIMA:
        return _MATHEMATICA["List"] if call.head == "matrix" and call.opening == "(" else None
    if dialect is MACAULAY2:
        return _unchanged if call.head == "matrix" else None
    return _MAPLE.get(call.head) if call.opening == "(" else None


def _index_texts(formulas: Formulas, arguments: Sequence[Any], takes_names: bool) -> list[str] | None:
    """Return the arguments as texts if they can all be indices."""
    texts = []
    for argument in arguments:
        number = formulas.rational(argument.row) if isinstance(argument, Formula) else None
        name = nodes.name_in(formulas, argument)
        if number is not None and number.denominator() == 1 and abs(number) < 10**18:
            texts.append(str(number))
        elif takes_names and name is not None and name.isidentifier():
            texts.append(name)
        else:
            return None
    return texts or None


def _subscripted(scope: Scope, call: Call) -> Any:
    formulas = scope.formulas
    head = nodes.name_in(formulas, call.arguments[0]) if call.arguments else None
    indices = _index_texts(formulas, call.arguments[1:], takes_names=True)
    if head is None or not head.isidentifier() or indices is None:
        raise formulas.source.error(call.position, "Subscript needs a symbol, and then integers or symbols")
    return scope.indexed(head, indices, f"Subscript[{head}, {', '.join(indices)}]", call.position)


def unknown(function: str, variable: str, is_derivative: bool) -> str:
    """Return the name of the symbol that stands for an unknown function, or for its derivative."""
    return f"{function}'[{variable}]" if is_derivative else f"{function}[{variable}]"


def _derivative(formulas: Formulas, call: Call) -> int:
    function, variable = (nodes.name_in(formulas, part) or "" for part in _arguments(formulas, call, 2))
    if "'" in function or not function.endswith(f"[{variable}]"):
        raise formulas.source.error(call.position, "only the first derivative of an unknown, D[f[x], x], is read")
    return formulas.symbol(unknown(function.partition("[")[0], variable, True), call.position)


def _head_name(scope: Scope, call: Call) -> str | None:
    """Return the name of a head that is one of the user's symbols."""
    formulas = scope.formulas
    if not isinstance(call.head, str):
        name = formulas.name(call.head) if isinstance(call.head, int) else None
        return name if name and name.isidentifier() else None
    is_reserved = formulas.source.dialect is MATHEMATICA and call.head not in ("C", "K") and may_be_built_in(call.head)
    return None if is_reserved or is_function(call.head) else scope.name(call.head, call.position)


def applied(scope: Scope, call: Call, has_unknowns: bool) -> Any:
    """Return the value of a call. In a text that ``has_unknowns``, ``f[x]`` is one of them."""
    formulas, position = scope.formulas, call.position
    is_mathematica = formulas.source.dialect is MATHEMATICA
    spelling = call.head if isinstance(call.head, str) and not call.is_primed else ""
    if spelling in ("Sqrt", "sqrt"):
        return formulas.square_root(scalar(formulas, _arguments(formulas, call, 1)[0]), position)
    if spelling in ("Log", "log", "ln") and scope.has_logarithms:
        return formulas.log(scalar(formulas, _arguments(formulas, call, 1)[0]), position)
    if spelling == "Subscript" and is_mathematica:
        return _subscripted(scope, call)
    if spelling == "Derivative[1]" and has_unknowns:
        return Relation("'", _arguments(formulas, call, 1)[0], None, position)
    if isinstance(call.head, Relation) and call.head.operator == "'":
        call = call._replace(head=scalar(formulas, call.head.left, "an unknown"), is_primed=True)
    if spelling == "D" and has_unknowns:
        return _derivative(formulas, call)
    if spelling and (rule := _rule_for(formulas, call)):
        return rule(formulas, call)
    name = _head_name(scope, call) if call.opening == "[" else None
    if name and not call.is_primed and (indices := _index_texts(formulas, call.arguments, not is_mathematica)):
        return scope.indexed(name, indices, f"{spelling or name}[{', '.join(indices)}]", position)
    variable = nodes.name_in(formulas, call.arguments[0]) if len(call.arguments) == 1 else None
    if name and has_unknowns and variable and variable.isidentifier():
        return formulas.symbol(unknown(name, variable, call.is_primed), position)
    raise formulas.source.error(
        position, _refusal(call, spelling or formulas.source.text[position : call.bracket].strip()[:40])
    )


def _refusal(call: Call, shown: str) -> str:
    cause = f"{shown} is applied as a function, but entries must be rational"
    if shown in ("Log", "log", "ln"):
        return f"{cause}; dlog=True reads a matrix of logarithms as its derivative"
    if call.opening == "(" or is_function(shown):
        return f"{cause}; write * for a product"
    return cause
