"""Matrices that are not spelt as lists of rows: Maple's constructors, and Mathematica's ``SparseArray``."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise, product
from math import prod
from typing import Any, TypeAlias

from ...support.settings import limits
from .dialects import words
from .formulas import Formulas
from .nodes import Formula, Group, Relation, group, integer, members, name_in, scalar

Place: TypeAlias = tuple[int, ...]
"""The indices of an entry, from 1 on."""

_NEW_PLACE = "expected a new row and column number within the matrix, then the entry"
_HARMLESS_OPTIONS = words("datatype storage order readonly attributes subtype orientation")
_STORED_AS_SHOWN = words("rectangular sparse diagonal triangular_upper triangular_lower")


def _checked_sizes(formulas: Formulas, sizes: Sequence[int], position: int) -> Sequence[int]:
    if not 1 <= len(sizes) <= 3 or min(sizes) < 1:
        raise formulas.source.error(position, "expected the numbers of rows and columns")
    if max(sizes) > limits.dimension:
        raise formulas.source.past_limit(position, "dimension", f"the dimension is {max(sizes)}")
    if prod(sizes) > limits.expansion:
        raise formulas.source.past_limit(position, "expansion", f"this array has {prod(sizes)} entries")
    return sizes


def _filled(formulas: Formulas, sizes: Sequence[int], entries: Mapping[Place, Any], rest: Any, position: int) -> Group:
    """Return nested lists with some entries, and ``rest`` in all other places."""
    for place, entry in entries.items():
        scalar(formulas, entry, "an entry")
        if len(place) != len(sizes) or not all(1 <= i <= size for i, size in zip(place, sizes, strict=True)):
            raise formulas.source.error(entry.position, _NEW_PLACE)
    level = [entries.get(place, rest) for place in product(*(range(1, size + 1) for size in sizes))]
    for size in reversed(sizes):
        level = [group(formulas, level[i : i + size], position) for i in range(0, len(level), size)]
    return level[0]


def _place(formulas: Formulas, value: Any) -> Place:
    indices = value.items if isinstance(value, Group) else [value]
    return tuple(integer(formulas, index, "the number of a row or column") for index in indices)


def _zero(formulas: Formulas, position: int) -> Formula:
    return Formula(formulas.number(0, position), position)


def _largest(entries: Mapping[Place, Any]) -> list[int]:
    return [max(indices) for indices in zip(*entries, strict=False)]


def _size(formulas: Formulas, value: Any) -> int:
    if not isinstance(value, Relation):
        return integer(formulas, value, "the numbers of rows and columns")
    if integer(formulas, value.left, "a range of integers") != 1:
        raise formulas.source.error(value.position, "only ranges that start at 1 are read")
    return integer(formulas, value.right, "a range of integers")


def _shape(formulas: Formulas, options: Sequence[Relation], names: Sequence[Any]) -> str | None:
    """Return the shape that implies further entries, after checking all options."""
    shapes = list(names)
    for option in options:
        key = name_in(formulas, option.left)
        if key == "shape":
            shapes += option.right.items if isinstance(option.right, Group) else [option.right]
        elif key not in _HARMLESS_OPTIONS:
            raise formulas.source.error(option.position, f"the option {key or 'here'} is not supported")
    if len(shapes) > 1:
        raise formulas.source.error(shapes[1].position, "a second shape is not supported")
    shape = name_in(formulas, shapes[0]) if shapes else None
    if shapes and shape not in _STORED_AS_SHOWN | words("symmetric antisymmetric skewsymmetric identity zero"):
        raise formulas.source.error(shapes[0].position, f"the shape {shape or 'here'} is not supported")
    return None if shape in ("rectangular", "sparse") else shape


def _shaped(formulas: Formulas, shape: str, entries: Mapping[Place, Any], size: int, position: int) -> dict[Place, Any]:
    """Return the entries of a matrix with those that its shape implies."""
    result = dict(entries)
    for (i, j), entry in entries.items():
        row = scalar(formulas, entry, "an entry")
        is_stored = {"diagonal": i == j, "triangular_upper": i <= j, "triangular_lower": i >= j}.get(shape, False)
        if shape.endswith("symmetric"):
            mirrored = row if shape == "symmetric" else formulas.product([formulas.minus_one, row], position)
            is_stored = scalar(formulas, result.setdefault((j, i), Formula(mirrored, entry.position))) == mirrored
        if not is_stored and (formulas.rational(row) != 0 or shape.endswith("symmetric")):
            raise formulas.source.error(entry.position, f"this entry does not fit the shape {shape}")
    if shape == "identity":
        result.update({(i, i): Formula(formulas.number(1, position), position) for i in range(1, size + 1)})
    return result


def _listed_entries(formulas: Formulas, data: Group, sizes: Sequence[int], is_vector: bool) -> dict[Place, Any]:
    """Return the entries by their places, from equations, from rows, or from one list that runs along the rows."""
    entries: dict[Place, Any] = {}
    if any(isinstance(item, Relation) for item in data.items):
        for item in data.items:
            if not isinstance(item, Relation) or item.operator != "=" or _place(formulas, item.left) in entries:
                raise formulas.source.error(item.position, _NEW_PLACE)
            entries[_place(formulas, item.left)] = item.right
    elif is_vector:
        entries = {(i,): item for i, item in enumerate(data.items, 1)}
    elif data.depth == 1:
        width = sizes[-1] if sizes else len(data.items)
        entries = {(k // width + 1, k % width + 1): item for k, item in enumerate(data.items)}
    else:
        for i, row in enumerate(data.items, 1):
            entries.update({(i, j): item for j, item in enumerate(members(formulas, row, f"row {i} in brackets"), 1)})
    return entries


def constructor(formulas: Formulas, head: str, arguments: Sequence[Any], position: int) -> Group:
    """Return the value of Maple's ``Matrix``, ``Vector`` or ``Array``, or of their older forms."""
    parts = [item for data in arguments if isinstance(data, Group) for item in data.items]
    if any(isinstance(part, Group) and part.kind != "list" for part in parts):
        if head != "Matrix" or len(arguments) > 1:
            raise formulas.source.error(position, "of vectors and matrices, only Matrix([u, v, ...]) is read")
        return angle_brackets(formulas, parts, ["|"] * (len(parts) - 1), position)
    result = _constructed(formulas, head, arguments, position)
    if result.depth > 1:
        return result._replace(kind="matrix")
    is_row = head == "Vector[row]" or any(
        isinstance(item, Relation) and name_in(formulas, item.right) == "row" for item in arguments
    )
    is_row |= head == "Vector" and any(isinstance(item, Group) and item.kind == "row" for item in arguments)
    return result._replace(kind="row" if is_row else "column" if head.startswith("Vector") else "list")


