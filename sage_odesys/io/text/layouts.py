"""Which matrices a text holds, in each of the three formats."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

from sage.rings.integer_ring import ZZ

from ...support.settings import limits
from .formulas import Formulas
from .grammar import Cell, Formula, Group, Rule, parse

_HARMLESS_OPTIONS = {"datatype", "storage", "order", "shape"}


@dataclass(frozen=True)
class Layout:
    """
    Square matrices of one size, each as the rows of its entries in the table of formulas.

    ``keys`` are the variables of an association. ``is_family`` says that the matrices came in a list
    or an association, and ``rhs`` holds a right-hand side.
    """

    size: int
    matrices: list[list[int]]
    is_family: bool = False
    keys: list[str] | None = None
    rhs: list[int] | None = None


def _from_cells(formulas: Formulas, constructor: Group, cells: list[Any]) -> Group:
    """Return the rows of ``Matrix(m, n, {(i, j) = entry, ...})``, the form in which Maple saves a matrix."""
    source = formulas.source
    sizes = [formulas.rational(item.index) for item in constructor.items if isinstance(item, Formula)]
    if len(sizes) not in (1, 2) or not all(size is not None and size in ZZ and size > 0 for size in sizes):
        raise source.error(constructor.position, "expected the numbers of rows and columns")
    height, width = int(ZZ(sizes[0])), int(ZZ(sizes[-1]))
    if max(height, width) > limits.dimension:
        raise source.past_limit(constructor.position, "dimension", f"the dimension is {max(height, width)}")
    entries: dict[tuple[int, int], Any] = {}
    for cell in cells:
        is_inside = isinstance(cell, Cell) and 0 <= cell.place[0] < height and 0 <= cell.place[1] < width
        if not is_inside or cell.place in entries:
            raise source.error(cell.position, "expected a new row and column number within the matrix, then the entry")
        entries[cell.place] = cell.value
    position = constructor.position
    zero = Formula(formulas.number(0, position), position)
    rows = [Group([entries.get((i, j), zero) for j in range(width)], position, False) for i in range(height)]
    return Group(rows, position, False)


def _items(formulas: Formulas, value: Any, what: str) -> list[Any]:
    """Return the members of a list, or of the one list among the arguments of ``Matrix`` or ``Vector``."""
    if not isinstance(value, Group):
        raise formulas.source.error(value.position, f"expected {what}")
    if not value.is_constructor:
        return value.items
    lists = [item for item in value.items if isinstance(item, Group)]
    if len(lists) != 1:
        raise formulas.source.error(value.position, "expected one list of entries among the arguments")
    if any(isinstance(item, Cell) for item in lists[0].items):
        lists = [_from_cells(formulas, value, lists[0].items)]
    for item in value.items:
        if isinstance(item, Formula) and formulas.rational(item.index) != len(lists[0].items):
            raise formulas.source.error(item.position, f"this size is not that of the list, {len(lists[0].items)}")
        if isinstance(item, Rule) and (
            item.key not in _HARMLESS_OPTIONS or (item.key == "shape" and getattr(item.value, "items", True))
        ):
            raise formulas.source.error(item.position, f"the option {item.key} is not supported")
    return lists[0].items


def _vector(formulas: Formulas, value: Any, size: int, what: str) -> list[int]:
    entries = _items(formulas, value, f"{what} in brackets")
    for entry in entries:
        if not isinstance(entry, Formula):
            raise formulas.source.error(entry.position, f"expected an entry of {what}, not a list or a rule")
    if len(entries) != size:
        raise formulas.source.error(
            value.position, f"the matrix is not square: it has {size} rows, and {what} has {len(entries)} entries"
        )
    return [entry.index for entry in entries]


def _matrix(formulas: Formulas, value: Any) -> list[int]:
    rows = _items(formulas, value, "a matrix")
    if not rows:
        raise formulas.source.error(value.position, "the matrix is empty")
    return [index for i, row in enumerate(rows, 1) for index in _vector(formulas, row, len(rows), f"row {i}")]


def _depth(value: Any) -> int:
    """Return how many lists enclose the first entry."""
    depth = 0
    while isinstance(value, Group) and value.items:
        depth += 0 if value.is_constructor else 1
        value = (
            next((item for item in value.items if isinstance(item, Group)), None)
            if value.is_constructor
            else value.items[0]
        )
    return depth


def _bracketed(formulas: Formulas) -> Layout:
    text = formulas.source.text
    top = parse(formulas, 0, len(text), is_maple=not re.search(r"\{(?!\s*\(\s*\d+\s*,)", text))
    items = _items(formulas, top, "a matrix, such as {{0, 1}, {x, 0}}")
    keys = [item.key for item in items if isinstance(item, Rule)]
    if not keys and _depth(top) <= 2:
        return Layout(len(items), [_matrix(formulas, top)])
    for k, item in enumerate(items):
        if keys and (not isinstance(item, Rule) or item.key in keys[:k]):
            raise formulas.source.error(item.position, "expected a rule such as x -> matrix, for a new variable")
    values = [item.value if keys else item for item in items]
    size = len(_items(formulas, values[0], "a matrix"))
    if not keys and len(values) == 2 and _depth(values[1]) == 1:
        return Layout(
            size, [_matrix(formulas, values[0])], rhs=_vector(formulas, values[1], size, "the right-hand side")
        )
    matrices = [_matrix(formulas, value) for value in values]
    for value, matrix in zip(values, matrices, strict=True):
        if len(matrix) != size**2:
            raise formulas.source.error(value.position, f"this matrix does not have the size of the first, {size}")
    return Layout(size, matrices, True, keys or None)


def _matrix_market(formulas: Formulas, header: list[str]) -> Layout:
    source = formulas.source
    if len(header) != 5 or header[1] != "matrix" or header[2] not in ("array", "coordinate") or header[4] != "general":
        raise source.error(0, "only general matrices in the array or coordinate format are supported")
    is_array = header[2] == "array"
    lines = list(re.finditer(r"\S[^\n]*", source.text))
    first = lines.pop(0) if lines else None
    numbers = [] if first is None else first[0].split()
    if (
        first is None
        or len(numbers) != (2 if is_array else 3)
        or not all(re.fullmatch("[0-9]{1,18}", word) for word in numbers)
    ):
        raise source.error(first.start() if first else len(source.text), "expected the numbers of rows and columns")
    size, width = int(numbers[0]), int(numbers[1])
    has_rhs = any(comment.endswith("odesys: right-hand side last") for comment in source.comments)
    if not size or width != (size + 1 if has_rhs else size):
        raise source.error(first.start(), f"the matrix is not square, or empty: it is {size} by {width}")
    if size > limits.dimension:
        raise source.past_limit(first.start(), "dimension", f"the dimension is {size}")
    if len(lines) != (count := size * width if is_array else int(numbers[2])):
        where = lines[count] if len(lines) > count else None
        raise source.error(
            where.start() if where else len(source.text.rstrip()),
            f"expected {count} entries, one on each line, not {len(lines)}",
        )
    entries: dict[tuple[int, int], int] = {}
    for k, line in enumerate(lines):
        (j, i), start = divmod(k, size), line.start()
        if not is_array:
            place = re.match(r"([0-9]{1,18})\s+([0-9]{1,18})\s", line[0])
            i, j = (int(place[1]) - 1, int(place[2]) - 1) if place else (-1, -1)
            if place is None or not (0 <= i < size and 0 <= j < width) or (i, j) in entries:
                raise source.error(start, "expected a new row and column number within the matrix, then the entry")
            start += place.end()
        if not isinstance(value := parse(formulas, start, line.end(), is_maple=True), Formula):
            raise source.error(start, "expected an entry, not a list")
        entries[i, j] = value.index
    zero = formulas.number(0, 0)
    rhs = [entries.get((i, size), zero) for i in range(size)] if width > size else None
    return Layout(size, [[entries.get((i, j), zero) for i in range(size) for j in range(size)]], rhs=rhs)


def layout_of(formulas: Formulas) -> Layout:
    """Parse the whole text of ``formulas``; its content tells the format."""
    header = formulas.source.comments[0].lower().split() if formulas.source.comments else []
    return _matrix_market(formulas, header) if header[:1] == ["%%matrixmarket"] else _bracketed(formulas)
