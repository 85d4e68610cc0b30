"""The comments that start with ``odesys:``, in which :mod:`.writing` leaves what other programs do not need."""

from __future__ import annotations

import re

from .dialects import UNKNOWN, dialect_of
from .source import Source

FORMAT = 2
"""The latest version of the format. A file that states none has version 1."""


def notes(source: Source, start: str) -> list[str]:
    """Return the rest of each comment that reads ``odesys:`` and then ``start``."""
    texts = (comment.lstrip("#% ") for comment in source.comments)
    return [text.removeprefix(f"odesys: {start}").strip() for text in texts if text.startswith(f"odesys: {start}")]


def format_of(source: Source) -> int | None:
    """Return the version of the format, or ``None`` for a text that this package did not write."""
    for note in notes(source, "format"):
        if note not in map(str, range(1, FORMAT + 1)):
            raise source.error(0, f"this file has format {note[:20]}; upgrade sage_odesys to read it")
        return int(note)
    return 1 if notes(source, "variables") else None


def spellings(source: Source) -> dict[str, str]:
    """Return the names in Sage of the symbols that are written as something else, by what is written."""
    result = {}
    for note in notes(source, "symbol"):
        match = re.fullmatch(r"([^\W\d_]\w*) is written as (.+)", note)
        if not match:
            raise source.error(0, f"cannot read the comment on the symbol {note[:40]!r}")
        result[match[2]] = match[1]
    return result


def source_of(text: str) -> Source:
    """Return a text in its own dialect, with the names that its notes give."""
    bare = Source(text, UNKNOWN)
    if bare.text.lstrip().startswith(">"):
        text = re.sub(r"(?m)^>", " ", text)  # the prompts of a Maple session
    dialect = dialect_of(bare.text, bare.comments[0] if bare.comments else "")
    format_of(bare)
    return Source(text, dialect, spellings(bare))
