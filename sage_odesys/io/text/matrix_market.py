"""The MatrixMarket format, with formulas for entries."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...support.settings import limits
from .formulas import Formulas
from .grammar import Parser
from .layouts import Layout
from .nodes import scalar
from .notes import notes
from .scope import Scope
from .source import Source

_WORDS_OF_AN_ENTRY = {"integer": 1, "real": 1, "rational": 1, "complex": 2, "pattern": 0}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


class _Header(NamedTuple):
    is_array: bool
    field: str
    symmetry: str


def _header(source: Source) -> _Header:
    words = source.comments[0].lower().split()
    if len(words) != 5 or words[1] != "matrix" or words[2] not in ("array", "coordinate"):
        raise source.error(0, "expected the words matrix, array or coordinate, the kind of the entries, and a symmetry")
    header = _Header(words[2] == "array", words[3], words[4])
    if header.field not in _WORDS_OF_AN_ENTRY and "symbolic" not in header.field:
        raise source.error(0, f"the entries must be symbolic, {', '.join(_WORDS_OF_AN_ENTRY)}, not {header.field}")
    if header.symmetry not in _SYMMETRIES:
        raise source.error(0, f"the symmetry must be one of {', '.join(_SYMMETRIES)}, not {header.symmetry}")
    if header.symmetry == "hermitian" and header.field != "complex":
        raise source.error(0, "a hermitian matrix must have complex entries")
    if header.field == "pattern" and header.is_array:
        raise source.error(0, "a pattern must be in the coordinate format")
    return header


def _first_row(header: _Header, column: int) -> int:
    """Return the first row that is stored; with a symmetry, only the lower triangle is."""
    return {"general": 0, "skew-symmetric": column + 1}.get(header.symmetry, column)


def _array_places(header: _Header, size: int, width: int) -> Iterator[tuple[int, int]]:
    return ((i, j) for j in range(width) for i in range(_first_row(header, j), size))


def _entry(formulas: Formulas, parser: Parser, header: _Header, start: int, end: int) -> tuple[int, int]:
    """Return an entry, and the one that a symmetry puts opposite it."""
    spans = [(start, end)]
    if header.field in _WORDS_OF_AN_ENTRY:
        spans = [word.span() for word in re.compile(r"\S+").finditer(formulas.source.text, start, end)]
        if len(spans) != (count := _WORDS_OF_AN_ENTRY[header.field]):
            cause = f"the header says {header.field}, so an entry is {count} numbers, not {len(spans)}"
            raise formulas.source.error(start, cause.replace("1 numbers", "one number"))
    parts = [scalar(formulas, parser.parse(*span), "an entry") for span in spans] or [formulas.number(1, start)]
    value = conjugate = parts[0]
    if len(parts) == 2 and formulas.rational(parts[1]) != 0:
        imaginary = formulas.product([parts[1], formulas.imaginary_unit(start)], start)
        value = formulas.sum([parts[0], imaginary], start)
        conjugate = formulas.sum([parts[0], formulas.product([formulas.minus_one, imaginary], start)], start)
    if header.symmetry == "skew-symmetric":
        return value, formulas.product([formulas.minus_one, value], start)
    return value, conjugate if header.symmetry == "hermitian" else value


def _sizes(source: Source, header: _Header, line: re.Match[str] | None) -> tuple[int, int, int]:
    """Return the numbers of rows, of columns and of the lines that follow."""
    numbers = line[0].split() if line else []
    is_numeric = all(re.fullmatch("[0-9]{1,18}", word) for word in numbers)
    if line is None or len(numbers) != (2 if header.is_array else 3) or not is_numeric:
        raise source.error(line.start() if line else len(source.text), "expected the numbers of rows and columns")
    size, width = int(numbers[0]), int(numbers[1])
    has_rhs = bool(notes(source, "right-hand side last")) and header.symmetry == "general"
    if not size or width != (size + 1 if has_rhs else size):
        raise source.error(line.start(), f"the matrix is not square, or empty: it is {size} by {width}")
    if size > limits.dimension:
        raise source.past_limit(line.start(), "dimension", f"the dimension is {size}")
    if header.is_array:
        return size, width, sum(size - _first_row(header, j) for j in range(width))
    return size, width, int(numbers[2])


def matrix_market_layout(scope: Scope) -> Layout:
    """Parse the whole text."""
    formulas, source, parser = scope.formulas, scope.formulas.source, Parser(scope)
    header, lines = _header(source), list(re.finditer(r"\S[^\n]*", source.text))
    size, width, count = _sizes(source, header, lines.pop(0) if lines else None)
    if len(lines) != count:
        position = lines[count].start() if len(lines) > count else len(source.text.rstrip())
        raise source.error(position, f"expected {count} entries, one on each line, not {len(lines)}")
    entries: dict[tuple[int, int], int] = {}
    places = _array_places(header, size, width)
    for line in lines:
        start = line.start()
        if header.is_array:
            i, j = next(places)
        else:
            place = re.match(r"([0-9]{1,18})\s+([0-9]{1,18})(?:\s|$)", line[0])
            i, j = (int(place[1]) - 1, int(place[2]) - 1) if place else (-1, -1)
            if place is None or not (0 <= i < size and 0 <= j < width) or (i, j) in entries:
                raise source.error(start, "expected a new row and column number within the matrix, then the entry")
            if i < _first_row(header, j):
                raise source.error(start, f"a {header.symmetry} matrix lists only its lower triangle")
            start += place.end()
        entries[i, j], opposite = _entry(formulas, parser, header, start, line.end())
        if header.symmetry != "general" and i != j:
            entries[j, i] = opposite
    zero = formulas.number(0, 0)
    rhs = [entries.get((i, size), zero) for i in range(size)] if width > size else None
    return Layout(size, [[entries.get((i, j), zero) for i in range(size) for j in range(size)]], rhs=rhs)
