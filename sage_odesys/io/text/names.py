"""The spelling of symbols in files and in Sage."""

from __future__ import annotations

import keyword
import re
import unicodedata

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu "
    "nu xi omicron pi rho sigma tau upsilon phi chi psi omega"
)
_LETTER = re.compile(r"\\\[(\w+)\]|\\:([0-9a-fA-F]{4})|[^\x00-\x7f]")


def _letter(match: re.Match[str]) -> str:
    if match[1] == "ImaginaryI":
        return "I"
    if match[1]:
        name, capital = match[1].removeprefix("Capital").removeprefix("Curly").lower(), match[1].startswith("Capital")
    else:
        character = unicodedata.normalize("NFKC", chr(int(match[2], 16)) if match[2] else match[0])
        if character.isascii() and character.isalnum():
            return character
        words = unicodedata.name(character[0], "?").lower().replace("lamda", "lambda").split()
        name, capital = words[-1] if words[0] == "greek" else "", "capital" in words
    if name not in _GREEK.split():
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


def spelling_kind(spelling: str) -> str:
    """Return what tells apart symbols of a file that get the same name in Sage."""
    return "spelt out" if not _LETTER.search(spelling) else "curly" if "Curly" in spelling else "letter"
