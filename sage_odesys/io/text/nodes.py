"""What the parser makes of a text, besides rows of the table of formulas; and arithmetic on lists."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ...support.settings import limits
from .formulas import Formulas

_DEEPEST_LIST = 12


class Formula(NamedTuple):
    """A row of the table of formulas, at a place in the text."""

    row: int
    position: int


class Group(NamedTuple):
    """
    A list, with its ``depth`` and its number of ``entries`` at all levels. A matrix is the list of its rows.

    In Maple the ``kind`` may also be ``row``, ``column`` or ``matrix``.
    """

    items: Sequence[Any]
    position: int
    depth: int
    entries: int
    kind: str = "list"


class Relation(NamedTuple):
    """Two things with ``->``, ``=``, ``==`` or ``..`` between them; or ``left &``, or ``left'``."""

    operator: str
    left: Any
    right: Any
    position: int


def node(value: Any, position: int) -> Any:
    """Return the index of a row as a :class:`Formula`, and anything else as it is."""
    return Formula(value, position) if isinstance(value, int) else value


def group(formulas: Formulas, items: Sequence[Any], position: int) -> Group:
    """Return a list, within the limits."""
    lists = [item for item in items if isinstance(item, Group)]
    depth = 1 + max((item.depth for item in lists), default=0)
    entries = len(items) - len(lists) + sum(item.entries for item in lists)
    if depth > _DEEPEST_LIST:
        raise formulas.source.error(position, f"lists are nested {depth} deep, which no matrix is")
    if entries > limits.expansion:
        raise formulas.source.past_limit(position, "expansion", f"this list has {entries} entries")
    return Group(items, position, depth, entries)


def members(formulas: Formulas, value: Any, what: str) -> Sequence[Any]:
    """Return the items of a list."""
    if not isinstance(value, Group):
        raise formulas.source.error(value.position, f"expected {what}")
    return value.items


def scalar(formulas: Formulas, value: Any, what: str = "a formula") -> int:
    """Return the row of a formula."""
    if isinstance(value, int):
        return value
    if not isinstance(value, Formula):
        raise formulas.source.error(value.position, f"expected {what}, not a list or a rule")
    return value.row


def integer(formulas: Formulas, value: Any, what: str) -> int:
    """Return the value of a formula that must be an integer."""
    number = formulas.rational(value.row) if isinstance(value, Formula) else None
    if number is None or number.denominator() != 1 or abs(number) > 10**100:
        raise formulas.source.error(value.position, f"expected {what}")
    return int(number)


def name_in(formulas: Formulas, value: Any) -> str | None:
    """Return the name of a formula that is a symbol."""
    return formulas.name(value.row) if isinstance(value, Formula) else None


def _mapped(formulas: Formulas, function: Callable[[int], int], value: Any) -> Any:
    if isinstance(value, Group):
        return value._replace(items=[_mapped(formulas, function, item) for item in value.items])
    return Formula(function(scalar(formulas, value)), value.position)


def product(formulas: Formulas, factors: Sequence[Any], position: int) -> Any:
    """Return the product of some rows and at most one list."""
    rows = [factor for factor in factors if isinstance(factor, int)]
    if len(rows) == len(factors):
        return formulas.product(rows, position)
    first, *others = (factor for factor in factors if not isinstance(factor, int))
    if others:
        raise formulas.source.error(
            others[0].position, "two lists follow each other or are multiplied; is a comma missing?"
        )
    if not rows:
        return first
    scale = formulas.product(rows, position)
    return _mapped(formulas, lambda row: formulas.product([scale, row], position), first)


def total(formulas: Formulas, terms: Sequence[Any], position: int) -> Any:
    """Return the sum of some rows, or of some lists of one shape."""
    if all(isinstance(term, int) for term in terms):
        return formulas.sum(terms, position)
    if len(terms) == 1:
        return terms[0]
    if not all(
        isinstance(term, Group) and len(term.items) == len(terms[0].items) and term.kind == terms[0].kind
        for term in terms
    ):
        raise formulas.source.error(position, "a list or matrix can be added only to one of the same shape")
    sums = []
    for items in zip(*(term.items for term in terms), strict=True):
        summands = [item.row if isinstance(item, Formula) else item for item in items]
        sums.append(node(total(formulas, summands, position), items[0].position))
    return terms[0]._replace(items=sums)
