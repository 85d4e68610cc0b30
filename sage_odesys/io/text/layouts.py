"""Which matrices a value holds: one, one with a right-hand side, one for each variable, or those of equations."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .calculus import linear_form
from .formulas import Formulas
from .names import sage_name
from .nodes import Group, Relation, members, name_in, scalar
from .source import Source

_LONG = 50_000
_PLAIN_LISTS = re.compile(r"\s*(?:\w+\s*=\s*)?(\{[-+*/^(){},\sA-Za-z0-9]*)(?:;\s*)?")


@dataclass(frozen=True)
class Layout:
    """
    Square matrices of one size, each as the rows of its entries in the table of formulas.

    ``keys`` are the variables that an association or equations name. ``is_family`` says that the matrices came in a
    list or an association, and ``rhs`` holds a right-hand side.
    """

    size: int
    matrices: list[list[int]]
    is_family: bool = False
    keys: list[str] | None = None
    rhs: list[int] | None = None

    def entries(self) -> list[int]:
        """Return the entries of all matrices, and then those of the right-hand side."""
        return [*(index for matrix in self.matrices for index in matrix), *(self.rhs or ())]


def _vector(formulas: Formulas, value: Any, size: int, what: str) -> list[int]:
    entries = [
        scalar(formulas, entry, f"an entry of {what}") for entry in members(formulas, value, f"{what} in brackets")
    ]
    if len(entries) != size:
        raise formulas.source.error(
            value.position, f"the matrix is not square: it has {size} rows, and {what} has {len(entries)} entries"
        )
    return entries


def _matrix(formulas: Formulas, value: Any) -> list[int]:
    rows = members(formulas, value, "a matrix")
    if not rows:
        raise formulas.source.error(value.position, "the matrix is empty")
    if any(isinstance(row, Group) and row.kind == "column" for row in rows):
        raise formulas.source.error(value.position, "this is a list of columns; write <u | v> for their matrix")
    return [index for i, row in enumerate(rows, 1) for index in _vector(formulas, row, len(rows), f"row {i}")]


def _depth(value: Any) -> int:
    """Return how many lists enclose the first entry."""
    depth = 0
    while isinstance(value, Group) and value.items:
        depth, value = depth + 1, value.items[0]
    return depth


def _is_equation(value: Any) -> bool:
    return isinstance(value, Relation) and value.operator == "=="


def _solved(formulas: Formulas, equation: Any) -> tuple[str, dict[str, int]]:
    """Return the unknown whose derivative an equation gives, and that derivative as a linear form."""
    position = equation.position
    if not _is_equation(equation):
        raise formulas.source.error(position, "expected an equation such as f'[x] == f[x]/x")
    left, right = scalar(formulas, equation.left), scalar(formulas, equation.right)
    difference = formulas.sum([right, formulas.product([formulas.minus_one, left], position)], position)
    form = linear_form(formulas, difference, {name for name in formulas.rows[difference].symbols if "[" in name})
    primed = [name for name in form if "'" in name]
    if len(primed) != 1:
        raise formulas.source.error(position, f"an equation must have one derivative, and this has {len(primed)}")
    scale = [formulas.minus_one, formulas.power(form.pop(primed[0]), -1, position)]
    return primed[0].replace("'", ""), {name: formulas.product([*scale, c], position) for name, c in form.items()}


def _equations(formulas: Formulas, equations: Sequence[Any]) -> Layout:
    """Return the system for the unknowns in the order of their equations."""
    forms: dict[str, dict[str, int]] = {}
    for equation in equations:
        unknown, form = _solved(formulas, equation)
        if unknown in forms:
            raise formulas.source.error(equation.position, f"this is a second equation for {unknown}")
        forms[unknown] = form
    variable = next(iter(forms)).partition("[")[2].removesuffix("]")
    functions = {unknown.partition("[")[0] for unknown in forms}
    for equation, (unknown, form) in zip(equations, forms.items(), strict=True):
        if not unknown.endswith(f"[{variable}]"):
            raise formulas.source.error(
                equation.position, f"{unknown} is not a function of {variable}, as the first is"
            )
        if missing := set(form) - {"", *forms}:
            raise formulas.source.error(equation.position, f"there is no equation for {min(missing)}")
        if bare := functions & {name for c in form.values() for name in formulas.rows[c].symbols}:
            raise formulas.source.error(equation.position, f"{min(bare)} is an unknown, but lacks its argument")
    zero = formulas.number(0, 0)
    matrix = [form.get(unknown, zero) for form in forms.values() for unknown in forms]
    return Layout(len(forms), [matrix], keys=[variable], rhs=[form.get("", zero) for form in forms.values()])


def _keys(formulas: Formulas, items: Sequence[Any]) -> list[str]:
    keys: list[str] = []
    for item in items:
        key = name_in(formulas, item.left) if isinstance(item, Relation) and item.operator in ("->", "=") else None
        if key is None or key in keys:
            raise formulas.source.error(item.position, "expected a rule such as x -> matrix, for a new variable")
        keys.append(key)
    return keys


def layout_of(formulas: Formulas, top: Any) -> Layout:
    """Return the matrices in the value of a statement."""
    items = [top] if _is_equation(top) else members(formulas, top, "a matrix, such as {{0, 1}, {x, 0}}")
    if any(map(_is_equation, items)):
        return _equations(formulas, items)
    keys = _keys(formulas, items) if any(isinstance(item, Relation) for item in items) else None
    if not keys and _depth(top) <= 2:
        return Layout(len(items), [_matrix(formulas, top)])
    values = [item.right if keys else item for item in items]
    size = len(members(formulas, values[0], "a matrix"))
    if not keys and len(values) == 2 and _depth(values[1]) == 1:
        rhs = _vector(formulas, values[1], size, "the right-hand side")
        return Layout(size, [_matrix(formulas, values[0])], rhs=rhs)
    matrices = [_matrix(formulas, value) for value in values]
    for value, matrix in zip(values, matrices, strict=True):
        if len(matrix) != size**2:
            raise formulas.source.error(value.position, f"this matrix does not have the size of the first, {size}")
    return Layout(size, matrices, True, keys)


def at_a_glance(source: Source) -> tuple[int, list[str]] | None:
    """
    Return the number of matrices and the symbols of a long text of plain lists, without parsing it.

    That is enough to tell at once that its variables must be named. One matrix in ``x`` gives ``None``.
    """
    if len(source.text) < _LONG:
        return None
    count = len(re.findall(r"\{\s*\{", source.text))
    if (count == 1 and re.search(r"x\b(?<!\wx)", source.text)) or not (match := _PLAIN_LISTS.fullmatch(source.text)):
        return None
    is_family = re.match(r"(?:\{\s*){3}", match[1]) and not re.search(r"\}\s*[-+*/(]", match[1])
    names = set(map(sage_name, set(re.findall(r"[A-Za-z]\w*", match[1])))) - {"I", "sqrt", "Sqrt", "GoldenRatio"}
    return (count, sorted(names)) if count == 1 or is_family else None