def _constructed(formulas: Formulas, head: str, arguments: Sequence[Any], position: int) -> Group:
    source = formulas.source
    lists = [item for item in arguments if isinstance(item, Group)]
    options = [item for item in arguments if isinstance(item, Relation) and item.operator != ".."]
    names = [item for item in arguments if name_in(formulas, item) and head == "array"]
    bounds = [item for item in arguments if not any(item is other for other in (*lists, *options, *names))]
    if len(lists) > 1 or not (lists or bounds) or len(bounds) > 2:
        raise source.error(position, "expected the sizes and one list of entries among the arguments")
    shape = _shape(formulas, options, names)
    if not bounds and shape is None and not any(isinstance(item, Relation) for item in lists[0].items):
        is_one_row = head == "Matrix" and lists[0].depth == 1
        return group(formulas, lists, position) if is_one_row else lists[0]
    sizes = [_size(formulas, bound) for bound in bounds]
    is_vector = head.lower().startswith("vector") or (head.lower() != "matrix" and len(sizes) == 1)
    if sizes:
        sizes = list(_checked_sizes(formulas, sizes if is_vector else [sizes[0], sizes[-1]], position))
    entries = _listed_entries(formulas, lists[0], sizes, is_vector) if lists else {}
    sizes = list(_checked_sizes(formulas, sizes or _largest(entries), position))
    is_listed = bool(lists and lists[0].items) and not isinstance(lists[0].items[0], Relation)
    if is_listed and shape is None and len(entries) != prod(sizes):
        raise source.error(bounds[0].position, f"this size is not that of the list, which has {len(entries)} entries")
    if shape is not None:
        if len(sizes) != 2 or any(len(place) != 2 for place in entries) or (is_listed and len(entries) != prod(sizes)):
            raise source.error(position, f"with the shape {shape}, give all entries, or each with its row and column")
        entries = _shaped(formulas, shape, entries, sizes[0], position)
    # The older arrays leave unassigned what the newer ones fill with zeros.
    if head in ("array", "matrix", "vector") and not names and len(entries) < prod(sizes):
        raise source.error(position, f"this {head} has entries without a value")
    return _filled(formulas, sizes, entries, _zero(formulas, position), position)


def _block(formulas: Formulas, value: Any) -> list[list[Any]]:
    """Return the rows of an entry, a column or a matrix."""
    if not isinstance(value, Group):
        return [[value]]
    if not value.items or value.depth > 2 or value.kind == "list":
        raise formulas.source.error(value.position, "expected an entry, a vector or a matrix, not a list")
    if value.depth == 1:
        return [list(value.items)] if value.kind == "row" else [[item] for item in value.items]
    return [list(members(formulas, row, "a row")) for row in value.items]


def _stacked(blocks: Sequence[list[list[Any]]]) -> list[list[Any]]:
    return [row for block in blocks for row in block]


