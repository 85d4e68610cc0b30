"""The statements of a text, and the value of the one that holds the system."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

from ...errors import ParseError
from .dialects import MAPLE, MATHEMATICA
from .grammar import Parser
from .names import indexed_name
from .nodes import Formula
from .scope import Scope
from .source import Source, depth_change
from .tokens import WORD

_OUTPUT = re.compile(r"(?:Print|Needs)\s*\[|(?:l?print|printf|with|interface)\s*\(|save\s|(?:quit|done)\s*$")
_RESET = re.compile(r"(?:Clear|ClearAll|Remove)\s*\[|kill\s*\(|restart\b")
_LABEL = re.compile(r"[ \t]*%\d+\s*:?=")


class Statement(NamedTuple):
    """What is assigned to ``head[indices]``, between ``start`` and ``end``; a bare expression has no head."""

    head: str
    indices: str
    position: int
    start: int
    end: int

    @property
    def target(self) -> str:
        return self.head + "".join(self.indices.split())


def _depth_change(source: Source, code: str) -> int:
    if source.dialect is MAPLE:
        return depth_change(code) + code.count("<") - code.count(">") + code.count("->")
    return depth_change(code) + code.count("<|") - code.count("|>")


def _boundaries(source: Source) -> Iterator[int]:
    """Yield the positions of the characters that end a statement unless they are within brackets."""
    text, dialect = source.text, source.dialect
    line_start = 0
    for boundary in re.finditer(rf"{dialect.terminator}|\n", text):
        if boundary[0] != "\n":
            yield boundary.start()
        elif dialect.lines_end_statements:
            line, line_start = text[line_start : boundary.start()].rstrip(), boundary.end()
            if line.endswith("|>") or line[-1:] not in "+-*/^=>,":
                yield boundary.start()
        elif _LABEL.match(text, boundary.end()):
            yield boundary.start()


def _spans(source: Source) -> Iterator[tuple[int, int]]:
    """Yield the start and the end of each statement."""
    text = source.text
    start = previous = depth = 0
    for end in chain(_boundaries(source), [len(text)]):
        depth += _depth_change(source, text[previous:end])
        previous = end
        if depth <= 0 or end == len(text):
            if statement := text[start:end].lstrip():
                yield end - len(statement), end
            start, depth = end + 1, 0


def _statements(source: Source) -> list[Statement]:
    """Return the statements, but for those that cannot change any value."""
    head = rf"{WORD}(?:`{WORD})*|%\d+|`[^`\n]+`"
    assignment = re.compile(rf"({head})\s*(\[[^=:;\n]{{0,200}}\])?\s*(?:{source.dialect.assignment})")
    found: list[Statement] = []
    for start, end in _spans(source):
        if match := assignment.match(source.text, start, end):
            found.append(Statement(match[1], match[2] or "", start, match.end(), end))
        elif _OUTPUT.match(source.text, start, end) or (not found and _RESET.match(source.text, start, end)):
            continue
        elif found and source.text[start] in "+-*/":
            cause = f"in {source.dialect.name}, the statement has ended before this; put the operator on the line above"
            raise source.error(start, cause)
        else:
            found.append(Statement("", "", start, start, end))
    return found


def _chosen(scope: Scope, statements: Sequence[Statement], name: str | None) -> int:
    """Return the index of the statement that holds the system."""
    source = scope.formulas.source
    for k, statement in enumerate(statements[:-1]):
        if not statement.head:
            if k == 0 and not statements[1].head:
                raise source.error(statements[1].position, "unexpected second expression; only one can lack a name")
            raise source.error(
                statement.position, "unexpected statement; nothing is run, and only assignments are read"
            )
    targets = list(dict.fromkeys(statement.target for statement in statements if statement.head))
    listed = ", ".join(targets[:40])
    if name is not None:
        wanted = "".join(name.split())
        matches = [k for k, s in enumerate(statements) if s.head and wanted in (s.target, _key(scope, s))]
        if not matches:
            raise source.error(0, f"the text does not assign {name}; it assigns {listed or 'nothing'}")
        return matches[-1]
    if not statements:
        raise source.error(len(source.text.rstrip()), "there is no matrix")
    if len(targets) > 1 and statements[-1].head:
        raise source.error(statements[1].position, f"the text assigns {listed}; choose one with name=")
    return len(statements) - 1


def _name(scope: Scope, spelling: str) -> str:
    """Return the name in Sage of a spelling, if it has one; what is only assigned to needs none."""
    try:
        return scope.name(spelling, 0)
    except ParseError:
        return spelling


def _key(scope: Scope, statement: Statement) -> str:
    """Return the name in Sage of the target."""
    indices = [_name(scope, word) for word in re.findall(rf"-?\d+|{WORD}", statement.indices)]
    if statement.head == "Subscript" and indices:
        return indexed_name(indices[0], indices[1:])
    head = _name(scope, statement.head)
    return indexed_name(head, indices) if indices else head


def _needed(scope: Scope, statements: Sequence[Statement], chosen: int) -> list[int]:
    """Return, in order, the statements up to the chosen one whose targets it may use."""
    source = scope.formulas.source
    if chosen == 0:
        return [0]
    needed, used = [], set[str]()
    for k in range(chosen, -1, -1):
        statement = statements[k]
        if k == chosen or _name(scope, statement.head) in used:
            needed.append(k)
            words = set(re.findall(WORD, source.text[statement.start : statement.end]))
            used |= {_name(scope, word) for word in words}
    return needed[::-1]


def _value(scope: Scope, statement: Statement) -> Any:
    source = scope.formulas.source
    has_unknowns = source.dialect is MATHEMATICA and source.text.find("==", statement.start, statement.end) >= 0
    return Parser(scope, has_unknowns).parse(statement.start, statement.end)


def _define(scope: Scope, statement: Statement) -> None:
    value = _value(scope, statement)
    scope.definitions[_key(scope, statement)] = value.row if isinstance(value, Formula) else value


def chosen_value(scope: Scope, name: str | None) -> Any:
    """Return what is assigned to ``name``, or the only value, with earlier assignments and Maple's labels put in."""
    source = scope.formulas.source
    found = _statements(source)
    statements = [statement for statement in found if not statement.head.startswith("%")]
    chosen = _chosen(scope, statements, name)
    needed = _needed(scope, statements, chosen)
    whole = {statements[k].head: k for k in reversed(needed) if statements[k].head and not statements[k].indices}
    for k, statement in enumerate(statements):
        if statement.indices and whole.get(statement.head, k) < k:
            raise source.error(statement.position, f"this changes a part of {statement.head}, which is not followed")
    last_assignments = {_key(scope, statement): k for k, statement in enumerate(statements) if statement.head}
    scope.obstacles = {
        key: f"{key} gets a value later in the text; assign it before it is used" for key in last_assignments
    }
    for label in sorted((s for s in found if s.head.startswith("%")), key=lambda s: (len(s.head), s.head)):
        _define(scope, label)
    settled = sorted(last_assignments, key=last_assignments.__getitem__, reverse=True)
    for k in needed:
        while settled and last_assignments[settled[-1]] <= k:
            del scope.obstacles[settled.pop()]
        if k != chosen:
            _define(scope, statements[k])
    return _value(scope, statements[chosen])
