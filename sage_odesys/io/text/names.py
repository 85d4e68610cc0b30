"""The spelling of symbols in files and in Sage."""

from __future__ import annotations

import keyword
import re
import unicodedata
from collections.abc import Sequence

from sage.symbolic.constants import constants_table
from sage.symbolic.expression import symbol_table

GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu "
    "nu xi omicron pi rho sigma tau upsilon phi chi psi omega"
)
_VARIANTS = {
    "Epsilon": "\N{GREEK LUNATE EPSILON SYMBOL}",
    "CurlyEpsilon": "\N{GREEK SMALL LETTER EPSILON}",
    "Phi": "\N{GREEK PHI SYMBOL}",
    "CurlyPhi": "\N{GREEK SMALL LETTER PHI}",
    "CurlyTheta": "\N{GREEK THETA SYMBOL}",
    "CurlyKappa": "\N{GREEK KAPPA SYMBOL}",
    "CurlyRho": "\N{GREEK RHO SYMBOL}",
}
_LETTER = re.compile(r"\\\[(\w+)\]|\\:([0-9a-fA-F]{4})|[^\x00-\x7f]")


def _letter(match: re.Match[str]) -> str:
    if match[1] == "ImaginaryI":
        return "I"
    if match[1]:
        name, capital = match[1].removeprefix("Capital").removeprefix("Curly").lower(), match[1].startswith("Capital")
    else:
        typed = chr(int(match[2], 16)) if match[2] else match[0]
        if unicodedata.decomposition(typed).startswith("<super>"):
            raise ValueError(f"{typed} is a superscript; write a power with ^")
        character = unicodedata.normalize("NFKC", typed)
        if character.isascii() and character.isalnum():
            return character
        words = unicodedata.name(character[0], "?").lower().replace("lamda", "lambda").split()
        letters = [word for word in words if word != "symbol"]
        name, capital = letters[-1] if words[0] == "greek" else "", "capital" in words
    if name not in GREEK.split():
        raise ValueError(
            f"{match[0]} is not a Latin or Greek letter; save the file as UTF-8 if it is in another encoding"
        )
    return name.capitalize() if capital else name


def sage_name(spelling: str) -> str:
    r"""
    Return the name in Sage of a symbol: Greek letters are spelt out, and Python's keywords get an underscore.

    EXAMPLES::

        sage: from sage_odesys.io.text.names import sage_name
        sage: sage_name(r"\[Epsilon]"), sage_name(r"\[CapitalDelta]1"), sage_name("λ")
        ('epsilon', 'Delta1', 'lambda_')
    """
    name = _LETTER.sub(_letter, spelling)
    return f"{name}_" if keyword.iskeyword(name) else name


def _character(match: re.Match[str]) -> str:
    if match[2]:
        return chr(int(match[2], 16))
    if not match[1] or match[1] == "ImaginaryI":
        return match[0]
    if match[1] in _VARIANTS:
        return _VARIANTS[match[1]]
    case = "CAPITAL" if match[1].startswith("Capital") else "SMALL"
    letter = match[1].removeprefix("Capital").upper().replace("LAMBDA", "LAMDA")
    try:
        return unicodedata.lookup(f"GREEK {case} LETTER {letter}")
    except KeyError:
        return match[0]


def identity(spelling: str) -> str:
    """Return what tells apart the symbols of a file: the characters that its escapes stand for."""
    return _LETTER.sub(_character, spelling.removeprefix("Global`"))


def indexed_name(head: str, indices: Sequence[str]) -> str:
    """Return the name in Sage of a symbol with indices."""
    return "_".join([head.rstrip("_"), *(index.replace("-", "m").rstrip("_") for index in indices)])


def looks_like_constant(name: str) -> bool:
    """Return whether a name may be taken for one of those that stand for constants, such as ``log__2``."""
    head, separator, _ = name.partition("__")
    is_function = head in symbol_table["functions"] or re.fullmatch(r"add|mul|pow|I|(?:D\d*|U)_\w+", head)
    return bool(separator and (is_function or any(c.name() == head for c in constants_table.values())))
