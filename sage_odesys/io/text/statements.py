"""The statements of a text, and the value of the one that holds the system."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from .dialects import MAPLE, MATHEMATICA
from .grammar import Parser
from .names import indexed_name
from .nodes import Formula
from .scope import Scope
from .source import Source, depth_change
from .tokens import WORD

_OUTPUT = re.compile(r"(?:Print|Needs)\s*\[|(?:l?print|printf|with|interface)\s*\(|save\s|(?:quit|done)\s*$")
_RESET = re.compile(r"(?:Clear|ClearAll|Remove)\s*\[|kill\s*\(|restart\b")
_LABEL = re.compile(r"\s*%\d+\s*:?=")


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


def _spans(source: Source) -> Iterator[tuple[int, int]]:
    """Yield the start and the end of each statement."""
    text, dialect = source.text, source.dialect
    start = previous = depth = 0
    last = ""
    for boundary in re.finditer(rf"{dialect.terminator}|\n|\0", text + "\0"):
        code = text[previous : boundary.start()]
        depth += depth_change(code)
        if dialect is MAPLE:
            depth += code.count("<") - code.count(">") + code.count("->")
        else:
            depth += code.count("<|") - code.count("|>")
        previous, last = boundary.end(), code.rstrip()[-2:] or last
        if boundary[0] == "\0" and boundary.start() < len(text):
            continue
        if boundary[0] == "\n":
            is_complete = last == "|>" or not last.endswith(tuple("+-*/^=>,"))
            is_end = depth <= 0 and (
                is_complete if dialect.lines_end_statements else bool(_LABEL.match(text, previous))
            )
        else:
            is_end = depth <= 0 or boundary.start() == len(text)
        if is_end:
            statement = text[start : boundary.start()]
            if statement.strip():
                yield start + len(statement) - len(statement.lstrip()), boundary.start()
            start, depth, last = boundary.end(), 0, ""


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


def _key(scope: Scope, statement: Statement) -> str:
    """Return the name in Sage of the target."""
    words = re.findall(rf"-?\d+|{WORD}", statement.indices)
    indices = [
        word if word[-1].isdigit() and word.isascii() else scope.name(word, statement.position) for word in words
    ]
    if statement.head == "Subscript" and indices:
        return indexed_name(indices[0], indices[1:])
    head = scope.name(statement.head, statement.position)
    return indexed_name(head, indices) if indices else head


def _needed(scope: Scope, statements: Sequence[Statement], chosen: int) -> list[int]:
    """Return, in order, the statements up to the chosen one whose targets it may use."""
    source = scope.formulas.source
    if chosen == 0:
        return [0]
    needed, used = [], set()
    for k in range(chosen, -1, -1):
        statement = statements[k]
        if k == chosen or scope.name(statement.head, statement.position) in used:
            needed.append(k)
            for word in set(re.findall(WORD, source.text[statement.start : statement.end])):
                used.add(scope.name(word, statement.position))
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
