"""From the bytes of a file to text without comments and line continuations, which still knows its positions."""

from __future__ import annotations

import codecs
import re
from bisect import bisect_right
from collections.abc import Iterable, Mapping

from ...errors import LimitError, ParseError
from ...support.settings import limits
from .dialects import Dialect

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOK_ALIKES = str.maketrans(
    {
        "\N{MINUS SIGN}": "-",
        "\N{MULTIPLICATION SIGN}": "*",
        "\N{MIDDLE DOT}": "*",
        "\N{DOT OPERATOR}": "*",
        "\N{ZERO WIDTH NO-BREAK SPACE}": " ",
        "\N{ZERO WIDTH SPACE}": " ",
        "\N{SUBSTITUTE}": " ",
    }
)
_OPERATORS = {
    r"\[LeftAssociation]": "<|",
    r"\[RightAssociation]": "|>",
    r"\[Rule]": "->",
    r"\[Equal]": "==",
    r"\[Times]": "*",
    r"\[InvisibleSpace]": " ",
    "\uf113": "<|",
    "\uf114": "|>",
    "\uf522": "->",
    "\N{RIGHTWARDS ARROW}": "->",
}
# A number that is continued may be indented on the next line.
_CONTINUATION = r"(?<=\d)\\[ \t]*\n[ \t]*(?=\d)|\\[ \t]*\n"
_STRING = r'"(?:[^"\\]|\\[\s\S])*"'
_MARGIN_NOTE = r"#|^[ \t]*%(?!\d)"
"""Outside all brackets, this starts a comment in every dialect."""
_OPENINGS = ("(*", "/*", "-*", "--", "#", "%", '"', "\\", *_OPERATORS)
"""Past the last of these, a text has nothing to skip."""
_COMMENT_BRACKET = re.compile(r"\(\*|\*\)")


def decode(data: bytes) -> str:
    """
    Return the text of a file in UTF-8, UTF-16 or UTF-32. Other bytes survive, to be refused unless they are
    in a comment.
    """
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:64].count(0) > len(data[:64]) // 8:
        encoding = "utf-16-le" if data[1:64:2].count(0) > data[:64:2].count(0) else "utf-16-be"
    return data.decode(encoding or "utf-8-sig", errors="replace")


def depth_change(code: str) -> int:
    """Return how many more brackets open than close."""
    return sum(map(code.count, "([{")) - sum(map(code.count, ")]}"))


def _skipped(dialect: Dialect, spellings: Iterable[str]) -> re.Pattern[str]:
    """Return the pattern of all that does not go into the text as it stands."""
    replaced = [re.escape(operator) for operator in _OPERATORS]
    for spelling in sorted(spellings, key=len, reverse=True):
        replaced.append(rf"(?<![\w$]){re.escape(spelling)}(?![\w$])")
    kinds = {
        "nested": r"\(\*",
        "continuation": _CONTINUATION,
        "string": _STRING,
        "comment": dialect.comment,
        "margin": _MARGIN_NOTE,
        "replaced": "|".join(replaced),
    }
    return re.compile("|".join(f"(?P<{kind}>{part})" for kind, part in kinds.items()), re.MULTILINE)


class Source:
    """
    ``text`` is the input with a space for each comment, and continued lines joined; ``comments`` are their texts.

    Strings that are no names are emptied, and each key of ``spellings`` gives way to its value.
    """

    def __init__(self, original: str, dialect: Dialect, spellings: Mapping[str, str] | None = None) -> None:
        limits.check("file_size", len(original), "the length of the text")
        self._original = original = re.sub(r"\r\n?", "\n", original.removeprefix("\N{BYTE ORDER MARK}"))
        self.dialect = dialect
        self.comments: list[str] = []
        self._replacements = {**_OPERATORS, **(spellings or {})}
        self._starts, self._origins = [0], [0]
        skipped = _skipped(dialect, spellings or ())
        pieces, position, length, depth = [], 0, 0, 0
        last = max(map(original.rfind, [*_OPENINGS, *(spellings or ())]))
        while position <= last and (match := skipped.search(original, position)):
            code = original[position : match.start()]
            depth += depth_change(code)
            replacement, position = self._replacement(match, is_inside=depth > 0)
            pieces.append(code + replacement)
            length += len(pieces[-1])
            self._starts.append(length)
            self._origins.append(position)
        self.text = ("".join(pieces) + original[position:]).translate(_LOOK_ALIKES)

    def _replacement(self, match: re.Match[str], is_inside: bool) -> tuple[str, int]:
        """Return what stands for a match in ``text``, and where the input goes on."""
        kind, end = match.lastgroup, match.end()
        if kind == "continuation":
            return "", end
        if kind == "string":
            return match[0] if re.fullmatch(r'"(?:\w|\\\[\w+\])*"', match[0]) else '""', end
        if kind == "replaced":
            return self._replacements[match[0]], end
        if kind == "margin" and is_inside:
            return match[0], end
        if kind == "margin":
            line_end = self._original.find("\n", end)
            end = len(self._original) if line_end < 0 else line_end
        if kind == "nested":
            end = self._comment_end(match.start())
        self.comments.append(self._original[match.start() : end].removeprefix("(*").removesuffix("*)").strip())
        return " ", end

    def _comment_end(self, start: int) -> int:
        depth = 0
        for bracket in _COMMENT_BRACKET.finditer(self._original, start):
            depth += 1 if bracket[0] == "(*" else -1
            if not depth:
                return bracket.end()
        raise self._error_at(start, "this comment is never closed")

    def _error_at(self, offset: int, cause: str) -> ParseError:
        line, column = self._original.count("\n", 0, offset) + 1, offset - self._original.rfind("\n", 0, offset)
        return ParseError(f"line {line}, column {column}: {cause}", line, column)

    def error(self, position: int, cause: str) -> ParseError:
        """Return the error for a position in ``text``."""
        piece = bisect_right(self._starts, position) - 1
        return self._error_at(self._origins[piece] + position - self._starts[piece], cause)

    def past_limit(self, position: int, name: str, what: str) -> LimitError:
        """Return the error that says that ``what``, at a position in ``text``, is past the setting ``name``."""
        return limits.exceeded(name, str(self.error(position, what)))
