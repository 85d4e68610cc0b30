"""From the bytes of a file to text without comments and line continuations, which still knows its positions."""

from __future__ import annotations

import codecs
import re
from bisect import bisect_right

from ...errors import LimitError, ParseError
from ...support.settings import limits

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
# A number that is continued may be indented on the next line.
_SKIPPED = re.compile(r"\(\*|(?<=\d)\\[ \t]*\n[ \t]*(?=\d)|\\[ \t]*\n|#[^\n]*|^[ \t]*%[^\n]*", re.MULTILINE)
_COMMENT_BRACKET = re.compile(r"\(\*|\*\)")


def decode(data: bytes) -> str:
    """
    Return the text of a file in UTF-8, UTF-16 or UTF-32. Other bytes survive, to be refused unless they are
    in a comment.
    """
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:64]:
        encoding = "utf-16-le" if data[1:64:2].count(0) > data[:64:2].count(0) else "utf-16-be"
    return data.decode(encoding or "utf-8-sig", errors="replace")


class Source:
    """``text`` is the input with a space for each comment, and continued lines joined; ``comments`` are their texts."""

    def __init__(self, original: str) -> None:
        limits.check("file_size", len(original), "the length of the text")
        self._original = original = re.sub(r"\r\n?", "\n", original.removeprefix("\N{BYTE ORDER MARK}"))
        self.comments: list[str] = []
        self._starts, self._origins = [0], [0]
        pieces, position, length = [], 0, 0
        while match := _SKIPPED.search(original, position):
            end = self._comment_end(match.start()) if match[0] == "(*" else match.end()
            is_comment = not match[0].startswith("\\")
            if is_comment:
                self.comments.append(original[match.start() : end].removeprefix("(*").removesuffix("*)").strip())
            pieces.append(original[position : match.start()] + (" " if is_comment else ""))
            position, length = end, length + len(pieces[-1])
            self._starts.append(length)
            self._origins.append(position)
        self.text = ("".join(pieces) + original[position:]).translate(_LOOK_ALIKES)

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
