"""What ``display()`` returns, and the shortening of huge formulas."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any

from sage.structure.sage_object import SageObject

from .. import storage
from ..support.interrupts import protected
from .style import LATEX, PLAIN, Style

LENGTH = 3000
"""The number of characters of plain text past which a formula is shortened: a screenful or two."""
_LATEX_OVERHEAD = 2
_LEAST_WIDTH = 40
_LONG_NUMBER = re.compile(r"(\d{8})\d{24,}(\d{8})")
_TOKEN = re.compile(r"([(){}\[\]]| [-+] |\n|, | \\\\ | & )")
_OPENING, _CLOSING, _SIGNS = ("(", "{", "["), (")", "}", "]"), (" + ", " - ")
_BREAKS = ("\n", ", ", r" \\ ", " & ")


def _short_sum(summands: list[str], width: int, dots: str) -> str:
    """Return the first summands and the last. Each counts for a part of ``width`` at most, so that several stay."""
    used = 0
    for position, summand in enumerate(summands[:-1]):
        used += min(len(summand), width // 3)
        if position and used > width:
            return "".join([*summands[:position], " + ", dots, summands[-1]])
    return "".join(summands)


def _short_group(tokens: Iterator[str], width: int, dots: str) -> str:
    """Return the text up to and with the next unmatched closing bracket, with all its sums shortened."""
    finished, summands = [], [""]
    for token in tokens:
        if token in _SIGNS:
            summands.append(token)
        elif token in _OPENING:
            summands[-1] += token + _short_group(tokens, width, dots)
        elif token in _BREAKS:
            finished += [_short_sum(summands, width, dots), token]
            summands = [""]
        else:
            summands[-1] += token
            if token in _CLOSING:
                break
    return "".join([*finished, _short_sum(summands, width, dots)])


def _first_lines(text: str, bound: int) -> str:
    """Return the lines that start within ``bound``, and the later ones that define letters."""
    end = text.find("\n", bound)
    if end < 0:
        return text
    remarks = [line for line in text[end:].split("\n") if line.lstrip().startswith(("for ", "where "))]
    return "\n".join([text[:end], "...", *dict.fromkeys(remarks)])


def _first_rows(text: str, bound: int) -> str:
    """Return the rows of LaTeX that start within ``bound``, with their environments closed."""
    for row_end in re.compile(r" \\\\\s").finditer(text, bound):
        head = text[: row_end.start()]
        environments: list[str] = []
        if head.count(r"\left") == head.count(r"\right"):
            for command, name in re.findall(r"\\(begin|end)\{(\w+)\}", head):
                environments = [*environments, name] if command == "begin" else environments[:-1]
            return " ".join([head, r"\\ \vdots", *(rf"\end{{{name}}}" for name in reversed(environments))])
    return text


def elided(text: str, style: Style, length: int = LENGTH) -> str:
    """
    Return ``text`` or, if it is longer than ``length``, with dots for the middle of its sums and a note below.

    Brackets stay balanced, and the last term of each sum, which may be its O-term, stays. If that is not enough, long
    numbers lose their middle digits, and then the later lines go.

    EXAMPLES::

        sage: from sage_odesys.results.display import elided
        sage: from sage_odesys.results.style import PLAIN
        sage: print(elided(" + ".join(f"x^{k}" for k in range(2, 100)), PLAIN, 50))
        x^2 + x^3 + x^4 + x^5 + x^6 + x^7 + x^8 + ... + x^99
        (shortened from 675 characters; display(full=True) shows all)
    """
    bound = length * _LATEX_OVERHEAD if style.typeset else length
    if len(text) <= bound:
        return text
    tokens, dots = _TOKEN.split(text), r"\cdots" if style.typeset else "..."
    short, width = text, bound
    while len(short) > bound and width > _LEAST_WIDTH:
        width = max(width * 2 // 3, _LEAST_WIDTH)
        short = _short_group(iter(tokens), width, dots)
    if len(short) > bound:
        short = _LONG_NUMBER.sub(r"\1{\\cdots}\2" if style.typeset else r"\1...\2", short)
    if len(short) > 2 * bound:
        short = _first_rows(short, bound) if style.typeset else _first_lines(short, bound)
    if short == text:
        return text
    size = "" if style.typeset else f" from {len(text)} characters"
    return style.lines([short, style.words(f"(shortened{size}; display(full=True) shows all)")])


@storage.reader("display", 1)
@protected
class Display(SageObject):
    r"""
    A result as a textbook prints it: ``repr`` gives the text, and ``latex`` the same formulas for a notebook.

    EXAMPLES::

        sage: from sage_odesys.results.display import Display
        sage: shown = Display.of(lambda style: style.call("log", "x")); shown
        log(x)
        sage: latex(shown)
        \log\left(x\right)
    """

    def __init__(self, text: str, latex: str) -> None:
        self._plain, self._typeset = text, latex

    @staticmethod
    def of(formula: Callable[[Style], str], full: bool = False) -> Display:
        """
        Return the display of a formula.

        INPUT:

        - ``formula`` -- a function that gives the text in either style
        - ``full`` -- (default: ``False``) whether to keep all of a huge formula

        EXAMPLES::

            sage: from sage_odesys.results.display import Display
            sage: Display.of(lambda style: style.words("no solution"), full=True)
            no solution
        """
        return Display(*(formula(style) if full else elided(formula(style), style) for style in (PLAIN, LATEX)))

    def __reduce__(self) -> tuple[Any, ...]:
        return storage.stored("display", 1, self._plain, self._typeset)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Display) and (self._plain, self._typeset) == (other._plain, other._typeset)

    def __hash__(self) -> int:
        return hash(self._plain)

    def _repr_(self) -> str:
        return self._plain

    def _latex_(self) -> str:
        return self._typeset
