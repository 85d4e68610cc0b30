"""What Sage's symbols, constants and functions are called in Mathematica and in Maple."""

from __future__ import annotations

import re

from .dialects import MAPLE, MAPLE_KEYWORDS, MATHEMATICA, words
from .names import GREEK

_CAPITAL_LETTERS = {letter.capitalize() for letter in GREEK.split()} - {"Beta", "Gamma", "Zeta", "Pi"}
_SHORT_BUILT_INS = words("C D E I K N O Do If Im In On Or Pi Re Up Log2 Log10")
_PROTECTED_IN_MAPLE = words(
    "D O Re Im Beta Chi Ci Ei GAMMA Li Psi Shi Si Zeta Matrix Vector Array RootOf Sum Int Diff Limit Product Float "
    "abs add array arctan binomial coeff conjugate constants cos cosh cot csc degree denom diff erf eval exp factor "
    "float frac index int integer lhs limit list ln log map matrix max min mul nops norm numer op order product rhs "
    "root sec seq series set sign signum sin sinh sqrt string subs sum symbol table tan tanh time type vector"
)

_TRIGONOMETRIC = [name + suffix for name in ("sin", "cos", "tan", "cot", "sec", "csc") for suffix in ("", "h")]
_FUNCTIONS = {
    **{(name, 1): (name.capitalize(), name) for name in (*_TRIGONOMETRIC, "exp", "log", "sqrt", "abs", "erf", "erfc")},
    # The programs differ in the branches of the other inverse functions.
    **{
        (f"arc{name}", 1): (f"Arc{name.capitalize()}", f"arc{name}")
        for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")
    },
    ("gamma", 1): ("Gamma", "GAMMA"),
    ("factorial", 1): ("Factorial", "factorial"),
    ("binomial", 2): ("Binomial", "binomial"),
    ("zeta", 1): ("Zeta", "Zeta"),
    ("psi", 1): ("PolyGamma", "Psi"),
    ("polylog", 2): ("PolyLog", "polylog"),
    ("conjugate", 1): ("Conjugate", "conjugate"),
    ("real_part", 1): ("Re", "Re"),
    ("imag_part", 1): ("Im", "Im"),
    ("airy_ai", 1): ("AiryAi", "AiryAi"),
    ("airy_bi", 1): ("AiryBi", "AiryBi"),
    **{(f"bessel_{kind}", 2): (f"Bessel{kind}", f"Bessel{kind}") for kind in "IJKY"},
}
_CONSTANTS = {
    "pi": ("Pi", "Pi"),
    "e": ("E", "exp(1)"),
    "euler_gamma": ("EulerGamma", "gamma"),
    "catalan": ("Catalan", "Catalan"),
    "golden_ratio": ("GoldenRatio", "(1/2 + sqrt(5)/2)"),
    "log2": ("Log[2]", "log(2)"),
}


def may_be_built_in(spelling: str) -> bool:
    """Return whether Mathematica may have a meaning for a name. All its own start with a capital."""
    is_word = len(spelling) > 2 and spelling.isalpha() and spelling[0].isupper() and spelling not in _CAPITAL_LETTERS
    return is_word or spelling in _SHORT_BUILT_INS


def free_symbol(name: str, mathematica: bool) -> str:
    """Return a spelling for a symbol that has no meaning of its own in the other program."""
    if name == "lambda_":
        return r"\[Lambda]" if mathematica else "lambda"
    if name.startswith("_"):
        return free_symbol(f"u{name}", mathematica)
    if not mathematica:
        is_reserved = name in MAPLE.constants or name in MAPLE_KEYWORDS or name in _PROTECTED_IN_MAPLE
        return f"{name}_" if is_reserved else name if name.isascii() else f"`{name}`"
    is_reserved = may_be_built_in(name) or name in MATHEMATICA.constants or name == "\N{GREEK SMALL LETTER PI}"
    escaped = re.sub(r"[\x80-\uffff]", lambda letter: rf"\:{ord(letter[0]):04x}", name.replace("_", "$"))
    return f"{escaped}$" if is_reserved else escaped


def _known(spellings: tuple[str, str] | None, what: str, mathematica: bool) -> str:
    if spellings is None:
        program = "Mathematica" if mathematica else "Maple"
        raise ValueError(f"{what} cannot be written for {program}; use a parameter for it")
    return spellings[0] if mathematica else spellings[1]


def function_name(name: str, arguments: int, mathematica: bool) -> str:
    """Return the name of one of Sage's functions, or raise ``ValueError``."""
    return _known(_FUNCTIONS.get((name, arguments)), f"the function {name}", mathematica)


def constant_name(name: str, mathematica: bool) -> str:
    """Return the name of one of Sage's constants, or raise ``ValueError``."""
    return _known(_CONSTANTS.get(name), f"the constant {name}", mathematica)