def _side_by_side(formulas: Formulas, blocks: Sequence[list[list[Any]]], position: int) -> list[list[Any]]:
    if len({len(block) for block in blocks}) > 1:
        raise formulas.source.error(position, "these columns have different heights")
    return [[entry for row in rows for entry in row] for rows in zip(*blocks, strict=True)]


def angle_brackets(formulas: Formulas, values: Sequence[Any], separators: Sequence[str], position: int) -> Group:
    """Return Maple's ``<a, c | b, d>``, which lists columns, or ``<a, b; c, d>``, which lists rows."""
    if not values or {"|", ";"} <= set(separators):
        raise formulas.source.error(position, "expected columns with | between them, or rows with ;")
    if set(separators) <= {","} and not any(isinstance(value, Group) for value in values):
        return group(formulas, values, position)._replace(kind="column")
    if (entries := sum(value.entries for value in values if isinstance(value, Group))) > limits.expansion:
        raise formulas.source.past_limit(position, "expansion", f"this matrix has {entries} entries")
    parts = [[_block(formulas, values[0])]]
    for separator, value in zip(separators, values[1:], strict=True):
        if separator != ",":
            parts.append([])
        parts[-1].append(_block(formulas, value))
    if ";" in separators:
        rows = _stacked([_side_by_side(formulas, part, position) for part in parts])
    else:
        rows = _side_by_side(formulas, [_stacked(part) for part in parts], position)
    return group(formulas, [group(formulas, row, position) for row in rows], position)._replace(kind="matrix")


def _compressed_entries(formulas: Formulas, data: Any, sizes: Sequence[int]) -> dict[Place, Any]:
    """Return the entries of ``{1, {starts of the rows, further indices}, values}``."""
    what = "{1, {row pointers, column indices}, values}, as Mathematica writes it"
    parts = members(formulas, data, what)
    if len(parts) != 3 or integer(formulas, parts[0], what) != 1 or len(members(formulas, parts[1], what)) != 2:
        raise formulas.source.error(data.position, f"expected {what}")
    pointers = [integer(formulas, item, what) for item in members(formulas, parts[1].items[0], what)]
    columns = [_place(formulas, item) for item in members(formulas, parts[1].items[1], what)]
    values = members(formulas, parts[2], what)
    rows = [(i,) for i in range(1, sizes[0] + 1)] if len(sizes) > 1 else [()]
    is_consistent = len(pointers) == len(rows) + 1 and pointers == sorted(pointers) and pointers[0] == 0
    if is_consistent and pointers[-1] == len(columns) == len(values):
        spans = zip(rows, pairwise(pointers), strict=True)
        entries = {(*row, *columns[k]): values[k] for row, span in spans for k in range(*span)}
        if len(entries) == len(values):
            return entries
    raise formulas.source.error(data.position, "the row pointers, column indices and values do not fit together")


def _ruled_entries(formulas: Formulas, data: Any) -> dict[Place, Any]:
    """Return the entries that some rules give; as in Mathematica, the first rule for a place holds."""
    entries: dict[Place, Any] = {}
    for rule in data.items if isinstance(data, Group) else [data]:
        if not isinstance(rule, Relation) or rule.operator != "->":
            raise formulas.source.error(rule.position, "expected a rule such as {1, 2} -> x")
        places, values = [rule.left], [rule.right]
        if isinstance(rule.left, Group) and rule.left.depth == 2:
            places = list(rule.left.items)
            values = list(rule.right.items) if isinstance(rule.right, Group) else [rule.right] * len(places)
        if len(places) != len(values):
            raise formulas.source.error(rule.position, f"there are {len(places)} places, but {len(values)} values")
        for place, value in zip(places, values, strict=True):
            entries.setdefault(_place(formulas, place), value)
    return entries


def sparse_array(formulas: Formulas, arguments: Sequence[Any], position: int) -> Group:
    """Return the value of ``SparseArray``, from rules or from the compressed rows that Mathematica prints."""
    is_compressed = len(arguments) == 4 and name_in(formulas, arguments[0]) == "Automatic"
    if not is_compressed and not 1 <= len(arguments) <= 3:
        raise formulas.source.error(position, "SparseArray takes rules, the dimensions and a default entry")
    if len(arguments) == 1 and isinstance(arguments[0], Group) and arguments[0].depth > 1:
        return arguments[0]
    rest = arguments[2] if len(arguments) > 2 else _zero(formulas, position)
    scalar(formulas, rest, "a default entry")
    if is_compressed:
        sizes = _checked_sizes(formulas, _place(formulas, arguments[1]), position)
        return _filled(formulas, sizes, _compressed_entries(formulas, arguments[3], sizes), rest, position)
    entries = _ruled_entries(formulas, arguments[0])
    is_sized = len(arguments) > 1 and name_in(formulas, arguments[1]) != "Automatic"
    sizes = _checked_sizes(formulas, _place(formulas, arguments[1]) if is_sized else _largest(entries), position)
    return _filled(formulas, sizes, entries, rest, position)
